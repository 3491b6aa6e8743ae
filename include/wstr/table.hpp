// Part of wstr.hpp: tables.

#ifndef WSTR_TABLE_HPP
#define WSTR_TABLE_HPP

#include <vector>

#include "base.hpp"

namespace wstr {

// A tuple with its cost.
struct Row {
    std::vector<uint32_t> tuple;
    Cost cost;
};

// A cost for every tuple over some domains. It never changes.
class Table : public detail::Owner<wstr_table, wstr_table_free> {
public:
    // Takes over a C handle.
    static Table adopt(wstr_table *handle) noexcept { return Table(handle); }

    // `tuples` holds a value per column for each of `costs`, row after row.
    static Table sparse(Span<uint32_t> sizes, Span<uint32_t> tuples, Span<Cost> costs,
                        Cost default_cost) {
        return from_rows(wstr_table_new_sparse, sizes, tuples, costs, default_cost);
    }
    // The same, where a cell may be WSTR_WILDCARD.
    static Table with_wildcards(Span<uint32_t> sizes, Span<uint32_t> tuples, Span<Cost> costs,
                                Cost default_cost) {
        return from_rows(wstr_table_new_with_wildcards, sizes, tuples, costs, default_cost);
    }
    static Table dense(Span<uint32_t> sizes, Span<Cost> costs) {
        return Table(detail::fetch<wstr_table *>(wstr_table_new_dense, sizes.data(), sizes.size(),
                                                 costs.data(), costs.size()));
    }
    // Another owner of the same rows.
    Table share() const { return Table(detail::fetch<wstr_table *>(wstr_table_share, get())); }
    // The same costs with no wildcard.
    Table expand(size_t max_rows) const {
        return Table(detail::fetch<wstr_table *>(wstr_table_expand, get(), max_rows));
    }
    // Returns the merged table, and replaces `scope` by the merged scope.
    Table merge_repeated(std::vector<uint32_t> &scope) const {
        std::vector<uint32_t> merged_scope(scope.size());
        Table merged(detail::fetch<wstr_table *>(wstr_table_merge_repeated, get(), scope.data(),
                                                 scope.size(), merged_scope.data()));
        merged_scope.resize(merged.describe().arity);
        scope.swap(merged_scope);
        return merged;
    }

    const wstr_table_info &describe() const {
        return *detail::fetch<const wstr_table_info *>(wstr_table_describe, get());
    }
    Row row(size_t index) const {
        Row row{std::vector<uint32_t>(describe().arity), 0};
        detail::call(wstr_table_row, get(), index, row.tuple.data(), row.tuple.size(), &row.cost);
        return row;
    }
    Cost cost(Span<uint32_t> tuple) const {
        return detail::fetch<Cost>(wstr_table_cost, get(), tuple.data(), tuple.size());
    }

private:
    explicit Table(wstr_table *handle) noexcept : Owner(handle) {}

    template <class Constructor>
    static Table from_rows(Constructor constructor, Span<uint32_t> sizes, Span<uint32_t> tuples,
                           Span<Cost> costs, Cost default_cost) {
        detail::check_rows(tuples.size(), sizes.size(), costs.size());
        return Table(detail::fetch<wstr_table *>(constructor, sizes.data(), sizes.size(),
                                                 tuples.data(), costs.data(), costs.size(),
                                                 default_cost));
    }
};

} // namespace wstr

#endif
