// Builds a network, and lets the library solve it.
#include "rota.h"

static void on_solution(const wstr_result *result, void *data) {
    (void)data;
    rota_show("New solution", result->cost, result->solution);
}

int main(void) {
    wstr_network *network = rota_network();
    wstr_search *search;
    CHECK(wstr_search_new, &search);
    CHECK(wstr_search_on_solution, search, on_solution, NULL);

    const wstr_result *result;
    CHECK(wstr_search_run, search, network, &result);
    if (result->verdict == WSTR_VERDICT_OPTIMAL)
        rota_show("Optimum", result->cost, result->solution);
    else
        puts("No solution");

    wstr_search_free(search);
    wstr_network_free(network);
    return 0;
}
