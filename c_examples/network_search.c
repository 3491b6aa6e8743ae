// Runs a search of its own over a network, which does all the propagation and the undoing.
#include <string.h>

#include "rota.h"

typedef struct {
    wstr_network *network;
    uint32_t week[DAYS];
    uint32_t best_week[DAYS];
    wstr_cost best_cost;
} Search;

static void explore(Search *search, uint32_t day) {
    // A restore takes the upper bound back too, so each node sets it again.
    bool conflict;
    CHECK(wstr_network_tighten, search->network, search->best_cost);
    CHECK(wstr_network_propagate, search->network, &conflict);
    if (conflict) return;

    if (day == DAYS) {
        CHECK(wstr_network_bounds, search->network, &search->best_cost, NULL);
        memcpy(search->best_week, search->week, sizeof search->week);
        rota_show("New solution", search->best_cost, search->week);
        return;
    }

    wstr_column shifts;
    wstr_checkpoint checkpoint;
    CHECK(wstr_network_variable, search->network, day, &shifts);
    CHECK(wstr_network_checkpoint, search->network, &checkpoint);
    for (uint32_t shift = 0; shift < SHIFTS; shift++) {
        if (!contains(shifts.domain, shift)) continue;
        search->week[day] = shift;
        CHECK(wstr_network_assign, search->network, day, shift);
        explore(search, day + 1);
        CHECK(wstr_network_restore, search->network, checkpoint);
    }
}

int main(void) {
    Search search = {.network = rota_network(), .best_cost = WSTR_FORBIDDEN};
    explore(&search, 0);
    if (search.best_cost < WSTR_FORBIDDEN)
        rota_show("Optimum", search.best_cost, search.best_week);
    else
        puts("No solution");
    wstr_network_free(search.network);
    return 0;
}
