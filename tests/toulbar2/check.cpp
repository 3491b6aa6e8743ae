// Checks the plug-in against enumeration and against toulbar2 alone.
//
//     toulbar2_check modes SEEDS [MODE]   every mode of one process, or just one
//     toulbar2_check parallel SEED MODE   `best-first`, `vns` or `grid`, under mpirun
//     toulbar2_check interface            what is taken over, what is refused, and the bounds
//     toulbar2_check handling             toulbar2's calls that copy, save or drop a function
//     toulbar2_check joins SEEDS          grids in a network, alone and beside a linear constraint

#include <cmath>
#include <iostream>
#include <memory>
#include <sstream>
#include <string>

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bounds.hpp"
#include "build.hpp"
#include "handling.hpp"
#include "interface.hpp"
#include "joins.hpp"
#include "modes.hpp"

namespace {

struct Answer {
    enum Kind { died, refused, mispriced, infeasible, found } kind;
    long double value = 0;

    bool operator==(const Answer &other) const {
        return kind == other.kind && std::abs(value - other.value) < 1e-3;
    }
    friend std::ostream &operator<<(std::ostream &out, const Answer &answer) {
        const char *const names[] = {"died", "refused", "mispriced", "infeasible", "found"};
        return out << names[answer.kind] << ' ' << std::fixed << answer.value;
    }
};

Answer by_enumeration(const model::Problem &problem, const Mode &mode) {
    if (mode.question == Question::count) {
        long double count = 0;
        problem.enumerate(problem.top, [&](int64_t) { ++count; });
        return {Answer::found, count};
    }
    if (mode.question == Question::log_partition) {
        long double sum = 0;
        const long double unit = mode.shape.unit;
        problem.enumerate(problem.top, [&](int64_t cost) { sum += std::exp(-cost / unit); });
        return sum > 0 ? Answer{Answer::found, std::log(sum)} : Answer{Answer::infeasible};
    }
    int64_t best = problem.top;
    problem.enumerate(best, [&](int64_t cost) { best = cost; });
    if (best == problem.top) return {Answer::infeasible};
    return {Answer::found, mode.question == Question::broken_after_deconnecting ? 0 : 1.0L * best};
}

// toulbar2 prints its count of solutions, and offers it only to subclasses.
struct Counting : Solver {
    static long double count(WeightedCSPSolver &solver) {
        std::ostringstream digits;
        digits << static_cast<Solver &>(solver).*&Counting::nbSol;
        return std::stold(digits.str());
    }
};

using OwnedSolver = std::unique_ptr<WeightedCSPSolver>;

Answer optimum_of_copy(WeightedCSP &host, const model::Problem &problem) {
    const OwnedSolver copy(WeightedCSPSolver::makeWeightedCSPSolver(MAX_COST));
    copy_by_multicfn(&host, copy->getWCSP());
    if (!copy->solve()) return {Answer::infeasible};
    const std::vector<Value> solution = copy->getSolution();
    const long double value = copy->getSolutionValue();
    const bool is_priced_right = problem.cost({solution.begin(), solution.end()}) == value;
    return {is_priced_right ? Answer::found : Answer::mispriced, value};
}

// The outer problem has no costs, and only solutions of the inner one that are optimal suit it.
Answer optimum_when_nested(WeightedCSP &inner, const model::Problem &problem, int64_t optimum) {
    const OwnedSolver outer(WeightedCSPSolver::makeWeightedCSPSolver(1));
    std::vector<int> scope;
    for (const model::Values &values : problem.domains)
        scope.push_back(outer->getWCSP()->makeEnumeratedVariable(
            inner.getName(static_cast<int>(scope.size())), 0, values.back()));
    outer->getWCSP()->postWeightedCSPConstraint(scope, &inner, nullptr, 0, optimum + 1);
    outer->getWCSP()->sortConstraints();
    if (!outer->solve()) return {Answer::infeasible};
    const std::vector<Value> solution = outer->getSolution();
    return {Answer::found, 1.0L * problem.cost({solution.begin(), solution.end()})};
}

Answer broken_after_deconnecting(WeightedCSPSolver &solver, const model::Problem &problem) {
    std::vector<int> dropped{0};
    solver.getWCSP()->deconnect(dropped);
    if (!solver.solve()) return {Answer::infeasible};
    const std::vector<Value> found = solver.getSolution();
    const auto is_broken = [&](const model::Table &table) {
        const model::Values tuple = model::restrict_to({found.begin(), found.end()}, table.scope);
        return !std::count(table.scope.begin(), table.scope.end(), 0) &&
               model::cost_of(table, tuple) >= problem.top;
    };
    const auto broken = std::count_if(problem.tables.begin(), problem.tables.end(), is_broken);
    return {Answer::found, 1.0L * broken};
}

// These questions are put only where there is a solution.
Answer ask_of_feasible(WeightedCSPSolver &solver, const model::Problem &problem, Question question) {
    const Answer best = by_enumeration(problem, modes.front());
    if (best.kind != Answer::found) return best;
    if (question == Question::optimum_of_copy) return optimum_of_copy(*solver.getWCSP(), problem);
    if (question == Question::optimum_when_nested)
        return optimum_when_nested(*solver.getWCSP(), problem, static_cast<int64_t>(best.value));
    return broken_after_deconnecting(solver, problem);
}

bool may_be_refused(Question question) {
    return question == Question::optimum_of_copy || question == Question::broken_after_deconnecting;
}

Answer ask(WeightedCSPSolver &solver, const model::Problem &problem, Question question) {
    if (may_be_refused(question) || question == Question::optimum_when_nested)
        return ask_of_feasible(solver, problem, question);
    bool is_solved = solver.solve();
    if (question == Question::count) return {Answer::found, Counting::count(solver)};
    if (question == Question::log_partition)
        return std::isinf(ToulBar2::logZ) ? Answer{Answer::infeasible}
                                          : Answer{Answer::found, ToulBar2::logZ};
    if (question == Question::optimum_twice && is_solved) {
        WeightedCSP &host = *solver.getWCSP();
        host.setUb(solver.getSolutionCost() + 1);
        host.initSolutionCost();
        is_solved = solver.solve(false);
    }
    if (!is_solved) return {Answer::infeasible};
    const std::vector<Value> solution = solver.getSolution();
    const bool is_priced_right =
        problem.cost({solution.begin(), solution.end()}) == solver.getSolutionCost();
    return {is_priced_right ? Answer::found : Answer::mispriced, 1.0L * solver.getSolutionCost()};
}

Answer by_toulbar2(const model::Problem &problem, const Mode &mode, Plugging plugging) {
    try {
        tb2init();
        ToulBar2::verbose = -2;
        mode.configure();
        tb2checkOptions();
        const OwnedSolver solver(WeightedCSPSolver::makeWeightedCSPSolver(problem.top));
        build(*solver->getWCSP(), problem, plugging);
        mode.configure_late();
        return ask(*solver, problem, mode.question);
    } catch (const Contradiction &) {
        return {mode.question == Question::count ? Answer::found : Answer::infeasible};
    } catch (const BadConfiguration &) {
        return {Answer::refused};
    } catch (const wstr::Error &error) {
        if (error.status() != WSTR_UNSUPPORTED || !may_be_refused(mode.question)) throw;
        return {Answer::refused};
    }
}

// toulbar2 keeps state in static variables, so each run gets a process. One that loops dies.
Answer in_child(const model::Problem &problem, const Mode &mode, Plugging plugging) {
    int ends[2];
    if (pipe(ends) != 0) throw std::runtime_error("no pipe");
    std::cout.flush();
    const pid_t child = fork();
    if (child < 0) throw std::runtime_error("no process");
    Answer answer{Answer::died};
    if (child == 0) {
        const rlimit cpu_seconds{5, 5};
        setrlimit(RLIMIT_CPU, &cpu_seconds);
        std::cout.setstate(std::ios::failbit);
        answer = by_toulbar2(problem, mode, plugging);
        _exit(write(ends[1], &answer, sizeof answer) == sizeof answer ? 0 : 1);
    }
    close(ends[1]);
    if (read(ends[0], &answer, sizeof answer) != sizeof answer) answer = {Answer::died};
    close(ends[0]);
    waitpid(child, nullptr, 0);
    return answer;
}

// The plug-in must give the true answer, unless toulbar2 alone refuses the problem or gives the
// same wrong one, or the plug-in may refuse the question. A third of the runs must find the answer,
// or the mode has not been tried.
bool check_mode(const Mode &mode, unsigned seeds) {
    const std::pair<Plugging, const char *> pluggings[] = {
        {Plugging::take_over, "take_over"},
        {Plugging::take_apart, "take_over without diffusion"},
        {Plugging::post, "post"},
        {Plugging::post_and_take, "post and take_over"}};
    const size_t runs = std::size(pluggings) * seeds;
    unsigned wrong = 0, solved = 0;
    for (unsigned seed = 0; seed < seeds; ++seed) {
        const model::Problem problem = model::Generator(seed, mode.shape).problem();
        const Answer truth = by_enumeration(problem, mode);
        const Answer alone = in_child(problem, mode, Plugging::none);
        if (!(alone == truth) && alone.kind != Answer::refused)
            std::cout << mode.name << ", seed " << seed << ", toulbar2's own fault: " << alone
                      << "; enumeration: " << truth << '\n';
        for (const auto &[plugging, name] : pluggings) {
            const Answer plugged = in_child(problem, mode, plugging);
            solved += plugged == truth && truth.kind == Answer::found;
            if (plugged == truth || plugged == alone) continue;
            if (plugged.kind == Answer::refused && may_be_refused(mode.question)) continue;
            ++wrong;
            std::cout << mode.name << ", seed " << seed << ", " << name << ": " << plugged
                      << "; alone: " << alone << "; enumeration: " << truth << '\n';
        }
    }
    std::cout << mode.name << ": " << solved << " of " << runs << " solved, " << wrong
              << " wrong" << std::endl;
    return wrong == 0 && 3 * solved >= runs;
}

bool check_modes(unsigned seeds, const std::string &only) {
    unsigned tried = 0, passed = 0;
    for (const Mode &mode : modes) {
        if (!only.empty() && only != mode.name) continue;
        ++tried;
        // A grid takes longer to enumerate.
        passed += check_mode(mode, mode.shape.grid_arity > 0 ? (seeds + 4) / 5 : seeds);
    }
    return tried > 0 && passed == tried;
}

#ifdef OPENMPI
// One problem for the whole job, since toulbar2 leaves messages unread when a search ends.
bool check_parallel(unsigned seed, const std::string &method) {
    mpi::environment environment;
    const mpi::communicator world;
    const Mode best_first{"best-first", [] { ToulBar2::parallel = true; }};
    const Mode vns{"vns", [] {
                       ToulBar2::parallel = true;
                       search_neighbourhoods(RPDGVNS, MASTERCLUSTERRAND);
                   }};
    const Mode joined{"grid", best_first.configure, Question::optimum, grid};
    const Mode &mode = method == vns.name ? vns : method == joined.name ? joined : best_first;
    const model::Problem problem = model::Generator(seed, mode.shape).problem();
    const Plugging plugging = seed % 2 ? Plugging::take_over : Plugging::post;
    const Answer answer = by_toulbar2(problem, mode, plugging);
    if (world.rank() != WeightedCSPSolver::MASTER) return true;
    const Answer truth = by_enumeration(problem, mode);
    std::cout << answer << "; enumeration: " << truth << std::endl;
    return world.size() > 1 && answer == truth;
}
#else
bool check_parallel(unsigned, const std::string &) { return false; }
#endif

} // namespace

int main(int count, char **words) {
    const std::vector<std::string> arguments(words + 1, words + count);
    if (arguments.at(0) == "interface") return check_interface() && check_bounds() ? 0 : 1;
    if (arguments[0] == "handling") return check_handling() ? 0 : 1;
    const std::string mode = count > 3 ? arguments[2] : "";
    const unsigned number = static_cast<unsigned>(std::stoul(arguments.at(1)));
    if (arguments[0] == "joins") return check_joins(number) ? 0 : 1;
    if (arguments[0] == "parallel") return check_parallel(number, mode) ? 0 : 1;
    return check_modes(number, mode) ? 0 : 1;
}
