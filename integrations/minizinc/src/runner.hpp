// One search of a model, which can be paused.

#ifndef FZN_WSTR_RUNNER_HPP
#define FZN_WSTR_RUNNER_HPP

#include <atomic>

#include <wstr/gecode/engines.hpp>

#include "deadline.hpp"
#include "model.hpp"
#include "options.hpp"

namespace fzn {

// A turn ends at a time, or once the engine has taken so many steps in all. A step is about a node.
struct Pause {
    double time = HUGE_VAL;
    uint64_t steps = UINT64_MAX;
};

class Runner {
public:
    enum class State { paused, exhausted, stopped };

    // The search works on a clone of `root`. Not even that is propagated before the first turn.
    Runner(Model &root, const Options &options, const Deadline &deadline, unsigned clone_distance,
           bool may_restart)
        : root_bound(root.failed() ? 0 : root.bound()), root_(root), options_(options),
          clone_distance_(clone_distance),
          restarts_(may_restart && options.restart() != Gecode::RM_NONE),
          limits_(options, deadline) {}

    // Searches until the next solution, the pause, or the end. Returns null for the last two.
    std::unique_ptr<Model> next(Pause pause) {
        const double start = now();
        if (!engine_) start_engine();
        turn_.end = pause.time;
        turn_.last_step = pause.steps;
        std::unique_ptr<Model> solution(engine_ ? static_cast<Model *>(engine_->next()) : nullptr);
        seconds += now() - start;
        if (solution) return solution;
        // A limit that stops a Witness fails its node, so the engine's end then proves nothing.
        if (limits_.is_reached)
            state = State::stopped;
        else if (!engine_ || is_refuted_ || !engine_->stopped())
            state = State::exhausted;
        return nullptr;
    }

    // Looks only for solutions that are better than this one.
    void constrain(const Model &best) {
        if (engine_)
            engine_->constrain(best);
        else
            early_best_.reset(best.clone());
    }

    Gecode::Search::Statistics statistics() const {
        Gecode::Search::Statistics all =
            engine_ ? engine_->statistics() : Gecode::Search::Statistics();
        all.propagate += at_root_.propagate;
        return all;
    }

    uint64_t steps() const { return turn_.steps; }

    State state = State::paused;
    double seconds = 0;
    int64_t root_bound;
    unsigned propagator_count = 0;

private:
    // Those that the user has set, and Ctrl-C. Every thread asks at every node.
    struct Limits : Gecode::Search::Stop {
        Limits(const Options &options, const Deadline &deadline)
            : counts(Gecode::Driver::CombinedStop::create(options.node(), options.fail(), 0,
#if GECODE_VERSION_NUMBER >= 600300
                                                          options.restart_limit(),
#endif
                                                          true)),
              deadline(deadline) {}

        bool stop(const Gecode::Search::Statistics &statistics,
                  const Gecode::Search::Options &options) override {
            if (deadline.has_come() || counts->stop(statistics, options)) is_reached = true;
            return is_reached;
        }

        const std::unique_ptr<Gecode::Search::Stop> counts;
        const Deadline &deadline;
        std::atomic<bool> is_reached{false};
    };

    // The limits, or the end of a turn.
    struct Turn : Gecode::Search::Stop {
        explicit Turn(Limits &limits) : limits(limits) {}

        bool stop(const Gecode::Search::Statistics &statistics,
                  const Gecode::Search::Options &options) override {
            return limits.stop(statistics, options) || ++steps > last_step ||
                   (end < HUGE_VAL && now() >= end);
        }

        Limits &limits;
        std::atomic<double> end{0};
        std::atomic<uint64_t> steps{0}, last_step{0};
    };

    // Leaves no engine if the root fails.
    void start_engine() {
        using namespace Gecode;
        using wstr::gecode::CompleteBAB, wstr::gecode::CompleteDFS;
        if (root_.status(at_root_) == SS_FAILED) return;
        root_bound = root_.bound();
        propagator_count = PropagatorGroup::all.size(root_);
        root_.step = options_.step();
        root_.is_refuted = &is_refuted_;
        root_.witness_limits = &limits_;
        Search::Options search;
        search.stop = &turn_;
        search.threads = options_.threads();
        search.c_d = clone_distance_;
        search.a_d = options_.a_d();
        // On several threads, no-goods can rule out a solution that is found but not yet reported.
        const bool keeps_nogoods = options_.nogoods() && search.expand().threads <= 1;
        search.nogoods_limit = keeps_nogoods ? options_.nogoods_limit() : 0;
        const bool satisfies = root_.method() == Model::SAT;
        if (restarts_) {
            // A restart comes at once, so that a neighbourhood search starts from its given
            // solution.
            search.cutoff = Search::Cutoff::append(Search::Cutoff::constant(0), 1,
                                                   Driver::createCutoff(options_));
            satisfies ? build<RBS<Model, CompleteDFS>>(search)
                      : build<RBS<Model, CompleteBAB>>(search);
        } else {
            satisfies ? build<CompleteDFS<Model>>(search) : build<CompleteBAB<Model>>(search);
        }
        if (early_best_) engine_->constrain(*early_best_);
    }

    template <class Engine> void build(const Gecode::Search::Options &search) {
        engine_.reset(Gecode::Search::build<Model, Engine>(&root_, search));
    }

    Model &root_;
    const Options &options_;
    const unsigned clone_distance_;
    const bool restarts_;
    bool is_refuted_ = false;
    std::unique_ptr<Gecode::Space> early_best_;
    Limits limits_;
    Turn turn_{limits_};
    Gecode::StatusStatistics at_root_;
    std::unique_ptr<Gecode::Search::Engine> engine_;
};

} // namespace fzn

#endif
