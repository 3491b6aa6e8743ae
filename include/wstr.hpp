// libwstr for C++11 and later: owning types, and errors as exceptions.
//
// A method does what the function of the same name in wstr.h does, and that header states
// the contracts. Where the function would return a status other than WSTR_OK, the method
// throws wstr::Error. A conflict is an outcome, and is not thrown.
//
// Owners move, and copy only by clone(). A moved-from owner is empty: its methods throw
// WSTR_NULL_POINTER. get() lends the C handle, and release() gives it away.

#ifndef WSTR_HPP
#define WSTR_HPP

#include <exception>
#include <functional>
#include <initializer_list>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "wstr.h"

namespace wstr {

using Cost = wstr_cost;
using Checkpoint = wstr_checkpoint;
using Column = wstr_column;
using View = wstr_view;
using Batch = wstr_batch;
using Result = wstr_result;

// A failed call. what() gives the cause.
class Error : public std::runtime_error {
public:
    Error(wstr_status status, const char *cause) : std::runtime_error(cause), status_(status) {}
    wstr_status status() const noexcept { return status_; }

private:
    wstr_status status_;
};

// A borrowed array. As an argument it takes a braced list, a C array, {pointer, length}, or
// any container with data() and size(). It must not outlive what it was made from.
template <class T> class Span {
public:
    Span() noexcept : data_(nullptr), size_(0) {}
    // A template, so that {0, 1} is two values and never a null pointer with a length.
    template <class U, class = typename std::enable_if<std::is_same<const U, const T>::value>::type>
    Span(U *data, size_t size) noexcept : data_(data), size_(size) {}
    Span(const std::initializer_list<T> &list) noexcept : Span(list.begin(), list.size()) {}
    template <size_t N> Span(const T (&array)[N]) noexcept : data_(array), size_(N) {}
    template <class Container, class = typename std::enable_if<std::is_convertible<
                                   decltype(std::declval<const Container &>().data()),
                                   const T *>::value>::type>
    Span(const Container &container) : data_(container.data()), size_(container.size()) {}

    const T *data() const noexcept { return data_; }
    size_t size() const noexcept { return size_; }
    bool empty() const noexcept { return size_ == 0; }
    const T *begin() const noexcept { return data_; }
    const T *end() const noexcept { return data_ + size_; }
    const T &operator[](size_t index) const noexcept { return data_[index]; }

private:
    const T *data_;
    size_t size_;
};

inline const char *version() noexcept { return wstr_version(); }

// The arrays of the C structs, for range-based loops.
inline Span<wstr_removal> removals(const Batch &batch) noexcept {
    return {batch.removals, batch.removal_count};
}
inline Span<wstr_transfer> transfers(const Batch &batch) noexcept {
    return {batch.transfers, batch.transfer_count};
}
inline Span<uint32_t> solution(const Result &result) noexcept {
    return {result.solution, result.variable_count};
}

// Whether a value is in a column's domain.
inline bool contains(const Column &column, size_t value) noexcept {
    return value < column.size && (column.domain[value / 64] >> (value % 64) & 1) != 0;
}

namespace detail {

// Calls a function that takes a wstr_error last, and throws if it fails.
template <class Function, class... Arguments> void call(Function function, Arguments... arguments) {
    wstr_error error;
    const wstr_status status = function(arguments..., &error);
    if (status != WSTR_OK) throw Error(status, error.message);
}

// The same, for a function whose one output comes just before the error.
template <class Output, class Function, class... Arguments>
Output fetch(Function function, Arguments... arguments) {
    Output output{};
    call(function, arguments..., &output);
    return output;
}

template <class Handle, void (*Free)(Handle *)> class Owner {
public:
    Handle *get() noexcept { return handle_.get(); }
    const Handle *get() const noexcept { return handle_.get(); }
    Handle *release() noexcept { return handle_.release(); }
    explicit operator bool() const noexcept { return handle_ != nullptr; }

protected:
    explicit Owner(Handle *handle) noexcept : handle_(handle) {}

private:
    struct Deleter {
        void operator()(Handle *handle) const noexcept { Free(handle); }
    };
    std::unique_ptr<Handle, Deleter> handle_;
};

} // namespace detail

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
        if (tuples.size() != sizes.size() * costs.size())
            throw Error(WSTR_INVALID_ARGUMENT, "tuples must hold a row of values per cost");
        return Table(detail::fetch<wstr_table *>(constructor, sizes.data(), sizes.size(),
                                                 tuples.data(), costs.data(), costs.size(),
                                                 default_cost));
    }
};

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

// A table on a scope. The scope belongs to the problem; the table may outlive it.
struct ScopedTable {
    Span<uint32_t> scope;
    Table table;
    size_t table_number;
};

// How to read a file.
class ReadOptions : public detail::Owner<wstr_read_options, wstr_read_options_free> {
public:
    ReadOptions() : Owner(detail::fetch<wstr_read_options *>(wstr_read_options_new)) {}
    void set_format(wstr_format format) { detail::call(wstr_read_options_set_format, get(), format); }
    void set_table_order(wstr_table_order order) {
        detail::call(wstr_read_options_set_table_order, get(), order);
    }
};

// A weighted CSP read from a file. It never changes.
class Problem : public detail::Owner<wstr_problem, wstr_problem_free> {
public:
    // Takes over a C handle.
    static Problem adopt(wstr_problem *handle) noexcept { return Problem(handle); }
    static Problem read(const std::string &path, wstr_format format = WSTR_FORMAT_AUTO) {
        return Problem(detail::fetch<wstr_problem *>(wstr_problem_read, path.c_str(), format));
    }
    static Problem read_buffer(const std::string &bytes, const std::string &evidence = {},
                               const char *name = nullptr, wstr_format format = WSTR_FORMAT_AUTO) {
        return Problem(detail::fetch<wstr_problem *>(wstr_problem_read_buffer, bytes.data(),
                                                     bytes.size(), evidence.data(), evidence.size(),
                                                     name, format));
    }
    // An empty `evidence_path` names no file.
    static Problem read_with(const std::string &path, const ReadOptions &options,
                             const std::string &evidence_path = {}) {
        const char *evidence = evidence_path.empty() ? nullptr : evidence_path.c_str();
        return Problem(detail::fetch<wstr_problem *>(wstr_problem_read_with, path.c_str(), evidence,
                                                     options.get()));
    }
    static Problem read_buffer_with(const std::string &bytes, const std::string &evidence,
                                    const char *name, const ReadOptions &options) {
        return Problem(detail::fetch<wstr_problem *>(wstr_problem_read_buffer_with, bytes.data(),
                                                     bytes.size(), evidence.data(), evidence.size(),
                                                     name, options.get()));
    }
    void write(const std::string &path, wstr_format format = WSTR_FORMAT_AUTO) const {
        detail::call(wstr_problem_write, get(), path.c_str(), format);
    }

    const wstr_problem_info &describe() const {
        return *detail::fetch<const wstr_problem_info *>(wstr_problem_describe, get());
    }
    ScopedTable constraint(uint32_t number) const {
        const auto *part =
            detail::fetch<const wstr_constraint *>(wstr_problem_constraint, get(), number);
        Table table = Table::adopt(detail::fetch<wstr_table *>(wstr_table_share, part->table));
        return {{part->scope, part->arity}, std::move(table), part->table_number};
    }
    Cost cost(Span<uint32_t> values) const {
        return detail::fetch<Cost>(wstr_problem_cost, get(), values.data(), values.size());
    }

    // What the reader accepted in doubt. Show these to the user.
    std::vector<std::string> warnings() const {
        return texts(wstr_problem_warning, describe().warning_count);
    }
    // The names of the evidence files that were read.
    std::vector<std::string> evidence() const {
        return texts(wstr_problem_evidence, describe().evidence_count);
    }

    std::string variable_name(uint32_t variable) const {
        return text(wstr_problem_variable_name, variable);
    }
    std::string value_name(uint32_t variable, uint32_t value) const {
        return text(wstr_problem_value_name, variable, value);
    }
    std::string cost_variable_name(size_t number) const {
        return text(wstr_problem_cost_variable_name, number);
    }
    std::vector<int64_t> cost_variable_values(Span<uint32_t> solution) const {
        std::vector<int64_t> values(describe().cost_variable_count);
        detail::call(wstr_problem_cost_variable_values, get(), solution.data(), solution.size(),
                     values.data(), values.size());
        return values;
    }
    std::string price(Span<uint32_t> values) const {
        return text(wstr_problem_price, values.data(), values.size());
    }
    std::string amount(Cost total) const { return text(wstr_problem_amount, total); }
    std::string losses(wstr_format format) const { return text(wstr_problem_losses, format); }
    Cost parse_bound(const std::string &decimal) const {
        return detail::fetch<Cost>(wstr_problem_parse_bound, get(), decimal.c_str());
    }

private:
    explicit Problem(wstr_problem *handle) noexcept : Owner(handle) {}

    template <class Function, class... Arguments>
    std::string text(Function function, Arguments... arguments) const {
        const size_t length =
            detail::fetch<size_t>(function, get(), arguments..., nullptr, size_t{0});
        std::string result(length + 1, '\0');
        result.resize(detail::fetch<size_t>(function, get(), arguments..., &result[0], length + 1));
        return result;
    }
    template <class Function>
    std::vector<std::string> texts(Function function, size_t count) const {
        std::vector<std::string> results;
        for (size_t number = 0; number < count; ++number) results.push_back(text(function, number));
        return results;
    }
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
    // The arrays behind these two follow the network's changes, until the next addition.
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

    Checkpoint checkpoint() { return detail::fetch<Checkpoint>(wstr_network_checkpoint, get()); }
    void restore(Checkpoint mark) { detail::call(wstr_network_restore, get(), mark); }
    void commit() { detail::call(wstr_network_commit, get()); }

private:
    explicit Network(wstr_network *handle) noexcept : Owner(handle) {}
};

// Branch and bound over a network.
class Search : public detail::Owner<wstr_search, wstr_search_free> {
public:
    using Callback = std::function<void(const Result &)>;

    Search() : Owner(detail::fetch<wstr_search *>(wstr_search_new)) {}

    void set_time_limit(double seconds) {
        detail::call(wstr_search_set_time_limit, get(), seconds);
    }
    void set_node_limit(uint64_t nodes) { detail::call(wstr_search_set_node_limit, get(), nodes); }
    void set_upper_bound(Cost bound) { detail::call(wstr_search_set_upper_bound, get(), bound); }
    void set_threads(uint32_t threads) { detail::call(wstr_search_set_threads, get(), threads); }

    // A callback may throw: the search then stops, no callback is called again, and run()
    // throws that exception.
    void on_solution(Callback callback) { on_solution_ = std::move(callback); }
    void on_progress(Callback callback) { on_progress_ = std::move(callback); }

    // The result lasts until the next run, or until the search is destroyed.
    const Result &run(const Network &network) {
        std::exception_ptr thrown;
        Relay solutions(get(), wstr_search_on_solution, on_solution_, thrown);
        Relay progress(get(), wstr_search_on_progress, on_progress_, thrown);
        const Result *result = nullptr;
        wstr_error error;
        const wstr_status status = wstr_search_run(get(), network.get(), &result, &error);
        if (thrown) std::rethrow_exception(thrown);
        if (status != WSTR_OK) throw Error(status, error.message);
        return *result;
    }
    void cancel() const noexcept { wstr_search_cancel(get()); }

private:
    // Installs a callback for one run, and keeps its exception out of the library's frames.
    class Relay {
    public:
        using Setter = decltype(&wstr_search_on_solution);

        Relay(wstr_search *search, Setter set, const Callback &callback, std::exception_ptr &thrown)
            : search_(search), set_(set), callback_(callback), thrown_(thrown) {
            if (callback_) detail::call(set_, search_, &Relay::pass_on, this);
        }
        Relay(const Relay &) = delete;
        Relay &operator=(const Relay &) = delete;
        ~Relay() {
            if (callback_) set_(search_, nullptr, nullptr, nullptr);
        }

    private:
        static void pass_on(const Result *result, void *data) noexcept {
            Relay &relay = *static_cast<Relay *>(data);
            if (relay.thrown_) return;
            try {
                relay.callback_(*result);
            } catch (...) {
                relay.thrown_ = std::current_exception();
                wstr_search_cancel(relay.search_);
            }
        }

        wstr_search *search_;
        Setter set_;
        const Callback &callback_;
        std::exception_ptr &thrown_;
    };

    Callback on_solution_;
    Callback on_progress_;
};

} // namespace wstr

#endif
