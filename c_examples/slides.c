// The worked example of "Propagating Soft Table Constraints" (Lecoutre, Paris, Roussel and
// Tabary, CP 2012), with a default cost that is forbidden, 0, and in between.
#include <inttypes.h>

#include "example.h"

enum { W, X, Y, Z, ARITY };
enum { A, B, C, SIZE };
enum { ROWS = 7, UPPER_BOUND = 5 };

static const char variable_names[] = "wxyz";
static const char value_names[] = "abc";

static void show_least_costs(wstr_propagator *propagator, const wstr_view *view) {
    printf("  least costs:");
    for (uint32_t column = 0; column < ARITY; column++) {
        wstr_cost least[SIZE];
        CHECK(wstr_propagator_least_costs, propagator, view, column, least, SIZE);
        printf("%s %c", column ? ";" : "", variable_names[column]);
        for (uint32_t value = 0; value < SIZE; value++) {
            if (!contains(view->columns[column].domain, value))
                printf(" -");
            else if (least[value] == WSTR_FORBIDDEN)
                printf(" k");
            else
                printf(" %" PRId64, least[value]);
        }
    }
    printf("\n");
}

static void show_batch(const wstr_batch *batch) {
    if (batch->conflict)
        puts("  conflict");
    else if (batch->removal_count + batch->transfer_count == 0)
        puts("  nothing to do");
    for (size_t index = 0; index < batch->removal_count; index++) {
        const wstr_removal removal = batch->removals[index];
        printf("  remove (%c,%c)\n", variable_names[removal.column], value_names[removal.value]);
    }
    for (size_t index = 0; index < batch->transfer_count; index++) {
        const wstr_transfer transfer = batch->transfers[index];
        printf("  project (%c,%c,%" PRId64 ")\n", variable_names[transfer.column],
               value_names[transfer.value], transfer.amount);
    }
}

static void work_example(wstr_cost default_cost) {
    const uint32_t sizes[ARITY] = {SIZE, SIZE, SIZE, SIZE};
    const uint32_t tuples[ROWS * ARITY] = {
        A, C, A, C, //
        A, C, B, A, //
        B, B, A, B, //
        B, C, B, A, //
        C, A, A, B, //
        C, B, C, C, //
        C, C, B, C, //
    };
    const wstr_cost costs[ROWS] = {2, 0, 3, 0, 1, 1, 0};
    wstr_table *table;
    wstr_propagator *propagator;
    CHECK(wstr_table_new_sparse, sizes, ARITY, tuples, costs, ROWS, default_cost, &table);
    CHECK(wstr_propagator_new, table, WSTR_KERNEL_TUNED, &propagator);

    // x has lost the value a, and the value b costs 1 for w and for z.
    const uint64_t full = 1 << A | 1 << B | 1 << C;
    const uint64_t domains[ARITY] = {full, 1 << B | 1 << C, full, full};
    const wstr_cost unary[ARITY][SIZE] = {[W][B] = 1, [Z][B] = 1};
    wstr_column columns[ARITY];
    for (int column = 0; column < ARITY; column++)
        columns[column] = (wstr_column){&domains[column], unary[column], SIZE};
    const wstr_view view = {.columns = columns, .arity = ARITY, .upper_bound = UPPER_BOUND};

    printf("default %" PRId64 "\n", default_cost);
    show_least_costs(propagator, &view);
    const wstr_batch *batch;
    CHECK(wstr_propagator_propagate, propagator, &view, &batch);
    show_batch(batch);

    wstr_propagator_free(propagator);
    wstr_table_free(table);
}

int main(void) {
    work_example(UPPER_BOUND);
    work_example(0);
    work_example(2);
    return 0;
}
