// The problem of the two network examples: a shift for each day from Monday to Friday.
#ifndef ROTA_H
#define ROTA_H

#include <inttypes.h>

#include "example.h"

enum { DAYS = 5, RUN = 3 };
enum { EARLY, LATE, NIGHT, OFF, SHIFTS };

// One worker's week: a variable per day, whose value is the shift.
static wstr_network *rota_network(void) {
    wstr_network *network;
    CHECK(wstr_network_new, WSTR_METHOD_AUTO, WSTR_KERNEL_TUNED, &network);

    // What each shift costs on each day.
    const wstr_cost wishes[DAYS][SHIFTS] = {
        {3, 1, 0, 6}, {0, 2, 2, 5}, {1, 4, 0, 4}, {0, 3, 5, 2}, {2, 0, 4, 7},
    };
    for (uint32_t day = 0; day < DAYS; day++) {
        CHECK(wstr_network_add_variable, network, SHIFTS, NULL);
        CHECK(wstr_network_add_unary_costs, network, day, wishes[day], SHIFTS, NULL);
    }

    // The good runs of three days. Any other costs 6, and one table serves the whole week.
    const uint32_t sizes[RUN] = {SHIFTS, SHIFTS, SHIFTS};
    const uint32_t runs[] = {
        EARLY, EARLY, LATE,  //
        EARLY, LATE,  LATE,  //
        LATE,  LATE,  NIGHT, //
        LATE,  NIGHT, NIGHT, //
        NIGHT, NIGHT, OFF,   //
        NIGHT, OFF,   EARLY, //
        OFF,   EARLY, EARLY, //
    };
    const wstr_cost costs[] = {0, 1, 1, 2, 0, 1, 0};
    wstr_table *table;
    CHECK(wstr_table_new_sparse, sizes, RUN, runs, costs, sizeof costs / sizeof *costs, 6, &table);
    for (uint32_t day = 0; day + RUN <= DAYS; day++) {
        const uint32_t scope[RUN] = {day, day + 1, day + 2};
        CHECK(wstr_network_add_table, network, table, scope, RUN, NULL);
    }
    wstr_table_free(table);
    return network;
}

static void rota_show(const char *label, wstr_cost cost, const uint32_t *week) {
    const char *const names[SHIFTS] = {"early", "late", "night", "off"};
    printf("%s: %" PRId64, label, cost);
    for (int day = 0; day < DAYS; day++) printf(" %s", names[week[day]]);
    printf("\n");
}

#endif
