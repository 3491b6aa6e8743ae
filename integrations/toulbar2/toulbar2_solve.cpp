// toulbar2 with libwstr plugged in. Without the call of take_over, this is a plain libtb2 program.

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include <wstr/toulbar2.hpp>

namespace {

const char *const usage =
    "usage: toulbar2_solve [--native | --small] [--eliminate] [--mpi] [--verbose] FILE\n"
    "  FILE         a .wcsp, .cfn, .uai or .LG file, perhaps with .gz, .bz2 or .xz after that\n"
    "  --native     leave all tables to toulbar2, for comparison\n"
    "  --small      take over all wide tables, even those that toulbar2 handles better\n"
    "  --eliminate  have toulbar2 eliminate the variables with 3 neighbours or fewer\n"
    "  --mpi        search in parallel, under mpirun\n"
    "  --verbose    show toulbar2's progress\n";

struct Arguments {
    bool native = false;
    bool small = false;
    bool eliminates = false;
    bool mpi = false;
    bool verbose = false;
    std::string path;
};

bool parse(int count, char **words, Arguments &arguments) {
    for (int index = 1; index < count; ++index) {
        const std::string word = words[index];
        if (word == "--native") arguments.native = true;
        else if (word == "--small") arguments.small = true;
        else if (word == "--eliminate") arguments.eliminates = true;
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
        // Adding 0 turns the -0 of a maximisation into 0.
        std::cout << std::setprecision(static_cast<int>(ToulBar2::decimalPoint))
                  << solver.getSolutionValue() + 0.0L << '\n';
    }
}

// What toulbar2 holds once a file is read, unless that alone shows it to have no solution.
struct Loaded {
    std::unique_ptr<WeightedCSPSolver> solver;
    bool is_feasible = true;
    // Set if libwstr read the file, and so knows its units.
    std::optional<wstr::Problem> problem;
};

// For a .cfn file that toulbar2's own reader has spoilt.
Loaded load_by_libwstr(const std::string &path) {
    Loaded loaded;
    const wstr::Problem &problem = loaded.problem.emplace(wstr::Problem::read(path));
    const wstr_problem_info &info = problem.describe();
    ToulBar2::cfn = false;
    ToulBar2::setCostMultiplier(1);
    if (info.upper_bound > MAX_COST && info.upper_bound != WSTR_FORBIDDEN)
        throw std::runtime_error("the costs of " + path + " are too large for toulbar2");
    loaded.solver.reset(WeightedCSPSolver::makeWeightedCSPSolver(
        std::clamp<wstr::Cost>(info.upper_bound, 1, MAX_COST)));
    WeightedCSP &host = *loaded.solver->getWCSP();
    try {
        for (uint32_t variable = 0; variable < info.variable_count; ++variable)
            host.makeEnumeratedVariable("x" + std::to_string(variable), 0,
                                        static_cast<Value>(info.sizes[variable]) - 1);
        host.increaseLb(std::min<wstr::Cost>(info.constant, MAX_COST));
        for (uint32_t number = 0; number < info.constraint_count; ++number) {
            const wstr::ScopedTable part = problem.constraint(number);
            const std::vector<int> scope(part.scope.begin(), part.scope.end());
            wstr::toulbar2::post(&host, part.table, scope);
        }
        host.sortConstraints();
        loaded.is_feasible = info.upper_bound > 0;
    } catch (const Contradiction &) {
        loaded.is_feasible = false;
    }
    return loaded;
}

// toulbar2 would make an arbitrary number of variables of a file that ends before their count.
void refuse_blank(const std::string &path) {
    const bool is_compressed = ToulBar2::gz || ToulBar2::bz2 || ToulBar2::xz;
    if (is_compressed || !std::filesystem::is_regular_file(path)) return;
    std::ifstream file(path);
    std::string word;
    if (file && !(file >> word >> word))
        throw std::runtime_error(path + " ends before its number of variables");
}

// toulbar2 takes text that it cannot parse for a problem without variables, and would solve that.
void confirm_empty(const std::string &path) {
    if (wstr::Problem::read(path).describe().variable_count > 0)
        throw std::runtime_error("toulbar2 cannot read " + path +
                                 ": make a .wcsp file of it with `wstr convert`");
}

Loaded load(const std::string &path) {
    if (!ToulBar2::cfn) refuse_blank(path);
    Loaded loaded;
    loaded.solver.reset(WeightedCSPSolver::makeWeightedCSPSolver(MAX_COST));
    try {
        loaded.solver->read_wcsp(path.c_str());
    } catch (const Contradiction &) {
        loaded.is_feasible = false;
    }
    if (!ToulBar2::cfn && loaded.solver->getWCSP()->numberOfVariables() == 0) confirm_empty(path);
    if (!ToulBar2::cfn || wstr::toulbar2::mend_dense_cfn(loaded.solver->getWCSP())) return loaded;
    loaded.solver.reset();
    return load_by_libwstr(path);
}

// In a parallel search every process reads the problem and plugs in, and the first reports.
void solve(const Arguments &arguments, bool reports) {
    ToulBar2::verbose = arguments.verbose && reports ? 0 : -2;
    if (arguments.eliminates) ToulBar2::elimDegree_preprocessing = 3;
    announce_format(arguments.path);
    tb2checkOptions();
    const Loaded loaded = load(arguments.path);
    WeightedCSPSolver &solver = *loaded.solver;
    wstr::toulbar2::Options options;
    if (arguments.small) options.min_tuples = 0;
    size_t tables = 0;
    bool is_solved = false;
    try {
        if (loaded.is_feasible && !arguments.native)
            tables = wstr::toulbar2::take_over(solver.getWCSP(), options);
        if (ToulBar2::verbose >= 0) std::cout << "Tables taken over: " << tables << std::endl;
        is_solved = loaded.is_feasible && solver.solve();
    } catch (const Contradiction &) {
        // A table whose variables were all assigned has no allowed tuple.
    }
    if (!reports) return;
    if (!is_solved) std::cout << "No solution\n";
    else if (!loaded.problem) print_optimum(solver);
    else std::cout << "Optimum: " << loaded.problem->amount(solver.getSolutionCost()) << '\n';
    std::cout << "Tables taken over: " << tables << "\nNodes: " << solver.getNbNodes() << std::endl;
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
