// Part of wstr.hpp: one table in a search of your own.

#ifndef WSTR_PROPAGATOR_HPP
#define WSTR_PROPAGATOR_HPP

#include <vector>

#include "table.hpp"

namespace wstr {

// One table's state in one search. A batch lasts until the next call that is not const.
class Propagator : public detail::Owner<wstr_propagator, wstr_propagator_free> {
public:
    explicit Propagator(const Table &table, wstr_kernel kernel = WSTR_KERNEL_TUNED)
        : Owner(detail::fetch<wstr_propagator *>(wstr_propagator_new, table.get(), kernel)) {}
    // Takes over a C handle.
    static Propagator adopt(wstr_propagator *handle) noexcept { return Propagator(handle); }
    Propagator clone() const {
        return Propagator(detail::fetch<wstr_propagator *>(wstr_propagator_clone, get()));
    }

    const Batch &propagate(const View &view) { return batch(wstr_propagator_propagate, view); }
    const Batch &propagate_directional(const View &view, Span<uint32_t> order) {
        return batch(wstr_propagator_propagate_directional, view, order.data(), order.size());
    }
    const Batch &propagate_bound(const View &view) {
        return batch(wstr_propagator_propagate_bound, view);
    }

    Checkpoint checkpoint() { return detail::fetch<Checkpoint>(wstr_propagator_checkpoint, get()); }
    void restore(Checkpoint mark) { detail::call(wstr_propagator_restore, get(), mark); }
    void commit() { detail::call(wstr_propagator_commit, get()); }
    uint64_t counter(wstr_counter which) const {
        return detail::fetch<uint64_t>(wstr_propagator_counter, get(), which);
    }

    std::vector<Cost> least_costs(const View &view, uint32_t column) {
        return per_value(wstr_propagator_least_costs, view, column);
    }
    // Those of every column, one after the other.
    std::vector<Cost> all_least_costs(const View &view) {
        size_t count = 0;
        for (size_t column = 0; view.columns && column < view.arity; ++column)
            count += view.columns[column].size;
        std::vector<Cost> costs(count);
        detail::call(wstr_propagator_all_least_costs, get(), &view, costs.data(), costs.size());
        return costs;
    }
    std::vector<Cost> least_extended_costs(const View &view, uint32_t column) {
        return per_value(wstr_propagator_least_extended_costs, view, column);
    }
    // With no support, the cost is WSTR_FORBIDDEN and the tuple is empty.
    Row support(const View &view, uint32_t column, uint32_t value) {
        Row row{std::vector<uint32_t>(view.arity), 0};
        detail::call(wstr_propagator_support, get(), &view, column, value, row.tuple.data(),
                     row.tuple.size(), &row.cost);
        if (row.cost == WSTR_FORBIDDEN) row.tuple.clear();
        return row;
    }
    Cost tuple_cost(Span<uint32_t> tuple) const {
        return detail::fetch<Cost>(wstr_propagator_tuple_cost, get(), tuple.data(), tuple.size());
    }
    Cost tuple_extended_cost(const View &view, Span<uint32_t> tuple) {
        return detail::fetch<Cost>(wstr_propagator_tuple_extended_cost, get(), &view, tuple.data(),
                                   tuple.size());
    }

    const Batch &project(const View &view, uint32_t column, uint32_t value, Cost amount) {
        return batch(wstr_propagator_project, view, column, value, amount);
    }
    const Batch &extend(const View &view, uint32_t column, uint32_t value, Cost amount) {
        return batch(wstr_propagator_extend, view, column, value, amount);
    }
    const Batch &transfer_column(const View &view, uint32_t column, Span<Cost> amounts) {
        return batch(wstr_propagator_transfer_column, view, column, amounts.data(), amounts.size());
    }
    const Batch &unary_project(const View &view, uint32_t column, Cost amount) {
        return batch(wstr_propagator_unary_project, view, column, amount);
    }

private:
    explicit Propagator(wstr_propagator *handle) noexcept : Owner(handle) {}

    template <class Function, class... Arguments>
    const Batch &batch(Function function, const View &view, Arguments... arguments) {
        return *detail::fetch<const Batch *>(function, get(), &view, arguments...);
    }
    template <class Function>
    std::vector<Cost> per_value(Function function, const View &view, uint32_t column) {
        // A column that does not exist is left for the library to refuse.
        const bool exists = view.columns && column < view.arity;
        std::vector<Cost> costs(exists ? view.columns[column].size : 0);
        detail::call(function, get(), &view, column, costs.data(), costs.size());
        return costs;
    }
};

} // namespace wstr

#endif
