// Shares the time between Gecode's own search of a model and that of its twin with the network.
//
// A network can make a model a thousand times quicker or ten times slower, and its structure does
// not always tell which. So both search, each takes the other's solutions as bounds, and the first
// to finish ends it. Gecode gets most of the time unless there is evidence for the network.

#ifndef FZN_WSTR_RACE_HPP
#define FZN_WSTR_RACE_HPP

#include <ostream>

#include "checker.hpp"
#include "runner.hpp"

namespace fzn {

struct Entrants {
    // Either of the first two may be null. The diver, if there is one, shares the network's time.
    std::unique_ptr<Runner> native, network, diver;
    double gathering_seconds = 0;
    // Whether both follow the model's search annotations.
    bool has_same_search = false;
    // Whether the model is of a kind on which the network is known to win.
    bool favours_network = false;
    // Whether the network's optimum is likely to be near the model's, so that its ceilings pay.
    bool favours_ceilings = false;
    // Whether a search that ends has tried everything.
    bool are_complete = true;

    std::vector<Runner *> runners() const {
        std::vector<Runner *> all{native.get(), network.get(), diver.get()};
        all.erase(std::remove(all.begin(), all.end(), nullptr), all.end());
        return all;
    }
};

struct Outcome {
    size_t solution_count = 0;
    // Whether every solution has been found, or the best.
    bool is_complete = false;
    // The last solution of an optimisation problem.
    std::unique_ptr<Model> best;
};

// Prints the solutions as the options ask, and then FlatZinc's line for how the search ended.
// Throws std::logic_error, and prints no more, if the checker refuses a solution.
Outcome race(Entrants &entrants, Model &root, const Checker &checker, const Options &options,
             const Gecode::FlatZinc::Printer &printer, std::ostream &out);

} // namespace fzn

#endif
