// A model's tables and its groups of element constraints, in one form.

#ifndef FZN_WSTR_RELATIONS_HPP
#define FZN_WSTR_RELATIONS_HPP

#include "record.hpp"

namespace fzn {

// Says just what some of the model's constraints do, within the domains of the root.
struct Relation {
    // Distinct variables that are not fixed, and at least one.
    std::vector<Var> scope;
    std::vector<int> cells;
    // As for a Table. The cost may then be fixed, and its cells need not lie in its domain.
    std::optional<int> otherwise;
    // The constraints that it stands for.
    std::vector<Tag> tags;
    // Equations that only compute the index of one of those.
    std::vector<const Equation *> indexing;

    size_t row_count() const { return cells.size() / scope.size(); }
    const int *row(size_t number) const { return &cells[number * scope.size()]; }
};

std::vector<Relation> find_relations(const Record &record, const std::vector<Facts> &facts);

} // namespace fzn

#endif
