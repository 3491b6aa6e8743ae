// A network's work, its effort and its fractions.
// usage: steering CASE

#include "expect.h"

enum { LENGTH = 30, SIZE = 3 };

// A chain of seeded tables, and its optimum by dynamic programming.
static wstr_network *chain(wstr_method method, wstr_cost *optimum) {
    const uint32_t sizes[] = {SIZE, SIZE};
    wstr_cost cheapest[LENGTH][SIZE] = {{0}}, costs[SIZE * SIZE];
    uint32_t state = 1;
    wstr_network *network;
    OK(wstr_network_new, method, WSTR_KERNEL_TUNED, &network);
    OK(wstr_network_add_variable, network, SIZE, NULL);
    for (uint32_t variable = 1; variable < LENGTH; variable++) {
        for (int cell = 0; cell < SIZE * SIZE; cell++) {
            state = state * 1664525 + 1013904223;
            costs[cell] = state >> 28;
            const wstr_cost through = cheapest[variable - 1][cell / SIZE] + costs[cell];
            wstr_cost *best = &cheapest[variable][cell % SIZE];
            if (cell < SIZE || through < *best) *best = through;
        }
        const uint32_t scope[] = {variable - 1, variable};
        wstr_table *table;
        OK(wstr_table_new_dense, sizes, 2, costs, SIZE * SIZE, &table);
        OK(wstr_network_add_variable, network, SIZE, NULL);
        OK(wstr_network_add_table, network, table, scope, 2, NULL);
        wstr_table_free(table);
    }
    *optimum = WSTR_FORBIDDEN;
    for (int value = 0; value < SIZE; value++)
        if (cheapest[LENGTH - 1][value] < *optimum) *optimum = cheapest[LENGTH - 1][value];
    return network;
}

static wstr_cost bound_after(wstr_network *network, uint64_t effort, uint64_t *work) {
    bool conflict;
    wstr_cost bound;
    OK(wstr_network_set_effort, network, effort);
    OK(wstr_network_propagate, network, &conflict);
    EXPECT(!conflict);
    OK(wstr_network_bounds, network, &bound, NULL);
    OK(wstr_network_work, network, work);
    return bound;
}

static void effort(void) {
    wstr_cost optimum;
    uint64_t little, much;
    wstr_network *network = chain(WSTR_METHOD_VAC, &optimum);
    const wstr_cost low = bound_after(network, 0, &little);
    const wstr_cost high = bound_after(network, 1000000000, &much);
    EXPECT(low < high && high <= optimum && 0 < little && little < much && much < 1000000000);
    wstr_network_free(network);

    network = chain(WSTR_METHOD_GACW, &optimum);
    const wstr_cost light = bound_after(network, 0, &little);
    EXPECT(bound_after(network, 1000000000, &much) == light && much == little && light < high);
    wstr_network_free(network);
}

static void fractions(void) {
    const wstr_method methods[] = {WSTR_METHOD_GACW, WSTR_METHOD_VAC};
    for (int diffuses = 0; diffuses < 2; diffuses++) {
        wstr_cost optimum, parts;
        uint64_t work;
        const wstr_cost *fine;
        wstr_network *network = chain(methods[diffuses], &optimum);
        bound_after(network, 1000000000, &work);
        bool has_fraction = false;
        for (uint32_t variable = 0; variable < LENGTH; variable++) {
            wstr_column column;
            OK(wstr_network_variable, network, variable, &column);
            OK(wstr_network_fine_costs, network, variable, &fine, &parts);
            for (int value = 0; value < SIZE; value++) {
                EXPECT(fine[value] / parts == column.unary_costs[value]);
                has_fraction |= fine[value] % parts != 0;
            }
        }
        EXPECT(has_fraction == diffuses && (parts > 1) == diffuses);
        EXPECT(wstr_network_fine_costs(network, LENGTH, &fine, &parts, NULL) == WSTR_OUT_OF_RANGE);
        EXPECT(wstr_network_fine_costs(network, 0, NULL, &parts, NULL) == WSTR_NULL_POINTER);
        EXPECT(wstr_network_work(network, NULL, NULL) == WSTR_NULL_POINTER);
        wstr_network_free(network);
    }
    EXPECT(wstr_network_set_effort(NULL, 0, NULL) == WSTR_NULL_POINTER);
}

int main(int count, char **arguments) {
    const Case cases[] = {CASE(effort), CASE(fractions), {NULL, NULL}};
    return run_case(cases, count, arguments);
}
