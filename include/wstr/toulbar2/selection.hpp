// Part of wstr/toulbar2.hpp: which of toulbar2's tables are better off with libwstr.

#ifndef WSTR_TOULBAR2_SELECTION_HPP
#define WSTR_TOULBAR2_SELECTION_HPP

#include <algorithm>
#include <set>
#include <vector>

#include "guest.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

using Functions = std::vector<Constraint *>;

// Whether more than half of the unassigned variables lie in these functions.
inline bool cover_most(const WCSP &problem, const Functions &functions) {
    std::set<const EnumeratedVariable *> covered;
    for (const Constraint *function : functions)
        for (const EnumeratedVariable *variable : variables_of(*function))
            if (variable->unassigned()) covered.insert(variable);
    return 2 * covered.size() > problem.numberOfUnassignedVariables();
}

// Whether toulbar2's preprocessing will look into a table, to split it or project it on pairs.
inline bool is_preprocessed(const Constraint &table) {
    return table.arity() <= ToulBar2::preprocessNary &&
           table.getDomainSizeProduct() < MAX_NB_TUPLES;
}

// Whether it will find the table to be a sum of two narrower ones.
inline bool will_be_split(Constraint &table) {
    if (!ToulBar2::costfuncSeparate || !is_preprocessed(table)) return false;
    const Variables scope = variables_of(table);
    for (auto second = scope.begin(); second != scope.end(); ++second)
        for (auto first = scope.begin(); first != second; ++first)
            if ((*first)->unassigned() && (*second)->unassigned() &&
                table.separability(*first, *second))
                return true;
    return false;
}

// The wide tables of at least `min_tuples` tuples.
struct Selection {
    Functions taken, split;
};

// Unless `min_tuples` is 0, toulbar2 keeps the tables that it will split. It keeps too what it can
// preprocess, if wide tables are a small part of the problem: their projections then let it merge
// and eliminate variables, which ours would prevent.
inline Selection select_tables(const WCSP &problem, uint64_t min_tuples) {
    Functions tables, split;
    for (unsigned index = 0; index < problem.numberOfConstraints(); ++index) {
        Constraint &table = *problem.getCtr(static_cast<int>(index));
        if (table.isNary() && table.connected() && table.arity() > 3 &&
            static_cast<uint64_t>(table.getDomainSizeProduct()) >= min_tuples)
            (min_tuples > 0 && will_be_split(table) ? split : tables).push_back(&table);
    }
    const bool are_many = 4 * tables.size() >= problem.numberOfConnectedConstraints();
    if (min_tuples > 0 && !are_many && !cover_most(problem, tables)) {
        const auto is_kept = [](const Constraint *table) {
            return is_preprocessed(*table) || table->size() >= table->getDomainSizeProduct();
        };
        tables.erase(std::remove_if(tables.begin(), tables.end(), is_kept), tables.end());
    }
    return {tables, split};
}

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
