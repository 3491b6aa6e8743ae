// fzn-wstr: Gecode's FlatZinc interpreter, with a model's tables and their costs in one network.

#include <fstream>

#include "gather.hpp"
#include "race.hpp"
#include "witness.hpp"

namespace {

using namespace fzn;
using Gecode::FlatZinc::Printer;

// The network's checkpoints are cheap, so its twin is cloned at every node unless Gecode's own
// share of it has more propagators than this.
constexpr unsigned dear_to_clone = 2000;

// Where the network cannot be built, Gecode solves the model alone.
Gathered try_to_gather(Reading &reading, const Options &options, bool branches,
                       Deadline &deadline) {
    const Model &model = *reading.model;
    const bool has_float_objective = model.method() != Model::SAT && model.sign() == 0;
    Gathered gathered;
    std::string cause = "no table is likely to gain";
    try {
        if (has_float_objective)
            cause = "the objective is no integer";
        else if (options.tables() == Tables::gecode)
            cause = "--tables is gecode";
        else
            gathered = gather(reading, branches, options.tables() == Tables::wstr, deadline);
    } catch (const std::exception &error) {
        cause = error.what();
    }
    if (options.verbose() && gathered.model)
        std::cerr << "% fzn-wstr: a network of " << gathered.table_count << " tables, "
                  << gathered.variable_count << " variables and " << gathered.term_count
                  << " terms of the objective\n";
    else if (options.verbose())
        std::cerr << "% fzn-wstr: no network, since " << cause << '\n';
    return gathered;
}

// Says what a finished search has not proved.
void warn_of_gaps(const Source &source) {
    if (source.has_floats)
        std::cerr << "fzn-wstr: warning: the model has floats, and rounding can make "
                     "Gecode miss solutions, so the end of its search is no proof\n";
    if (!source.unbounded_variable.empty())
        std::cerr << "fzn-wstr: warning: " << source.unbounded_variable
                  << " has no bounds, and the proof holds only for its values that fit: "
                  << integer_range << '\n';
}

void print_statistics(std::ostream &out, const Source &source, const Entrants &entrants,
                      const Gathered &gathered, const Outcome &outcome, int variable_count,
                      double search_start) {
    const auto print = [&](const char *name, auto value) {
        out << "%%%mzn-stat: " << name << '=' << value << '\n';
    };
    Gecode::Search::Statistics all;
    unsigned propagators = 0;
    uint64_t network_nodes = 0;
    double network_seconds = 0;
    for (const Runner *runner : entrants.runners()) {
        all += runner->statistics();
        propagators = std::max(propagators, runner->propagator_count);
        if (runner == entrants.native.get()) continue;
        network_nodes += runner->statistics().node;
        network_seconds += runner->seconds;
    }
    print("initTime", search_start);
    print("solveTime", now() - search_start);
    print("solutions", outcome.solution_count);
    if (outcome.best && !source.constant_objective.empty())
        print("objective", source.constant_objective);
    else if (outcome.best && outcome.best->sign() != 0)
        print("objective", outcome.best->sign() * outcome.best->bound());
    print("variables", variable_count);
    print("propagators", propagators);
    print("propagations", all.propagate);
    print("nodes", all.node);
    print("failures", all.fail);
    print("restarts", all.restart);
    print("peakDepth", all.depth);
    print("wstrTables", gathered.table_count);
    print("wstrVariables", gathered.variable_count);
    print("wstrTerms", gathered.term_count);
    print("wstrNodes", network_nodes);
    print("wstrTime", network_seconds);
    out << "%%%mzn-stat-end" << std::endl;
}

// Returns false for a file that Gecode has refused.
bool solve(const std::string &path, Options &options, std::ostream &out) {
    Printer printer;
    Gecode::Rnd random(static_cast<unsigned>(options.seed()));
    Reading reading = read(path, printer, random);
    if (!reading.model) return false;
    Model &model = *reading.model;
    const int variable_count =
        model.iv.size() + model.bv.size() + model.sv.size() + model.fv.size();

    // To branch on an auxiliary variable could give one solution several times.
    const bool enumerates = model.method() == Model::SAT && std::abs(options.solutions()) != 1;
    const bool branches =
        (options.free() || !reading.has_search) && !(enumerates && model.has_auxiliaries());
    Deadline deadline(options.time());
    const double gathering_start = now();
    const Gathered gathered = try_to_gather(reading, options, branches, deadline);
    const double gathering_seconds = now() - gathering_start;
    reading.record = {};

    if (!model.failed()) {
        model.createBranchers(printer, model.solveAnnotations(), options, false, std::cerr);
        Witness::post(model);
        std::vector<Model *> twins;
        for (Model *twin : {gathered.model.get(), gathered.diver.get()}) {
            if (!twin) continue;
            twin->createBranchers(printer, model.solveAnnotations(), options, true);
            Witness::post(*twin);
            twins.push_back(twin);
        }
        model.shrink(printer, twins);
    }

    const double search_start = now();
    // A restart would come back to the solutions that are printed already.
    const bool may_restart = !enumerates;
    Entrants entrants;
    entrants.are_complete = reading.is_search_complete;
    if (!gathered.model || options.tables() == Tables::both)
        entrants.native =
            std::make_unique<Runner>(model, options, deadline, options.c_d(), may_restart);
    if (gathered.model) {
        const bool is_dear = Gecode::PropagatorGroup::all.size(*gathered.model) >
                             dear_to_clone + gathered.table_count;
        const auto runner = [&](Model &twin) {
            return std::make_unique<Runner>(twin, options, deadline, is_dear ? options.c_d() : 1,
                                            may_restart && !branches);
        };
        entrants.network = runner(*gathered.model);
        if (gathered.diver) entrants.diver = runner(*gathered.diver);
        entrants.gathering_seconds = gathering_seconds;
        entrants.has_same_search = !branches;
        entrants.favours_ceilings = gathered.covers_model;
        entrants.favours_network = gathered.has_soft_default || (branches && gathered.covers_model);
    }

    if (options.interrupt()) deadline.listen_for_interrupt();
    const Outcome outcome = race(entrants, model, reading.checker, options, printer, out);
    if (outcome.is_complete) warn_of_gaps(reading.source);
    if (options.mode() == Gecode::SM_STAT)
        print_statistics(out, reading.source, entrants, gathered, outcome, variable_count,
                         search_start);
    return true;
}

int fail(const std::string &cause) {
    std::cerr << "fzn-wstr: " << cause;
    // Gecode's message does not say what its limits are.
    const auto says = [&](const char *words) { return cause.find(words) != std::string::npos; };
    if (says("Number out of limits") && !says("Float")) std::cerr << ". " << integer_range;
    std::cerr << '\n';
    return 1;
}

} // namespace

int main(int count, char **words) {
    now();
    Options options;
    options.parse(count, words);
    if (count != 2) return fail("usage: fzn-wstr [OPTION]... FILE; see --help");
    if (options.mode() != Gecode::SM_SOLUTION && options.mode() != Gecode::SM_STAT)
        return fail("--mode must be solution or stat");
    std::ofstream file;
    if (options.output()) file.open(options.output());
    std::ostream &out = options.output() ? file : std::cout;
    try {
        if (out && !solve(words[1], options, out)) return 1;
    } catch (const Gecode::FlatZinc::Error &error) {
        return fail(error.toString());
    } catch (const Gecode::FlatZinc::AST::TypeError &error) {
        return fail(error.what());
    } catch (const std::exception &error) {
        return fail(error.what());
    }
    return out ? 0 : fail("cannot write the output");
}
