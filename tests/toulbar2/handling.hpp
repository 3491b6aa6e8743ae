// toulbar2's calls that copy, cast, save or drop a function, where the modes do not reach them.

#ifndef HANDLING_HPP
#define HANDLING_HPP

#include "mcriteria/multicfn.hpp"

#include "interface.hpp"

inline void copy_by_multicfn(WeightedCSP *problem, WeightedCSP *copy) {
    MultiCFN combined;
    combined.push_back(static_cast<WCSP *>(problem), 1.0);
    combined.makeWeightedCSP(copy);
}

// MultiCFN would cast the table to toulbar2's class of that arity.
inline bool refuses_to_copy_a_narrow_table(int arity) {
    Fixture fixture(arity, 2);
    std::vector<int> scope(arity);
    std::iota(scope.begin(), scope.end(), 0);
    const std::vector<uint32_t> sizes(arity, 2), row(arity, 1);
    wstr::toulbar2::post(fixture.host, wstr::Table::sparse(sizes, row, {3}, 5), scope);
    fixture.host->sortConstraints();
    const std::unique_ptr<WeightedCSP> copy(WeightedCSP::makeWeightedCSP(MAX_COST));
    return refuses(WSTR_UNSUPPORTED, "MultiCFN",
                   [&] { copy_by_multicfn(fixture.host, copy.get()); }) &&
           holds(fixture.solver->solve() && fixture.solver->getSolutionCost() == 3,
                 "a problem that was not copied is still solved");
}

// Of two neighbours on a ring of five one must pay 1, which only diffusion shows to cost 3.
inline void add_ring_as_a_network(Fixture &fixture) {
    for (int guard = 0; guard < 5; ++guard) {
        wstr::toulbar2::post(fixture.host, wstr::Table::dense({2, 2}, {WSTR_FORBIDDEN, 0, 0, 0}),
                             {guard, (guard + 1) % 5});
        post_native(*fixture.host, {{guard}, {{{1}, 1}}, 0});
    }
    fixture.host->sortConstraints();
    wstr::toulbar2::take_over(fixture.host);
}

inline bool refuses_to_drop_a_network(bool restores) {
    Fixture fixture(5, 2);
    add_ring_as_a_network(fixture);
    std::vector<int> dropped{3};
    if (restores) Store::store();
    if (!refuses(WSTR_UNSUPPORTED, "deconnect", [&] { fixture.host->deconnect(dropped); }))
        return false;
    if (!restores) return refuses(WSTR_UNSUPPORTED, "deconnect", [&] { fixture.solver->solve(); });
    Store::restore();
    return holds(fixture.solver->solve() && fixture.solver->getSolutionCost() == 3,
                 "restoring undoes a refused deconnect");
}

inline bool refuses_to_save_a_network() {
    Fixture fixture(5, 2);
    add_ring_as_a_network(fixture);
    std::ostringstream file;
    return refuses(WSTR_UNSUPPORTED, "cannot save", [&] { fixture.host->dump(file); }) &&
           refuses(WSTR_UNSUPPORTED, "cannot save", [&] { fixture.host->dump_CFN(file); });
}

// INCOP gives a large function only the values of its unassigned variables. The last column is
// wider than the first, so a value in the wrong column is out of range.
inline bool prices_what_incop_asks() {
    Fixture fixture(1, 2);
    std::vector<int> scope{0};
    for (const char *name : {"a", "b", "c"})
        scope.push_back(fixture.host->makeEnumeratedVariable(name, 0, 4));
    wstr::toulbar2::post(fixture.host,
                         wstr::Table::sparse({2, 5, 5, 5}, {1, 4, 3, 2, 0, 4, 3, 2}, {0, 9}, 7), scope);
    fixture.host->sortConstraints();
    fixture.host->assign(0, 1);
    auto &table = static_cast<AbstractNaryConstraint &>(*static_cast<WCSP *>(fixture.host)->getCtr(0));
    return holds(table.eval({4, 3, 2}) == 0 && table.eval({4, 3, 1}) == 7,
                 "the assigned variables are filled in");
}

inline bool check_handling() {
    return refuses_to_copy_a_narrow_table(2) && refuses_to_copy_a_narrow_table(3) &&
           refuses_to_drop_a_network(true) && refuses_to_drop_a_network(false) &&
           refuses_to_save_a_network() && prices_what_incop_asks();
}

#endif
