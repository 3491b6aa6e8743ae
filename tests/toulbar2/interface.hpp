// What the plug-in takes over, and what it refuses.

#ifndef INTERFACE_HPP
#define INTERFACE_HPP

#include <functional>
#include <iostream>
#include <memory>
#include <numeric>
#include <sstream>
#include <string>

#include "build.hpp"

class Fixture {
public:
    Fixture(int variables, Value size, ::Cost top = 100) {
        tb2init();
        ToulBar2::verbose = -2;
        solver.reset(WeightedCSPSolver::makeWeightedCSPSolver(top));
        host = solver->getWCSP();
        for (int variable = 0; variable < variables; ++variable)
            host->makeEnumeratedVariable("x" + std::to_string(variable), 0, size - 1);
    }

    // An exception from within a search leaves toulbar2's trail open.
    ~Fixture() { Store::restore(0); }

    // A table on the first variables, whose rows are v, v, ... at cost 7 - v for v below 7.
    void add_diagonal(int arity, int64_t default_cost) {
        model::Table table{std::vector<int>(arity), {}, default_cost};
        std::iota(table.scope.begin(), table.scope.end(), 0);
        for (int value = 0; value < 7; ++value) table.rows[model::Values(arity, value)] = 7 - value;
        post_native(*host, table);
    }

    std::unique_ptr<WeightedCSPSolver> solver;
    WeightedCSP *host;
};

inline bool holds(bool condition, const char *claim) {
    if (!condition) std::cout << "not so: " << claim << '\n';
    return condition;
}

inline bool refuses(wstr_status status, const std::string &cause, std::function<void()> call) {
    try {
        call();
    } catch (const wstr::Error &error) {
        const bool names_cause = std::string(error.what()).find(cause) != std::string::npos;
        return holds(error.status() == status && names_cause, cause.c_str());
    }
    return holds(false, cause.c_str());
}

inline bool takes_only_large_wide_tables() {
    Fixture fixture(8, 30);
    for (const int arity : {2, 3, 4, 8}) fixture.add_diagonal(arity, 9);
    fixture.host->sortConstraints();
    wstr::toulbar2::Options options;
    options.min_tuples = 30 * 30 * 30 * 30 + 1;
    return holds(wstr::toulbar2::take_over(fixture.host, options) == 1, "arity 8 is taken") &&
           holds(wstr::toulbar2::take_over(fixture.host) == 1, "then only arity 4 is") &&
           holds(fixture.solver->solve() && fixture.solver->getSolutionCost() == 4, "optimum 4");
}

// A table over four variables of six values. Without a twist it is a sum over pairs of neighbours.
inline void add_chain(Fixture &fixture, const std::vector<int> &scope, int64_t twist) {
    model::Table table{scope, {}, 0};
    for (int rank = 0; rank < 6 * 6 * 6 * 6; ++rank) {
        const model::Values tuple{rank % 6, rank / 6 % 6, rank / 36 % 6, rank / 216};
        for (int column = 0; column < 3; ++column)
            table.rows[tuple] += tuple[column] * tuple[column + 1] % 5;
        table.rows[tuple] += twist * (rank * rank % 11);
    }
    post_native(*fixture.host, table);
}

inline size_t taken_of_chain(int64_t twist, int other_pairs, uint64_t min_tuples) {
    Fixture fixture(4 + other_pairs, 6);
    add_chain(fixture, {0, 1, 2, 3}, twist);
    for (int other = 3; other < 3 + other_pairs; ++other)
        post_native(*fixture.host, {{other, other + 1}, {{{0, 0}, 1}}, 0});
    fixture.host->sortConstraints();
    wstr::toulbar2::Options options;
    options.min_tuples = min_tuples;
    return wstr::toulbar2::take_over(fixture.host, options);
}

inline bool leaves_what_toulbar2_does_better() {
    return holds(taken_of_chain(1, 0, 1000) == 1, "a table that is the whole problem is taken") &&
           holds(taken_of_chain(0, 0, 1000) == 0, "a sum of binary tables is left") &&
           holds(taken_of_chain(1, 10, 1000) == 0, "a small table among many others is left") &&
           holds(taken_of_chain(0, 10, 0) == 1, "min_tuples of 0 takes all");
}

// The cost functions of toulbar2's own making, once a table has three variables left.
inline int ternaries_handed_back(Value size) {
    Fixture fixture(4, size);
    ToulBar2::elimDegree_preprocessing = 3;
    fixture.add_diagonal(4, 9);
    fixture.host->sortConstraints();
    wstr::toulbar2::take_over(fixture.host);
    fixture.host->assign(0, 2);
    const int ternaries = static_cast<WCSP *>(fixture.host)->getElimTernOrder();
    return fixture.solver->solve() && fixture.solver->getSolutionCost() == 5 ? ternaries : -1;
}

// With domains of two words, and 70^40 tuples, which nothing may enumerate.
inline bool solves_a_huge_table(int64_t default_cost, int eliminated_degree) {
    Fixture fixture(40, 70);
    ToulBar2::elimDegree_preprocessing = eliminated_degree;
    fixture.add_diagonal(40, default_cost);
    fixture.host->sortConstraints();
    wstr::toulbar2::take_over(fixture.host);
    return holds(fixture.solver->solve() && fixture.solver->getSolutionCost() == 1, "optimum 1");
}

inline void decompose_with_shifted_values() {
    Fixture fixture(8, 7);
    ToulBar2::btdMode = 1;
    fixture.host->makeEnumeratedVariable("shifted", 5, 9);
    for (const std::vector<int> &scope : {std::vector<int>{0, 1, 2, 3}, {2, 3, 4, 5}})
        wstr::toulbar2::post(fixture.host,
                             wstr::Table::sparse({7, 7, 7, 7}, {0, 0, 0, 0, 1, 1, 1, 1}, {3, 3}, 0),
                             scope);
    fixture.host->sortConstraints();
    fixture.solver->solve();
}

inline bool adds_a_constant() {
    Fixture fixture(1, 2);
    wstr::toulbar2::post(fixture.host, wstr::Table::dense({}, {5}), {});
    return holds(fixture.host->getLb() == 5, "a table of arity 0 raises the lower bound");
}

inline bool refuses_misuse() {
    using wstr::toulbar2::post;
    Fixture fixture(2, 2);
    WeightedCSP *host = fixture.host;
    host->makeEnumeratedVariable("three", 0, 2);
    host->makeIntervalVariable("interval", 0, 1);
    const wstr::Table table = wstr::Table::dense({2, 2}, {0, 1, 2, 3});
    bool passed = refuses(WSTR_NULL_POINTER, "null", [&] { post(nullptr, table, {0, 1}); });
    passed &= refuses(WSTR_OUT_OF_RANGE, "4 does not exist", [&] { post(host, table, {0, 4}); });
    passed &= refuses(WSTR_OUT_OF_RANGE, "-1 does not exist", [&] { post(host, table, {-1, 0}); });
    passed &= refuses(WSTR_INVALID_ARGUMENT, "has 3 values", [&] { post(host, table, {0, 2}); });
    passed &= refuses(WSTR_UNSUPPORTED, "interval", [&] { post(host, table, {0, 3}); });
    passed &= refuses(WSTR_INVALID_ARGUMENT, "", [&] { post(host, table, {0}); });
    Store::store();
    passed &= refuses(WSTR_UNSUPPORTED, "before", [&] { post(host, table, {0, 1}); });
    Store::restore();
    ToulBar2::bilevel = 1;
    passed &= refuses(WSTR_UNSUPPORTED, "bilevel", [&] { wstr::toulbar2::take_over(host); });
    ToulBar2::bilevel = 0;
    passed &= holds(host->numberOfConstraints() == 0, "a refusal adds nothing");
    post(host, table, {0, 1});
    std::ostringstream file;
    return refuses(WSTR_UNSUPPORTED, "cannot save", [&] { host->dump(file); }) && passed;
}

inline bool check_interface() {
    return takes_only_large_wide_tables() && solves_a_huge_table(100, -1) &&
           solves_a_huge_table(9, -1) && solves_a_huge_table(100, 3) && adds_a_constant() &&
           solves_a_huge_table(9, 3) && leaves_what_toulbar2_does_better() &&
           holds(ternaries_handed_back(30) == 1, "a small ternary is handed back") &&
           holds(ternaries_handed_back(31) == 0, "a large one is not") &&
           refuses(WSTR_UNSUPPORTED, "start at the same", decompose_with_shifted_values) &&
           refuses_misuse();
}

#endif
