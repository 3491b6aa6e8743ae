// The time limit and Ctrl-C, for the engines and for a network that is in a long propagation.

#ifndef FZN_WSTR_DEADLINE_HPP
#define FZN_WSTR_DEADLINE_HPP

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <csignal>

#include <wstr.hpp>

namespace fzn {

// Seconds since the program first asked.
inline double now() {
    static const auto start = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

class Deadline {
public:
    // 0 is no limit.
    explicit Deadline(double milliseconds)
        : end_(milliseconds > 0 ? milliseconds / 1000 : HUGE_VAL) {}
    Deadline(const Deadline &) = delete;
    ~Deadline() { listener_ = nullptr; }

    // The first Ctrl-C then counts as the deadline, and the second ends the program.
    void listen_for_interrupt() {
        listener_ = this;
        std::signal(SIGINT, [](int) {
            std::signal(SIGINT, SIG_DFL);
            if (Deadline *const deadline = listener_) {
                deadline->is_interrupted_ = true;
                deadline->limits_.cancel();
            }
        });
    }

    bool has_come() const { return is_interrupted_ || (end_ < HUGE_VAL && now() >= end_); }

    // For a network that takes them at once. All networks share their cancellation.
    const wstr::Search &limits(uint64_t bytes_for_joins) {
        limits_.set_time_limit(std::max(end_ - now(), 0.0));
        limits_.set_memory_limit(bytes_for_joins);
        return limits_;
    }

private:
    static inline std::atomic<Deadline *> listener_{nullptr};
    const double end_;
    std::atomic<bool> is_interrupted_{false};
    wstr::Search limits_;
};

} // namespace fzn

#endif
