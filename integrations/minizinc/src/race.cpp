#include "race.hpp"

#include <sstream>

namespace fzn {
namespace {

// The network goes first, for so many seconds. Most small problems end there, repeatably.
constexpr double head_start = 0.15;
// Its share of the time after that: so little that Gecode takes a third longer at worst, or most.
constexpr double trailing_share = 0.25, leading_share = 0.875;
// Its root cannot be paused, so it starts only once it is owed this many times what gathering took.
constexpr double root_to_gathering = 2;
// Of the network's two searches, the favoured one goes first, and gets so many times as long.
constexpr double favour = 3;
// Where Gecode's own search does not run, turns are counted in steps, so that a run is repeatable.
constexpr uint64_t fewest_steps = 1000, turns_per_search = 50;
// Two rates are compared once each search has run for so many seconds.
constexpr double fair_trial = 0.1;
// Solutions are checked while that has taken under these seconds plus this share of the run. So
// the first always is, and so is the last of an optimisation problem.
constexpr double checking_allowance = 0.1, checking_share = 0.05;

// A turn is long enough to fill the caches, and short beside the time so far.
double turn_length() { return std::max(0.02, now() / 50); }

class Race {
public:
    Race(Entrants &entrants, Model &root, const Checker &checker, const Options &options,
         const Gecode::FlatZinc::Printer &printer, std::ostream &out)
        : entrants_(entrants), native_{entrants.native.get()}, network_{entrants.network.get()},
          root_(root), checker_(checker), printer_(printer), out_(out),
          optimises_(root.method() != Model::SAT),
          prints_each_(options.solutions() >= 0 || options.intermediate()),
          wanted_(options.solutions() > 0                  ? options.solutions()
                  : options.solutions() == 0 || optimises_ ? SIZE_MAX
                                                           : 1),
          deposit_(root_to_gathering * entrants.gathering_seconds),
          credit_(head_start - entrants.gathering_seconds - deposit_) {}

    Outcome run() {
        Lane *lane;
        do {
            lane = !native_.runner || (network_.runner && credit_ > 0) ? &network_ : &native_;
            take_turn(*lane);
            if (!optimises_ && is_contested()) settle(*lane);
        } while (!has_ended(*lane));

        if (outcome_.best) check(*outcome_.best);
        if (outcome_.best && !prints_each_) out_ << text_of(*outcome_.best);
        outcome_.is_complete = entrants_.are_complete && lane->runner &&
                               lane->runner->state == Runner::State::exhausted;
        if (outcome_.is_complete)
            out_ << (outcome_.solution_count > 0 ? "==========\n" : "=====UNSATISFIABLE=====\n");
        else if (outcome_.solution_count == 0)
            out_ << "=====UNKNOWN=====\n";
        out_.flush();
        return std::move(outcome_);
    }

private:
    struct Lane {
        // Null once it is out of the race.
        Runner *runner;
        // The two would find the same solutions of a satisfaction problem, so only one may print.
        // Until that is settled, they wait here.
        std::vector<std::string> held{};
    };

    bool is_contested() const { return native_.runner && network_.runner; }
    Lane &rival_of(const Lane &lane) { return &lane == &native_ ? network_ : native_; }
    bool has_enough(const Lane &lane) const {
        return outcome_.solution_count + lane.held.size() >= wanted_;
    }
    // A lane can lose in its own turn only by having stopped.
    bool has_ended(const Lane &lane) const {
        return has_enough(lane) ||
               (lane.runner ? lane.runner->state != Runner::State::paused : is_stopped_);
    }

    bool is_time_to_dive() const {
        const Runner &diver = *entrants_.diver, &prover = *entrants_.network;
        const double ratio = entrants_.favours_ceilings ? 1 / favour : favour;
        // A step can take long under the ceilings, so the diver has the first of those turns.
        if (!is_contested()) return diver.steps() <= ratio * prover.steps();
        return entrants_.favours_ceilings ? diver.seconds < ratio * (prover.seconds - head_start)
                                          : diver.seconds - head_start < ratio * prover.seconds;
    }

    void take_turn(Lane &lane) {
        const bool is_network = &lane == &network_;
        const double start = now();
        Pause pause;
        if (is_network && entrants_.diver)
            lane.runner = (is_time_to_dive() ? entrants_.diver : entrants_.network).get();
        if (is_contested())
            pause.time = start + turn_length();
        else if (const uint64_t steps = lane.runner->steps(); entrants_.diver)
            pause.steps = steps + std::max(fewest_steps, steps / turns_per_search);
        while (!has_enough(lane)) {
            std::unique_ptr<Model> solution = lane.runner->next(pause);
            if (!solution) break;
            accept(lane, std::move(solution));
        }
        is_stopped_ = lane.runner->state == Runner::State::stopped;
        if (!is_contested()) return;
        if (is_network) credit_ += std::exchange(deposit_, 0);
        const double share = does_network_lead() ? leading_share : trailing_share;
        credit_ += (now() - start) * (is_network ? -1 : share / (1 - share));
    }

    void check(Model &solution) {
        const double start = now();
        checker_.check(solution.assignment.values());
        checking_seconds_ += now() - start;
    }

    void accept(Lane &lane, std::unique_ptr<Model> solution) {
        if (checking_seconds_ < checking_allowance + checking_share * now()) check(*solution);
        if (!optimises_ && is_contested()) return lane.held.push_back(text_of(*solution));
        // Another thread may have found this one before it was told of the best.
        if (root_.sign() != 0 && outcome_.best && solution->bound() >= outcome_.best->bound())
            return;
        ++outcome_.solution_count;
        if (prints_each_ || !optimises_) out_ << text_of(*solution) << std::flush;
        if (!optimises_) return;
        for (Runner *runner : entrants_.runners())
            if (runner != lane.runner) runner->constrain(*solution);
        outcome_.best = std::move(solution);
    }

    bool has_had_fair_trial() const {
        return std::min(native_.runner->seconds, network_.runner->seconds) >= fair_trial;
    }

    bool does_network_lead() const {
        if (entrants_.favours_network) return true;
        const Runner &native = *native_.runner, &network = *entrants_.network;
        // Its bound at the root closes half of the gap that Gecode's leaves.
        if (outcome_.best && network.root_bound > native.root_bound &&
            2 * (network.root_bound - native.root_bound) >=
                outcome_.best->bound() - native.root_bound)
            return true;
        // Or it is well ahead on the same tree.
        return entrants_.has_same_search && has_had_fair_trial() &&
               network.statistics().node / network.seconds >
                   2 * native.statistics().node / native.seconds;
    }

    // Leaves a satisfaction problem to the search that has ended, or finds solutions quicker.
    void settle(Lane &last) {
        Lane *winner = &last;
        if (!has_enough(last) && last.runner->state != Runner::State::exhausted) {
            const bool has_solution = !native_.held.empty() || !network_.held.empty();
            if (!is_stopped_ && !(has_solution && has_had_fair_trial())) return;
            const bool is_quicker = network_.held.size() * native_.runner->seconds >
                                    native_.held.size() * network_.runner->seconds;
            winner = is_quicker || native_.held.empty() ? &network_ : &native_;
        }
        rival_of(*winner) = {nullptr};
        for (const std::string &text : winner->held) out_ << text;
        out_.flush();
        outcome_.solution_count = std::exchange(winner->held, {}).size();
    }

    std::string text_of(const Model &solution) const {
        std::ostringstream text;
        solution.print(text, printer_);
        text << "----------\n";
        return text.str();
    }

    const Entrants &entrants_;
    Lane native_, network_;
    Model &root_;
    const Checker &checker_;
    const Gecode::FlatZinc::Printer &printer_;
    std::ostream &out_;
    const bool optimises_, prints_each_;
    const size_t wanted_;
    // The seconds that are held back for the network's root, and those that it is owed besides.
    double deposit_, credit_;
    // Whether a limit or Ctrl-C has ended the last turn.
    bool is_stopped_ = false;
    double checking_seconds_ = 0;
    Outcome outcome_;
};

} // namespace

Outcome race(Entrants &entrants, Model &root, const Checker &checker, const Options &options,
             const Gecode::FlatZinc::Printer &printer, std::ostream &out) {
    return Race(entrants, root, checker, options, printer, out).run();
}

} // namespace fzn
