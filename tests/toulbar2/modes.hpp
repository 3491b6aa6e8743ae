// The ways of running toulbar2 under which the plug-in is tried.

#ifndef MODES_HPP
#define MODES_HPP

#include <vector>

#include "toulbar2lib.hpp"

#include "model.hpp"

enum class Question {
    optimum,
    // The optimum, found once more by the same solver after its upper bound is raised.
    optimum_twice,
    // The optimum of a copy that MultiCFN makes.
    optimum_of_copy,
    // The optimum, as the least bound that suits the problem when it is a constraint of another.
    optimum_when_nested,
    // How many tables on other variables a solution breaks, once the first is deconnected.
    broken_after_deconnecting,
    count,
    log_partition
};

struct Mode {
    const char *name;
    void (*configure)();
    Question question = Question::optimum;
    model::Shape shape = {};
    // What the program sets only after it has called the plug-in.
    void (*configure_late)() = [] {};
};

inline void decompose(int method) {
    ToulBar2::btdMode = method;
#ifdef BOOST
    // toulbar2 passes the choice of an ordering heuristic in place of a file's name.
    ToulBar2::varOrder = reinterpret_cast<char *>(MIN_FILL);
#endif
}

inline void count_solutions() {
    ToulBar2::allSolutions = LONGLONG_MAX;
    ToulBar2::hbfs = 0;
}

inline void search_neighbourhoods(SearchMethod method, VNSVariableHeuristic heuristic) {
    ToulBar2::searchMethod = method;
    ToulBar2::vnsNeighborVarHeur = heuristic;
    ToulBar2::lds = 4;
    ToulBar2::restart = LONGLONG_MAX;
}

// For the modes in which toulbar2 itself mistakes values for indices.
inline const model::Shape from_zero{13, false, 0, true};

// For the calls in which toulbar2 also drops global cost functions.
inline const model::Shape tables_only{9, false, 0, true, false, false};

inline const model::Shape in_eighths{13, false, 8, false, true};

// For small tables, which are taken only for the joins.
inline const model::Shape grid{0, false, 0, true, false, false, 2};
inline const model::Shape grid_in_eighths{0, false, 8, true, true, false, 2};

inline const std::vector<Mode> modes{
    {"defaults", [] {}},
    {"depth-first", [] { ToulBar2::hbfs = 0; }},
    {"nc", [] { ToulBar2::LcLevel = LC_NC, ToulBar2::preprocessFunctional = 0; }},
    {"ac", [] { ToulBar2::LcLevel = LC_AC; }},
    {"full-dee", [] { ToulBar2::DEE = 3; }, Question::optimum, from_zero},
    {"restarts", [] { ToulBar2::restart = 1000, ToulBar2::weightedTightness = 1; }},
    {"lds", [] { ToulBar2::lds = 2; }},
    {"generic-elimination", [] { ToulBar2::elimDegree_preprocessing = 5; }},
    {"hidden-encoding", [] { ToulBar2::hve = 1000; }},
    {"pairwise", [] { ToulBar2::hve = 1000, ToulBar2::pwc = 1; }},
    {"trws", [] { ToulBar2::trwsAccuracy = 0.001; }, Question::optimum, from_zero},
    {"pils", [] { ToulBar2::pils_cmd = "1 0 0.333 10 50 100 0.1 0.5 0.1 0.1"; }},
    {"singleton", [] { ToulBar2::singletonConsistency = 100; }},
    {"incop", [] { ToulBar2::incop_cmd = "0 1 1 idwa 200 cv v 0 20 1 0 0"; }},
    // With this it asks for the cost of each tuple that it meets, and writes out no table.
    {"incop-by-calls",
     [] { ToulBar2::incop_cmd = "0 1 1 idwa 200 cv v 0 20 1 0 0", ToulBar2::preprocessNary = 3; }},
    {"vac", [] { ToulBar2::vac = 1; }},
    {"vac-in-search", [] { ToulBar2::vac = 100; }},
    {"vac-integrality", [] { ToulBar2::vac = 1, ToulBar2::FullEAC = true; }},
    {"btd", [] { decompose(1); }, Question::optimum, from_zero},
    {"btd-depth-first", [] { decompose(1), ToulBar2::hbfs = 0; }, Question::optimum, from_zero},
    {"btd-adaptive", [] { decompose(1), ToulBar2::heuristicFreedom = true; },
     Question::optimum, from_zero},
    {"rds-btd", [] { decompose(2); }, Question::optimum, from_zero},
    {"rds-path", [] { decompose(3); }, Question::optimum, from_zero},
#ifdef BOOST
    {"vns", [] { search_neighbourhoods(DGVNS, CLUSTERRAND); }},
#endif
    {"multiplier", [] { ToulBar2::setCostMultiplier(8); }, Question::optimum, in_eighths},
    {"late-btd", [] {}, Question::optimum, from_zero, [] { decompose(1); }},
    {"late-elimination", [] {}, Question::optimum, {},
     [] { ToulBar2::elimDegree_preprocessing = 5; }},
    {"late-rds", [] {}, Question::optimum, from_zero, [] { decompose(2); }},
    {"late-hidden-encoding", [] {}, Question::optimum, {}, [] { ToulBar2::hve = 1000; }},
    {"multicfn", [] {}, Question::optimum_of_copy, tables_only},
    {"nested", [] {}, Question::optimum_when_nested, tables_only},
    {"deconnect",
     [] { ToulBar2::DEE = 0, ToulBar2::elimDegree = -1, ToulBar2::preprocessFunctional = 0; },
     Question::broken_after_deconnecting, tables_only},
    {"twice", [] {}, Question::optimum_twice},
    {"static-order", [] { ToulBar2::Static_variable_ordering = true; }},
    {"grid", [] {}, Question::optimum, grid},
    {"grid-restarts", [] { ToulBar2::restart = 1000, ToulBar2::hbfs = 0; },
     Question::optimum, grid},
    {"grid-multiplier", [] { ToulBar2::setCostMultiplier(8); }, Question::optimum, grid_in_eighths},
    {"grid-late-btd", [] {}, Question::optimum, grid, [] { decompose(1); }},
    {"grid-twice", [] {}, Question::optimum_twice, grid},
    {"count", count_solutions, Question::count, {9}},
    {"late-count", [] {}, Question::count, {9}, [] { count_solutions(), tb2checkOptions(); }},
    {"count-btd", [] { count_solutions(), decompose(1); }, Question::count, {10, true}},
    {"partition",
     [] { ToulBar2::isZ = true, ToulBar2::hbfs = 0, ToulBar2::NormFactor = 1e6; },
     Question::log_partition,
     {8, false, 1000000}},
};

#endif
