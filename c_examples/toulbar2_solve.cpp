// toulbar2 with libwstr plugged in. Without the call of take_over, this is a plain libtb2 program.

#include <iomanip>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <string>

#include <wstr/toulbar2.hpp>

namespace {

const char *const usage =
    "usage: toulbar2_solve [--native | --small] [--mpi] [--verbose] FILE\n"
    "  FILE       a .wcsp, .cfn, .uai or .LG file, perhaps with .gz, .bz2 or .xz after that\n"
    "  --native   leave all tables to toulbar2, for comparison\n"
    "  --small    take over small wide tables too\n"
    "  --mpi      search in parallel, under mpirun\n"
    "  --verbose  show toulbar2's progress\n";

struct Arguments {
    bool native = false;
    bool small = false;
    bool mpi = false;
    bool verbose = false;
    std::string path;
};

bool parse(int count, char **words, Arguments &arguments) {
    for (int index = 1; index < count; ++index) {
        const std::string word = words[index];
        if (word == "--native") arguments.native = true;
        else if (word == "--small") arguments.small = true;
        else if (word == "--mpi") arguments.mpi = true;
        else if (word == "--verbose") arguments.verbose = true;
        else if (word.empty() || word[0] == '-' || !arguments.path.empty()) return false;
        else arguments.path = word;
    }
    return !arguments.path.empty();
}

bool strip_suffix(std::string &name, const std::string &suffix) {
    const size_t rest = name.size() - suffix.size();
    if (name.size() < suffix.size() || name.compare(rest, suffix.size(), suffix) != 0) return false;
    name.resize(rest);
    return true;
}

// libtb2 does not guess a file's format.
void announce_format(std::string name) {
    ToulBar2::gz = strip_suffix(name, ".gz");
    ToulBar2::bz2 = strip_suffix(name, ".bz2");
    ToulBar2::xz = strip_suffix(name, ".xz");
    ToulBar2::cfn = strip_suffix(name, ".cfn");
    ToulBar2::uai = strip_suffix(name, ".uai") ? 1 : strip_suffix(name, ".LG") ? 2 : 0;
    ToulBar2::bayesian = ToulBar2::uai != 0;
}

// In the file's own units. For a probabilistic model that is the energy.
void print_optimum(WeightedCSPSolver &solver) {
    std::cout << "Optimum: " << std::fixed;
    if (ToulBar2::uai) {
        const TLogProb shifted = solver.getWCSP()->Cost2LogProb(solver.getSolutionCost());
        std::cout << std::setprecision(6) << -(shifted + ToulBar2::markov_log) << '\n';
    } else {
        std::cout << std::setprecision(static_cast<int>(ToulBar2::decimalPoint))
                  << solver.getSolutionValue() << '\n';
    }
}

// In a parallel search every process reads the problem and plugs in, and the first reports.
void solve(const Arguments &arguments, bool reports) {
    ToulBar2::verbose = arguments.verbose && reports ? 0 : -2;
    announce_format(arguments.path);
    tb2checkOptions();
    const std::unique_ptr<WeightedCSPSolver> solver(
        WeightedCSPSolver::makeWeightedCSPSolver(MAX_COST));
    wstr::toulbar2::Options options;
    if (arguments.small) options.min_tuples = 0;
    size_t tables = 0;
    bool is_solved = false;
    try {
        solver->read_wcsp(arguments.path.c_str());
        if (!arguments.native) tables = wstr::toulbar2::take_over(solver->getWCSP(), options);
        is_solved = solver->solve();
    } catch (const Contradiction &) {
        // The problem was found infeasible while it was read.
    }
    if (!reports) return;
    if (is_solved) print_optimum(*solver);
    else std::cout << "No solution\n";
    std::cout << "Tables taken over: " << tables << "\nNodes: " << solver->getNbNodes() << std::endl;
}

void solve_in_parallel(const Arguments &arguments) {
#ifdef OPENMPI
    mpi::environment environment;
    mpi::communicator world;
    ToulBar2::parallel = world.size() > 1;
    solve(arguments, world.rank() == WeightedCSPSolver::MASTER);
#else
    throw std::runtime_error("cannot solve " + arguments.path + " with --mpi: this toulbar2 was "
                             "built without MPI");
#endif
}

} // namespace

int main(int count, char **words) {
    Arguments arguments;
    if (!parse(count, words, arguments)) {
        std::cerr << usage;
        return 2;
    }
    try {
        tb2init();
        if (arguments.mpi) solve_in_parallel(arguments);
        else solve(arguments, true);
        return 0;
    } catch (const std::exception &error) {
        std::cerr << "toulbar2_solve: " << error.what() << '\n';
        return 2;
    }
}
