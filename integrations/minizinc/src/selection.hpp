// Which relations are likely to gain from a network.

#ifndef FZN_WSTR_SELECTION_HPP
#define FZN_WSTR_SELECTION_HPP

#include "objective.hpp"
#include "relations.hpp"

namespace fzn {

// Keeps the promising relations, by groups that hang together through their variables or
// through ties.
std::vector<Relation> select_relations(std::vector<Relation> relations,
                                       const std::vector<Relation> &ties,
                                       const Objective &objective, size_t variable_count);

} // namespace fzn

#endif
