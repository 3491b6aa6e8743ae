// The least that a host does: make a table, show the propagator its state, apply the batch.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <wstr.h>

enum { ARITY = 3, SIZE = 2, ROWS = 3 };

static wstr_error error;

static void check(wstr_status status) {
    if (status == WSTR_OK) return;
    fprintf(stderr, "libwstr: %s\n", error.message);
    exit(1);
}

int main(void) {
    // Three tuples over three variables. All others are forbidden.
    const uint32_t sizes[ARITY] = {SIZE, SIZE, SIZE};
    const uint32_t tuples[ROWS * ARITY] = {0, 0, 1, /**/ 1, 0, 0, /**/ 1, 1, 1};
    const wstr_cost costs[ROWS] = {0, 3, 9};
    wstr_table *table;
    wstr_propagator *propagator;
    check(wstr_table_new_sparse(sizes, ARITY, tuples, costs, ROWS, WSTR_FORBIDDEN, &table, &error));
    check(wstr_propagator_new(table, WSTR_KERNEL_TUNED, &propagator, &error));
    wstr_table_free(table);

    // The host's own state: a bit per value, a unary cost per value, and two bounds.
    uint64_t domains[ARITY] = {3, 3, 3};
    wstr_cost unary[ARITY][SIZE] = {{0}};
    wstr_column columns[ARITY];
    for (int x = 0; x < ARITY; x++) columns[x] = (wstr_column){&domains[x], unary[x], SIZE};
    wstr_view view = {.columns = columns, .arity = ARITY, .lower_bound = 0, .upper_bound = 5};

    const wstr_batch *batch;
    check(wstr_propagator_propagate(propagator, &view, &batch, &error));
    if (batch->conflict) puts("conflict");
    for (size_t i = 0; i < batch->removal_count; i++) {
        const wstr_removal removal = batch->removals[i];
        domains[removal.column] &= ~(UINT64_C(1) << removal.value);
    }
    for (size_t i = 0; i < batch->transfer_count; i++) {
        const wstr_transfer transfer = batch->transfers[i];
        unary[transfer.column][transfer.value] += transfer.amount;
    }
    // This call gains nothing here, since the columns take the cost. The stronger calls do.
    view.lower_bound += batch->gain;

    for (int x = 0; x < ARITY; x++) {
        for (int value = 0; value < SIZE; value++) {
            if (domains[x] >> value & 1)
                printf("x%d = %d costs %" PRId64 "\n", x, value, unary[x][value]);
            else
                printf("x%d = %d is removed\n", x, value);
        }
    }
    wstr_propagator_free(propagator);
    return 0;
}
