// Part of wstr.hpp: the cost network.

#ifndef WSTR_NETWORK_HPP
#define WSTR_NETWORK_HPP

#include <utility>

#include "problem.hpp"

namespace wstr {

class Search;

using RemovedValue = wstr_removed_value;

// What to decide next: see wstr_network_suggest.
struct Suggestion {
    // With no variable left to branch on, the network is at a solution.
    bool has_variable() const { return variable != WSTR_NO_VARIABLE; }
    bool has_ceiling() const { return ceiling != WSTR_FORBIDDEN; }

    uint32_t variable, value;
    Cost ceiling;
};

// Variables, unary costs, bounds and tables, propagated together.
class Network : public detail::Owner<wstr_network, wstr_network_free> {
public:
    explicit Network(wstr_method method = WSTR_METHOD_AUTO, wstr_kernel kernel = WSTR_KERNEL_TUNED)
        : Owner(detail::fetch<wstr_network *>(wstr_network_new, method, kernel)) {}
    explicit Network(const Problem &problem, wstr_method method = WSTR_METHOD_AUTO,
                     wstr_kernel kernel = WSTR_KERNEL_TUNED)
        : Owner(detail::fetch<wstr_network *>(wstr_network_from_problem, problem.get(), method,
                                              kernel)) {}
    // Takes over a C handle.
    static Network adopt(wstr_network *handle) noexcept { return Network(handle); }
    Network clone() const {
        return Network(detail::fetch<wstr_network *>(wstr_network_clone, get()));
    }

    // These three return the number of the new variable or constraint.
    uint32_t add_variable(uint32_t size) {
        return detail::fetch<uint32_t>(wstr_network_add_variable, get(), size);
    }
    uint32_t add_table(const Table &table, Span<uint32_t> scope) {
        return detail::fetch<uint32_t>(wstr_network_add_table, get(), table.get(), scope.data(),
                                       scope.size());
    }
    uint32_t add_unary_costs(uint32_t variable, Span<Cost> costs) {
        return detail::fetch<uint32_t>(wstr_network_add_unary_costs, get(), variable, costs.data(),
                                       costs.size());
    }
    void add_constant(Cost cost) { detail::call(wstr_network_add_constant, get(), cost); }

    // The changes.
    void replace_table(uint32_t constraint, const Table &table) {
        detail::call(wstr_network_replace_table, get(), constraint, table.get());
    }
    // Returns the constraint that holds the costs.
    uint32_t set_unary_costs(uint32_t variable, Span<Cost> costs) {
        return detail::fetch<uint32_t>(wstr_network_set_unary_costs, get(), variable, costs.data(),
                                       costs.size());
    }
    void set_enabled(uint32_t constraint, bool is_enabled) {
        detail::call(wstr_network_set_enabled, get(), constraint, is_enabled);
    }
    void set_upper_bound(Cost bound) { detail::call(wstr_network_set_upper_bound, get(), bound); }
    void retract(uint32_t variable) { detail::call(wstr_network_retract, get(), variable); }

    void assign(uint32_t variable, uint32_t value) {
        detail::call(wstr_network_assign, get(), variable, value);
    }
    void remove(uint32_t variable, uint32_t value) {
        detail::call(wstr_network_remove, get(), variable, value);
    }
    void tighten(Cost upper_bound) { detail::call(wstr_network_tighten, get(), upper_bound); }
    // Returns false if there is a conflict.
    bool propagate() { return !detail::fetch<bool>(wstr_network_propagate, get()); }
    uint32_t failed_constraint() const {
        return detail::fetch<uint32_t>(wstr_network_failed_constraint, get());
    }

    Cost lower_bound() const {
        Cost bound = 0;
        detail::call(wstr_network_bounds, get(), &bound, nullptr);
        return bound;
    }
    Cost upper_bound() const { return detail::fetch<Cost>(wstr_network_bounds, get(), nullptr); }
    // The arrays behind these two follow the network's changes, until the next addition or change.
    Column variable(uint32_t number) const {
        return detail::fetch<Column>(wstr_network_variable, get(), number);
    }
    Span<uint32_t> domain_sizes() const {
        const uint32_t *sizes = nullptr;
        const size_t count = detail::fetch<size_t>(wstr_network_domain_sizes, get(), &sizes);
        return {sizes, count};
    }
    Cost cost(Span<uint32_t> assignment) const {
        return detail::fetch<Cost>(wstr_network_cost, get(), assignment.data(), assignment.size());
    }

    uint64_t work() const { return detail::fetch<uint64_t>(wstr_network_work, get()); }
    void set_effort(uint64_t work) { detail::call(wstr_network_set_effort, get(), work); }
    // A cost per value, and how many parts make a unit. The array is like that of variable().
    std::pair<const Cost *, Cost> fine_costs(uint32_t variable) const {
        const Cost *costs = nullptr;
        const Cost parts = detail::fetch<Cost>(wstr_network_fine_costs, get(), variable, &costs);
        return {costs, parts};
    }

    Suggestion suggest() {
        Suggestion next{};
        detail::call(wstr_network_suggest, get(), &next.variable, &next.value, &next.ceiling);
        return next;
    }
    void raise_floor(Cost floor) { detail::call(wstr_network_raise_floor, get(), floor); }
    Cost floor() const { return detail::fetch<Cost>(wstr_network_floor, get()); }
    // It lasts until the next call of this.
    Span<RemovedValue> removals_since(Checkpoint mark) {
        const RemovedValue *first = nullptr;
        const size_t count = detail::fetch<size_t>(wstr_network_removals_since, get(), mark, &first);
        return {first, count};
    }
    inline void set_limits(const Search &search);

    Checkpoint checkpoint() { return detail::fetch<Checkpoint>(wstr_network_checkpoint, get()); }
    void restore(Checkpoint mark) { detail::call(wstr_network_restore, get(), mark); }
    void commit() { detail::call(wstr_network_commit, get()); }

private:
    explicit Network(wstr_network *handle) noexcept : Owner(handle) {}
};

} // namespace wstr

#endif
