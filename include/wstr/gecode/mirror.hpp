// Internal to wstr/gecode.hpp: each thread's networks, and the choice between their strengths.

#ifndef WSTR_GECODE_MIRROR_HPP
#define WSTR_GECODE_MIRROR_HPP

#include <map>
#include <memory>
#include <mutex>
#include <thread>

#include "model.hpp"
#include "track.hpp"

namespace wstr {
namespace gecode {
namespace detail {

// One thread's networks, and what that thread has learnt from its conflicts.
//
// WSTR_METHOD_AUTO has two: the library's light propagation, and diffusion. A node of the second
// takes several times as long, and repays that where the cost lies in what only it can add up.
// Its bound at the root shows that. All this is counted in work, so a search is repeatable.
class Mirror {
public:
    explicit Mirror(const Model &model)
        : thread(std::this_thread::get_id()), weights(model.scopes.size(), 1.0),
          scores(model.values.size()), model_(model), first_(model.root.clone()),
          root_work_(model.root.work()), has_tried_(model.method != WSTR_METHOD_AUTO) {}

    // The network for a space whose solutions must cost less than `upper`.
    Track &track_for(Cost upper) {
        if (!has_tried_ && is_time_to_try()) try_diffusion();
        return strong_ && does_diffusion_pay(upper) ? *strong_ : first_;
    }

    // Whether a network's unary costs tell how likely each value is.
    bool diffuses(const Track &track) const {
        return &track != &first_ || model_.method == WSTR_METHOD_VAC ||
               model_.method == WSTR_METHOD_OSAC;
    }

    const std::thread::id thread;
    // Per constraint: one more than the conflicts that it has caused.
    std::vector<double> weights;
    // The variable whose assignment failed last, or -1.
    int last_conflict = -1;
    // Scratch memory for the brancher, per variable.
    std::vector<double> scores;

private:
    enum : uint64_t { millisecond = 1000000 };

    // Where even light propagation has raised the bound, costs matter, and the look comes first.
    // Elsewhere it waits until it costs little beside the search.
    bool is_time_to_try() const {
        return first_.root_bound > model_.constant ||
               first_.network.work() >= 10 * millisecond + 100 * root_work_;
    }

    // A short look, and a longer one if that gains.
    void try_diffusion() {
        has_tried_ = true;
        Network network = model_.rebuild(WSTR_METHOD_VAC);
        for (uint64_t effort : {10 * millisecond, 100 * millisecond}) {
            network.set_effort(effort + 10 * root_work_);
            is_refuted_ = !network.propagate();
            if (is_refuted_) break;
            if (network.lower_bound() <= first_.root_bound) return;
        }
        strong_.reset(new Track(std::move(network)));
    }

    // It must close a 16th of the gap. Until the search has lowered the upper bound, that says
    // little about the gap, and diffusion's costs lead to the better first solution.
    bool does_diffusion_pay(Cost upper) const {
        // The bound is rounded up, by half a unit on average.
        const double gain = static_cast<double>(strong_->root_bound - first_.root_bound) - 0.5;
        return is_refuted_ || upper >= model_.root.upper_bound() ||
               16 * gain >= static_cast<double>(upper - first_.root_bound);
    }

    const Model &model_;
    Track first_;
    std::unique_ptr<Track> strong_;
    const uint64_t root_work_;
    bool has_tried_;
    bool is_refuted_ = false;
};

// What all descendants of the space in which the tables were posted share. The last frees it.
class Shared {
public:
    explicit Shared(Model posted) : model(std::move(posted)) {}

    // The calling thread's mirror, which may well be `last`. No other thread ever touches it.
    Mirror &mirror(Mirror *last) {
        if (last && last->thread == std::this_thread::get_id()) return *last;
        const std::lock_guard<std::mutex> lock(mutex_);
        std::unique_ptr<Mirror> &mirror = mirrors_[std::this_thread::get_id()];
        if (!mirror) mirror.reset(new Mirror(model));
        return *mirror;
    }

    // It changes only while the tables are being posted.
    Model model;

private:
    std::mutex mutex_;
    std::map<std::thread::id, std::unique_ptr<Mirror>> mirrors_;
};

} // namespace detail
} // namespace gecode
} // namespace wstr

#endif
