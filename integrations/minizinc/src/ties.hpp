// The small constraints between the columns of relations, written out as relations too.
//
// The network's optimum guides the search only if Gecode seldom refuses it. So the network should
// know of what ties its variables locally, such as a sum of neighbours or a clause along a border.

#ifndef FZN_WSTR_TIES_HPP
#define FZN_WSTR_TIES_HPP

#include "checker.hpp"
#include "objective.hpp"
#include "relations.hpp"

namespace fzn {

// Each is implied by a constraint, which Gecode keeps. `variables` is that of the Record. If there
// would be too many beside so many relations, there are none.
std::vector<Relation> find_ties(const Checker &checker, const std::vector<Var> &variables,
                                const std::vector<Facts> &facts, const Objective &objective,
                                size_t relation_count);

} // namespace fzn

#endif
