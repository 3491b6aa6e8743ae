// Part of wstr/gecode.hpp: tables whose costs may be negative.

#ifndef WSTR_GECODE_SIGNED_TABLE_HPP
#define WSTR_GECODE_SIGNED_TABLE_HPP

#include <algorithm>
#include <vector>

#include "../../wstr.hpp"

namespace wstr {
namespace gecode {

// A table plus a constant, so that its costs may have either sign. WSTR_FORBIDDEN still forbids.
// The constructors take what those of wstr::Table do, and throw WSTR_OVERFLOW if two costs lie
// 2^63 - 1 or more apart.
class SignedTable {
public:
    static SignedTable sparse(Span<uint32_t> sizes, Span<uint32_t> tuples, Span<Cost> costs,
                              Cost default_cost) {
        return from_rows(Table::sparse, sizes, tuples, costs, default_cost);
    }
    static SignedTable with_wildcards(Span<uint32_t> sizes, Span<uint32_t> tuples, Span<Cost> costs,
                                      Cost default_cost) {
        return from_rows(Table::with_wildcards, sizes, tuples, costs, default_cost);
    }
    static SignedTable dense(Span<uint32_t> sizes, Span<Cost> costs) {
        const Cost offset = least(costs, 0);
        return {Table::dense(sizes, raised(costs, offset)), offset};
    }

    // Each tuple that `table` does not forbid, at the opposite of its cost.
    static SignedTable negated(const Table &table) {
        const wstr_table_info &info = table.describe();
        std::vector<uint32_t> tuples(info.row_count * info.arity);
        std::vector<Cost> costs(info.row_count);
        for (size_t row = 0; row < info.row_count; ++row) {
            wstr::detail::call(wstr_table_row, table.get(), row, tuples.data() + row * info.arity,
                               info.arity, &costs[row]);
            costs[row] = opposite(costs[row]);
        }
        const Span<uint32_t> sizes(info.sizes, info.arity);
        if (!info.has_wildcards) return sparse(sizes, tuples, costs, opposite(info.default_cost));
        // Of the rows that match a tuple the cheapest counts, and that would become the dearest.
        const Cost cheapest = least(costs, WSTR_FORBIDDEN);
        for (Cost cost : costs)
            if (cost != cheapest && cost != WSTR_FORBIDDEN) return negated(table.expand(1 << 24));
        return with_wildcards(sizes, tuples, costs, opposite(info.default_cost));
    }

    // A tuple costs what it does in table(), plus offset().
    const Table &table() const noexcept { return table_; }
    Cost offset() const noexcept { return offset_; }

private:
    SignedTable(Table table, Cost offset) : table_(std::move(table)), offset_(offset) {}

    template <class Constructor>
    static SignedTable from_rows(Constructor constructor, Span<uint32_t> sizes,
                                 Span<uint32_t> tuples, Span<Cost> costs, Cost default_cost) {
        const Cost offset = least(costs, std::min<Cost>(default_cost, 0));
        const Cost raised_default = raised({default_cost}, offset)[0];
        return {constructor(sizes, tuples, raised(costs, offset), raised_default), offset};
    }

    static Cost opposite(Cost cost) { return cost == WSTR_FORBIDDEN ? cost : -cost; }

    static Cost least(Span<Cost> costs, Cost at_most) {
        for (Cost cost : costs) at_most = std::min(at_most, cost);
        return at_most;
    }

    static std::vector<Cost> raised(Span<Cost> costs, Cost offset) {
        std::vector<Cost> result(costs.begin(), costs.end());
        for (Cost &cost : result) {
            if (cost == WSTR_FORBIDDEN) continue;
            if (cost >= WSTR_FORBIDDEN + offset)
                throw Error(WSTR_OVERFLOW, "the costs of a table lie too far apart");
            cost -= offset;
        }
        return result;
    }

    Table table_;
    Cost offset_;
};

} // namespace gecode
} // namespace wstr

#endif
