// The lower bounds that toulbar2 gets from wide tables, under each of its consistencies.

#ifndef BOUNDS_HPP
#define BOUNDS_HPP

#include "interface.hpp"

// Two tables make seven Booleans equal, and meet in `joint`. One end pays 1 for false and the
// other 1 for true, so the optimum is 1. Neither table sees that alone.
inline ::Cost bound_of_two_tables(int joint, LcLevelType level, bool diffuses) {
    Fixture fixture(7, 2);
    ToulBar2::LcLevel = level;
    std::vector<int> rest;
    for (int variable = 0; variable < 7; ++variable)
        if (variable != joint) rest.push_back(variable);
    for (const int side : {0, 3}) {
        post_native(*fixture.host, {{rest[side], rest[side + 1], rest[side + 2], joint},
                                    {{{0, 0, 0, 0}, 0}, {{1, 1, 1, 1}, 0}},
                                    100});
        post_native(*fixture.host, {{rest[side]}, {{{side / 3}, 1}}, 0});
    }
    fixture.host->sortConstraints();
    wstr::toulbar2::Options options;
    options.min_tuples = 0;
    options.diffuses = diffuses;
    wstr::toulbar2::take_over(fixture.host, options);
    fixture.host->propagate();
    return fixture.host->getLb();
}

// Of two neighbours on a ring of five, one must pay 1. Halves of a unit prove 2.5, and so 3.
inline ::Cost bound_of_ring(bool diffuses) {
    Fixture fixture(5, 2);
    for (int guard = 0; guard < 5; ++guard) {
        wstr::toulbar2::post(fixture.host, wstr::Table::dense({2, 2}, {WSTR_FORBIDDEN, 0, 0, 0}),
                             {guard, (guard + 1) % 5});
        post_native(*fixture.host, {{guard}, {{{1}, 1}}, 0});
    }
    fixture.host->sortConstraints();
    wstr::toulbar2::Options options;
    options.diffuses = diffuses;
    wstr::toulbar2::take_over(fixture.host, options);
    fixture.host->propagate();
    return fixture.host->getLb();
}

inline bool check_bounds() {
    return holds(bound_of_two_tables(0, LC_AC, false) == 0, "AC moves nothing to the joint") &&
           holds(bound_of_two_tables(0, LC_FDAC, false) == 1, "FDAC moves cost to a first joint") &&
           holds(bound_of_two_tables(6, LC_FDAC, false) == 0, "but not to a last one") &&
           holds(bound_of_two_tables(6, LC_EDAC, false) == 1, "EDAC does") &&
           holds(bound_of_two_tables(6, LC_FDAC, true) == 1, "and so does diffusion") &&
           holds(bound_of_ring(false) == 2, "whole units prove 2 on the ring") &&
           holds(bound_of_ring(true) == 3, "fractions prove 3");
}

#endif
