// Part of wstr.hpp: the search, and the questions that it answers.

#ifndef WSTR_SEARCH_HPP
#define WSTR_SEARCH_HPP

#include <exception>
#include <functional>
#include <utility>

#include "network.hpp"

namespace wstr {

using Marginals = wstr_marginals;
using Explanation = wstr_explanation;
using Decision = wstr_decision;

namespace detail {

inline Span<Cost> of_variable(const Marginals &marginals, const Cost *all, size_t variable) {
    if (variable >= marginals.variable_count)
        throw Error(WSTR_OUT_OF_RANGE, "there is no such variable");
    const size_t start = marginals.starts[variable];
    return {all + start, marginals.starts[variable + 1] - start};
}

} // namespace detail

// The arrays of the answers, for range-based loops. The first two have an entry per value.
inline Span<Cost> marginal_costs(const Marginals &marginals, size_t variable) {
    return detail::of_variable(marginals, marginals.costs, variable);
}
inline Span<Cost> marginal_bounds(const Marginals &marginals, size_t variable) {
    return detail::of_variable(marginals, marginals.lower_bounds, variable);
}
inline Span<uint32_t> clashing_constraints(const Explanation &explanation) noexcept {
    return {explanation.constraints, explanation.constraint_count};
}
inline Span<Decision> clashing_decisions(const Explanation &explanation) noexcept {
    return {explanation.decisions, explanation.decision_count};
}

// Branch and bound over a network.
class Search : public detail::Owner<wstr_search, wstr_search_free> {
public:
    using Callback = std::function<void(const Result &)>;
    using SolutionCallback = std::function<bool(const Result &)>;

    Search() : Owner(detail::fetch<wstr_search *>(wstr_search_new)) {}

    void set_time_limit(double seconds) {
        detail::call(wstr_search_set_time_limit, get(), seconds);
    }
    void set_node_limit(uint64_t nodes) { detail::call(wstr_search_set_node_limit, get(), nodes); }
    void set_memory_limit(uint64_t bytes) {
        detail::call(wstr_search_set_memory_limit, get(), bytes);
    }
    void set_upper_bound(Cost bound) { detail::call(wstr_search_set_upper_bound, get(), bound); }
    void set_threads(uint32_t threads) { detail::call(wstr_search_set_threads, get(), threads); }
    void set_start(Span<uint32_t> assignment) {
        detail::call(wstr_search_set_start, get(), assignment.data(), assignment.size());
    }

    // A callback may throw: the search then stops, no callback is called again, and the run
    // throws that exception.
    void on_solution(Callback callback) { on_solution_ = std::move(callback); }
    void on_progress(Callback callback) { on_progress_ = std::move(callback); }

    // What these four return lasts until the next of them, or until the search is destroyed.
    const Result &run(const Network &network) { return ask<Result>(wstr_search_run, network); }
    // `count` may be WSTR_ALL_SOLUTIONS. `each` returns whether to go on, and may throw too.
    const Result &enumerate(const Network &network, uint64_t count, const SolutionCallback &each) {
        std::exception_ptr thrown;
        Listener listener{each, thrown};
        return ask_noting<Result>(thrown, wstr_search_enumerate, network, count,
                                  &Listener::pass_on, static_cast<void *>(&listener));
    }
    const Marginals &marginals(const Network &network) {
        return ask<Marginals>(wstr_search_marginals, network);
    }
    const Explanation &explain(const Network &network) {
        return ask<Explanation>(wstr_search_explain, network);
    }

    void cancel() const noexcept { wstr_search_cancel(get()); }
    void clear_cancel() const noexcept { wstr_search_clear_cancel(get()); }

private:
    template <class Answer, class Function>
    const Answer &ask(Function function, const Network &network) {
        std::exception_ptr thrown;
        return ask_noting<Answer>(thrown, function, network);
    }

    // `thrown` gets the first exception of a callback.
    template <class Answer, class Function, class... Arguments>
    const Answer &ask_noting(std::exception_ptr &thrown, Function function, const Network &network,
                             Arguments... arguments) {
        Relay solutions(get(), wstr_search_on_solution, on_solution_, thrown);
        Relay progress(get(), wstr_search_on_progress, on_progress_, thrown);
        const Answer *answer = nullptr;
        wstr_error error;
        const wstr_status status = function(get(), network.get(), arguments..., &answer, &error);
        if (thrown) std::rethrow_exception(thrown);
        if (status != WSTR_OK) throw Error(status, error.message);
        return *answer;
    }

    struct Listener {
        const SolutionCallback &each;
        std::exception_ptr &thrown;

        static bool pass_on(const Result *result, void *data) noexcept {
            Listener &listener = *static_cast<Listener *>(data);
            try {
                return !listener.thrown && (!listener.each || listener.each(*result));
            } catch (...) {
                listener.thrown = std::current_exception();
                return false;
            }
        }
    };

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

inline void Network::set_limits(const Search &search) {
    detail::call(wstr_network_set_limits, get(), search.get());
}

} // namespace wstr

#endif
