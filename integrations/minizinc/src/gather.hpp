// Makes the twin of a model in which a network stands in for the tables.

#ifndef FZN_WSTR_GATHER_HPP
#define FZN_WSTR_GATHER_HPP

#include "deadline.hpp"
#include "reader.hpp"

namespace fzn {

struct Gathered {
    // Null if there is nothing to gather. It has a brancher only if the network's own was asked
    // for.
    std::unique_ptr<Model> model;
    // Set if `model` follows the network's ceilings, under which the first solution may come late.
    // This twin goes straight for solutions, and has no joins.
    std::unique_ptr<Model> diver;
    size_t table_count = 0, variable_count = 0, term_count = 0;
    // Whether the network holds nearly all the objective, and little else is left to Gecode.
    bool covers_model = false;
    // Whether it has a table with a default, which Gecode has no good propagator for.
    bool has_soft_default = false;
};

// This propagates the model that was read. With `branches`, the network's branching comes first.
// With `takes_all`, the network gets even the tables that are unlikely to gain.
//
// Throws std::overflow_error if the costs do not fit Gecode's integers, and wstr::Error past
// one of the library's limits. The model that was read is then as good as before.
Gathered gather(Reading &reading, bool branches, bool takes_all, Deadline &deadline);

} // namespace fzn

#endif
