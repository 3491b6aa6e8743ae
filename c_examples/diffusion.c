// A host that owns its unary costs lifts its root bound by diffusion.
//
// Five guards stand round a ring. Each costs 1 when on duty, and of two neighbours at least one
// must be. Whole units of cost cannot prove much here, so the host counts in fractions of one.
#include <inttypes.h>

#include "example.h"

enum { GUARDS = 5, SIZE = 2, ARITY = 2, SCALE = 256, SWEEPS = 50 };

static uint64_t domains[GUARDS];
static wstr_cost unary[GUARDS][SIZE];
static wstr_cost lower_bound;
// Table t lies on guards t and t + 1.
static wstr_propagator *tables[GUARDS];

static int guard_at(int table, uint32_t column) { return (table + (int)column) % GUARDS; }

// The view lasts until the next one is made.
static const wstr_view *view_of(int table) {
    static wstr_column columns[ARITY];
    static wstr_view view;
    for (uint32_t column = 0; column < ARITY; column++) {
        const int guard = guard_at(table, column);
        columns[column] = (wstr_column){&domains[guard], unary[guard], SIZE};
    }
    view = (wstr_view){columns, ARITY, lower_bound, WSTR_FORBIDDEN};
    return &view;
}

// Applies a batch, and moves each guard's least unary cost on to the lower bound.
static void apply(int table, const wstr_batch *batch) {
    if (batch->conflict || batch->removal_count > 0) exit(1); // Neither can happen on this ring.
    for (size_t i = 0; i < batch->transfer_count; i++) {
        const wstr_transfer transfer = batch->transfers[i];
        unary[guard_at(table, transfer.column)][transfer.value] += transfer.amount;
    }
    lower_bound += batch->gain;
    for (uint32_t column = 0; column < ARITY; column++) {
        wstr_cost *costs = unary[guard_at(table, column)];
        const wstr_cost least = costs[0] < costs[1] ? costs[0] : costs[1];
        for (int value = 0; value < SIZE; value++) costs[value] -= least;
        lower_bound += least;
    }
}

static void transfer(int table, uint32_t column, const wstr_cost *amounts) {
    const wstr_batch *batch;
    CHECK(wstr_propagator_transfer_column, tables[table], view_of(table), column, amounts, SIZE,
          &batch);
    apply(table, batch);
}

// Moves the guards' unary costs into a table, and hands its least costs back in equal shares.
static void diffuse(int table) {
    wstr_cost amounts[SIZE], least[ARITY][SIZE];
    for (uint32_t column = 0; column < ARITY; column++) {
        for (int value = 0; value < SIZE; value++)
            amounts[value] = -unary[guard_at(table, column)][value];
        transfer(table, column, amounts);
    }
    CHECK(wstr_propagator_all_least_costs, tables[table], view_of(table), &least[0][0],
          ARITY * SIZE);
    // No tuple costs less than the least cost of any of its values, so it can pay all the shares.
    for (uint32_t column = 0; column < ARITY; column++) {
        for (int value = 0; value < SIZE; value++) amounts[value] = least[column][value] / ARITY;
        transfer(table, column, amounts);
    }
}

// A solution costs a whole number of the user's units, so the bound is rounded up.
static void report(const char *method) {
    printf("by %s: %" PRId64 "\n", method, (lower_bound + SCALE - 1) / SCALE);
}

int main(void) {
    const uint32_t sizes[ARITY] = {SIZE, SIZE};
    const wstr_cost costs[SIZE * SIZE] = {WSTR_FORBIDDEN, 0, 0, 0};
    wstr_table *cover;
    CHECK(wstr_table_new_dense, sizes, ARITY, costs, SIZE * SIZE, &cover);
    for (int guard = 0; guard < GUARDS; guard++) {
        domains[guard] = 3;
        unary[guard][1] = SCALE;
        CHECK(wstr_propagator_new, cover, WSTR_KERNEL_TUNED, &tables[guard]);
    }
    wstr_table_free(cover);

    for (int table = 0; table < GUARDS; table++) {
        const wstr_batch *batch;
        CHECK(wstr_propagator_propagate, tables[table], view_of(table), &batch);
        apply(table, batch);
    }
    report("propagation");

    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int table = 0; table < GUARDS; table++) diffuse(table);
    report("diffusion");

    for (int table = 0; table < GUARDS; table++) wstr_propagator_free(tables[table]);
    return 0;
}
