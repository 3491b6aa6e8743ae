// Part of wstr/toulbar2.hpp: a fault in toulbar2's reader of .cfn files.
//
// The reader takes each table's least cost out of it, and adds that to the problem's offset. For a
// dense table of arity 4 or more it only does the second, so the cost counts twice.

#ifndef WSTR_TOULBAR2_DENSE_CFN_HPP
#define WSTR_TOULBAR2_DENSE_CFN_HPP

#include <algorithm>

#include "core/tb2naryconstr.hpp"

#include "guest.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

// Visits the tuples of the initial domains.
template <class Visit> void for_each_tuple(const Variables &scope, Visit visit) {
    Tuple tuple(scope.size(), 0);
    for (size_t column = 0; column < scope.size();) {
        visit(tuple);
        for (column = 0; column < scope.size(); tuple[column++] = 0)
            if (static_cast<unsigned>(++tuple[column]) < scope[column]->getDomainInitSize()) break;
    }
}

// Gives a least cost of 0 to each dense table whose own is below `limit`. The reader leaves that
// in all the tables that it treats rightly. Returns false if one has already given cost away.
inline bool shift_dense_tables(WCSP &problem, ::Cost limit) {
    bool is_in_time = true;
    for (unsigned index = 0; index < problem.numberOfConstraints(); ++index) {
        Constraint &function = *problem.getCtr(static_cast<int>(index));
        if (!function.isNary() || function.getDefCost() != 0 ||
            function.size() != function.getDomainInitSizeProduct())
            continue;
        NaryConstraint &table = static_cast<NaryConstraint &>(function);
        const Variables scope = variables_of(table);
        ::Cost least = MAX_COST;
        for_each_tuple(scope, [&](const Tuple &at) { least = std::min(least, table.eval(at)); });
        if (least == 0 || least >= limit) continue;
        is_in_time &= table.connected();
        for_each_tuple(scope, [&](const Tuple &tuple) {
            if (table.eval(tuple) < MAX_COST) table.addtoTuple(tuple, -least);
        });
    }
    return is_in_time;
}

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
