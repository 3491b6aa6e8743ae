// Grids whose tables are gathered for the joins, alone and beside a linear constraint.

#ifndef JOINS_HPP
#define JOINS_HPP

#include "interface.hpp"

enum class Beside { nothing, quota_before, quota_after };

struct Outcome {
    bool is_gathered;
    // The lower bound before search, its backtracks, and the cost of its solution or `top`.
    int64_t bound, backtracks, cost;
    model::Values solution;
};

inline int64_t least_cost(const model::Problem &problem) {
    int64_t best = problem.top;
    problem.enumerate(best, [&](int64_t cost) { best = cost; });
    return best;
}

inline Outcome solve_grid(const model::Problem &problem, Beside beside,
                          const wstr::toulbar2::Options &options) {
    Fixture fixture(static_cast<int>(problem.domains.size()), 2, problem.top);
    WeightedCSP &host = *fixture.host;
    Outcome outcome{false, problem.top, 0, problem.top, {}};
    try {
        for (const model::Table &table : problem.tables) post_native(host, table);
        if (beside == Beside::quota_before) post_quota(host, problem.quotas.at(0), problem.top);
        host.sortConstraints();
        wstr::toulbar2::take_over(&host, options);
        outcome.is_gathered = host.numberOfConnectedConstraints() <= 2;
        if (beside == Beside::quota_after) post_quota(host, problem.quotas.at(0), problem.top);
        host.propagate();
        outcome.bound = host.getLb();
        if (!fixture.solver->solve()) return outcome;
    } catch (const Contradiction &) {
        return outcome;
    }
    const std::vector<Value> solution = fixture.solver->getSolution();
    outcome.solution.assign(solution.begin(), solution.end());
    outcome.cost = problem.cost(outcome.solution);
    outcome.backtracks = fixture.solver->getNbBacktracks();
    return outcome;
}

// Two more of the variables must be 1 than are in `solution`, which cuts that off.
inline model::Problem with_quota(model::Problem problem, const model::Values &solution) {
    std::vector<int> scope(solution.size());
    std::iota(scope.begin(), scope.end(), 0);
    const int ones = static_cast<int>(std::count(solution.begin(), solution.end(), 1));
    problem.quotas.push_back({scope, 1, ones + 2, problem.top});
    return problem;
}

// Tables of arity 2 are small. Those of arity 4 are taken as wide ones.
inline bool check_grids(int arity, unsigned seeds) {
    wstr::toulbar2::Options options;
    if (arity > 3) options.min_tuples = 0;
    wstr::toulbar2::Options apart = options;
    apart.diffuses = false;
    unsigned alone = 0, before = 0, after = 0;
    bool passed = true;
    for (unsigned seed = 0; seed < seeds; ++seed) {
        const model::Problem problem =
            model::Generator(seed, {0, false, 0, true, false, false, arity}).problem();
        const int64_t optimum = least_cost(problem);
        const Outcome first = solve_grid(problem, Beside::nothing, options);
        passed &= holds(first.cost == optimum, "a grid keeps its optimum");
        if (!first.is_gathered || optimum == problem.top) continue;
        ++alone;
        passed &= holds(first.bound == optimum, "the joins prove the optimum at the root") &&
                  holds(first.backtracks == 0, "toulbar2 is led straight to it") &&
                  holds(!solve_grid(problem, Beside::nothing, apart).is_gathered,
                        "without `diffuses` there is no network");
        const model::Problem cut = with_quota(problem, first.solution);
        const int64_t dearer = least_cost(cut);
        for (const Beside beside : {Beside::quota_before, Beside::quota_after}) {
            const Outcome outcome = solve_grid(cut, beside, options);
            passed &= holds(outcome.cost == dearer, "a grid and a quota keep their optimum");
            (beside == Beside::quota_before ? before : after) += outcome.is_gathered;
        }
    }
    std::cout << "arity " << arity << ", of " << seeds << " gathered: " << alone << " alone, "
              << before << " after a quota, " << after << " before one\n";
    return passed && holds(3 * alone >= seeds && after == alone, "grids are gathered") &&
           (arity > 3 ? holds(2 * before >= alone, "wide tables are gathered beside a quota")
                      : holds(before == 0, "small tables are left beside a quota"));
}

inline bool check_joins(unsigned seeds) { return check_grids(2, seeds) && check_grids(4, seeds); }

#endif
