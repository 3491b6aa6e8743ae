// Each kind of bad input gets its own status and a message that names the cause, and leaves
// the handle as it was.
#include "expect.h"

// The call must fail with this status and cause, also with nowhere to put the message.
#define REFUSED(wanted, cause, function, ...)                                          \
    do {                                                                               \
        wstr_error error_ = {WSTR_OK, "it was not refused"};                           \
        const wstr_status status_ = function(__VA_ARGS__, &error_);                    \
        expect(status_ == wanted && error_.status == wanted, error_.message, __FILE__, \
               __LINE__);                                                              \
        expect(strstr(error_.message, cause), error_.message, __FILE__, __LINE__);     \
        EXPECT(function(__VA_ARGS__, NULL) == wanted);                                 \
    } while (0)

enum { ARITY = 2, SIZE = 3, ROWS = 4 };

static const uint32_t sizes[ARITY] = {SIZE, SIZE};
static const uint32_t tuples[ROWS * ARITY] = {0, 0, /**/ 0, 1, /**/ 1, 1, /**/ 2, 2};
static const wstr_cost costs[ROWS] = {2, 3, 0, 4};
static const uint32_t scope[ARITY] = {0, 1};

static wstr_table *new_table(void) {
    wstr_table *table;
    OK(wstr_table_new_sparse, sizes, ARITY, tuples, costs, ROWS, WSTR_FORBIDDEN, &table);
    return table;
}

typedef struct {
    wstr_propagator *propagator;
    uint64_t domains[ARITY];
    wstr_cost unary[ARITY][SIZE];
    wstr_column columns[ARITY];
    wstr_view view;
    const wstr_batch *batch;
} Host;

static void open_host(Host *host) {
    memset(host, 0, sizeof *host);
    wstr_table *table = new_table();
    OK(wstr_propagator_new, table, WSTR_KERNEL_TUNED, &host->propagator);
    wstr_table_free(table);
    for (int column = 0; column < ARITY; column++) {
        host->domains[column] = 7;
        host->columns[column] = (wstr_column){&host->domains[column], host->unary[column], SIZE};
    }
    host->view = (wstr_view){host->columns, ARITY, 0, 10};
}

// The propagator must answer as a new one does: it projects 2 on value 0 and 4 on value 2 of
// the first column, which leaves 1 in the second row alone.
static void close_unchanged_host(Host *host) {
    OK(wstr_propagator_propagate, host->propagator, &host->view, &host->batch);
    EXPECT(!host->batch->conflict && host->batch->removal_count == 0);
    const wstr_transfer expected[] = {{0, 0, 2}, {0, 2, 4}};
    EXPECT(host->batch->transfer_count == 2);
    EXPECT(memcmp(host->batch->transfers, expected, sizeof expected) == 0);
    for (int row = 0; row < ROWS; row++) {
        wstr_cost cost;
        OK(wstr_propagator_tuple_cost, host->propagator, &tuples[row * ARITY], ARITY, &cost);
        EXPECT(cost == (row == 1));
    }
    wstr_propagator_free(host->propagator);
}

static void tables(void) {
    wstr_table *table = NULL;
    const uint32_t outside[] = {0, 77}, empty[] = {3, 0}, huge[] = {UINT32_MAX};
    const wstr_cost negative[] = {-5};
    REFUSED(WSTR_NULL_POINTER, "sizes", wstr_table_new_sparse, NULL, 2, tuples, costs, 4, 0,
            &table);
    REFUSED(WSTR_NULL_POINTER, "costs", wstr_table_new_sparse, sizes, 2, tuples, NULL, 4, 0,
            &table);
    REFUSED(WSTR_NULL_POINTER, "table", wstr_table_new_sparse, sizes, 2, tuples, costs, 4, 0, NULL);
    REFUSED(WSTR_OUT_OF_RANGE, "77", wstr_table_new_sparse, sizes, 2, outside, costs, 1, 0, &table);
    REFUSED(WSTR_NEGATIVE_COST, "-5", wstr_table_new_sparse, sizes, 2, tuples, negative, 1, 0,
            &table);
    REFUSED(WSTR_NEGATIVE_COST, "default", wstr_table_new_sparse, sizes, 2, NULL, NULL, 0, -1,
            &table);
    REFUSED(WSTR_INVALID_ARGUMENT, "domain", wstr_table_new_sparse, empty, 2, NULL, NULL, 0, 0,
            &table);
    REFUSED(WSTR_LIMIT, "limit", wstr_table_new_sparse, huge, 1, NULL, NULL, 0, 0, &table);
    REFUSED(WSTR_INVALID_ARGUMENT, "4", wstr_table_new_dense, sizes, 2, costs, ROWS, &table);
    EXPECT(table == NULL);

    table = new_table();
    uint32_t tuple[ARITY] = {9, 9};
    wstr_cost cost = -1;
    REFUSED(WSTR_OUT_OF_RANGE, "77", wstr_table_cost, table, outside, ARITY, &cost);
    REFUSED(WSTR_OUT_OF_RANGE, "row", wstr_table_row, table, 99, tuple, ARITY, &cost);
    EXPECT(cost == -1 && tuple[0] == 9);
    wstr_table_free(table);
}

static void views(void) {
    Host host;
    open_host(&host);
#define VIEW_REFUSED(status, cause, field, content)                                     \
    do {                                                                                \
        const Host sound = host;                                                        \
        host.field = content;                                                           \
        REFUSED(status, cause, wstr_propagator_propagate, host.propagator, &host.view,  \
                &host.batch);                                                           \
        host = sound;                                                                   \
    } while (0)
    // Had a refused call taken in this first column, the full one would now be a grown domain.
    host.domains[0] = 1;
    VIEW_REFUSED(WSTR_NULL_POINTER, "propagator", propagator, NULL);
    VIEW_REFUSED(WSTR_NULL_POINTER, "columns", view.columns, NULL);
    VIEW_REFUSED(WSTR_NULL_POINTER, "domain", columns[1].domain, NULL);
    VIEW_REFUSED(WSTR_INVALID_ARGUMENT, "the view has 1", view.arity, 1);
    VIEW_REFUSED(WSTR_INVALID_ARGUMENT, "a column of the view", columns[1].size, 2);
    VIEW_REFUSED(WSTR_OUT_OF_RANGE, "column 1", domains[1], 15);
    VIEW_REFUSED(WSTR_NEGATIVE_COST, "-3", unary[1][2], -3);
    VIEW_REFUSED(WSTR_NEGATIVE_COST, "lower bound", view.lower_bound, -1);
    REFUSED(WSTR_NULL_POINTER, "view", wstr_propagator_propagate, host.propagator, NULL,
            &host.batch);
    REFUSED(WSTR_NULL_POINTER, "batch", wstr_propagator_propagate, host.propagator, &host.view,
            NULL);
    EXPECT(host.batch == NULL);
    host.domains[0] = 7;
    close_unchanged_host(&host);
}

static void transfers(void) {
    Host host;
    open_host(&host);
    wstr_propagator *propagator = host.propagator;
    const wstr_view *view = &host.view;
    const wstr_batch *batch = NULL;
    REFUSED(WSTR_INVALID_TRANSFER, "3", wstr_propagator_project, propagator, view, 0, 0, 3, &batch);
    REFUSED(WSTR_INVALID_TRANSFER, "unary", wstr_propagator_extend, propagator, view, 0, 0, 1,
            &batch);
    REFUSED(WSTR_INVALID_TRANSFER, "unary", wstr_propagator_unary_project, propagator, view, 0, 1,
            &batch);
    REFUSED(WSTR_NEGATIVE_COST, "-1", wstr_propagator_project, propagator, view, 0, 0, -1, &batch);
    REFUSED(WSTR_OUT_OF_RANGE, "column", wstr_propagator_project, propagator, view, 2, 0, 1,
            &batch);
    REFUSED(WSTR_OUT_OF_RANGE, "value", wstr_propagator_project, propagator, view, 0, 3, 1, &batch);
    // No tuple with this value is allowed, so any amount is there to take, but the sum must fit.
    host.unary[0][2] = 9;
    REFUSED(WSTR_OVERFLOW, "overflow", wstr_propagator_project, propagator, view, 0, 2,
            WSTR_FORBIDDEN - 1, &batch);
    host.unary[0][2] = 0;
    EXPECT(batch == NULL);
    close_unchanged_host(&host);
}

static void history(void) {
    Host host;
    open_host(&host);
    wstr_propagator *propagator = host.propagator;
    wstr_checkpoint root, deeper;
    OK(wstr_propagator_checkpoint, propagator, &root);
    host.domains[0] = 2;
    OK(wstr_propagator_propagate, propagator, &host.view, &host.batch);
    OK(wstr_propagator_checkpoint, propagator, &deeper);

    host.view.upper_bound = 11;
    REFUSED(WSTR_NOT_MONOTONE, "upper bound", wstr_propagator_propagate, propagator, &host.view,
            &host.batch);
    host.view.upper_bound = 10;
    host.domains[0] = 7;
    REFUSED(WSTR_NOT_MONOTONE, "column 0", wstr_propagator_propagate, propagator, &host.view,
            &host.batch);

    OK(wstr_propagator_restore, propagator, root);
    REFUSED(WSTR_STALE_CHECKPOINT, "stale", wstr_propagator_restore, propagator, deeper);
    REFUSED(WSTR_STALE_CHECKPOINT, "stale", wstr_propagator_restore, propagator, 0);
    OK(wstr_propagator_commit, propagator);
    REFUSED(WSTR_STALE_CHECKPOINT, "stale", wstr_propagator_restore, propagator, root);
    close_unchanged_host(&host);
}

static void networks(void) {
    wstr_network *network = NULL;
    wstr_table *table = new_table();
    REFUSED(WSTR_INVALID_ARGUMENT, "method", wstr_network_new, 99, WSTR_KERNEL_TUNED, &network);
    REFUSED(WSTR_INVALID_ARGUMENT, "kernel", wstr_network_new, WSTR_METHOD_AUTO, 99, &network);
    OK(wstr_network_new, WSTR_METHOD_AUTO, WSTR_KERNEL_TUNED, &network);
    OK(wstr_network_add_variable, network, SIZE, NULL);
    OK(wstr_network_add_variable, network, SIZE, NULL);
    OK(wstr_network_add_table, network, table, scope, ARITY, NULL);
    wstr_checkpoint root;
    OK(wstr_network_checkpoint, network, &root);

    const uint32_t unknown[] = {0, 55};
    const wstr_cost negative[SIZE] = {1, 1, -1};
    REFUSED(WSTR_INVALID_ARGUMENT, "domain", wstr_network_add_variable, network, 0, NULL);
    REFUSED(WSTR_OUT_OF_RANGE, "55", wstr_network_add_table, network, table, unknown, ARITY, NULL);
    REFUSED(WSTR_NULL_POINTER, "table", wstr_network_add_table, network, NULL, scope, ARITY, NULL);
    REFUSED(WSTR_NEGATIVE_COST, "-1", wstr_network_add_unary_costs, network, 0, negative, SIZE,
            NULL);
    REFUSED(WSTR_NEGATIVE_COST, "-2", wstr_network_add_constant, network, -2);
    REFUSED(WSTR_NEGATIVE_COST, "upper bound", wstr_network_tighten, network, -1);
    REFUSED(WSTR_OUT_OF_RANGE, "value", wstr_network_assign, network, 0, SIZE);
    REFUSED(WSTR_OUT_OF_RANGE, "variable", wstr_network_remove, network, 2, 0);
    REFUSED(WSTR_STALE_CHECKPOINT, "stale", wstr_network_restore, network, root + 1);
    // An addition commits, but a refused one must not.
    OK(wstr_network_restore, network, root);

    wstr_search *search;
    const wstr_result *result;
    OK(wstr_search_new, &search);
    REFUSED(WSTR_INVALID_ARGUMENT, "thread", wstr_search_set_threads, search, 0);
    REFUSED(WSTR_INVALID_ARGUMENT, "time limit", wstr_search_set_time_limit, search, -1.0);
    REFUSED(WSTR_NEGATIVE_COST, "upper bound", wstr_search_set_upper_bound, search, -1);
    REFUSED(WSTR_NULL_POINTER, "network", wstr_search_run, search, NULL, &result);
    OK(wstr_search_run, search, network, &result);
    EXPECT(result->verdict == WSTR_VERDICT_OPTIMAL && result->cost == 0);
    EXPECT(result->variable_count == 2 && result->solution[0] == 1 && result->solution[1] == 1);
    wstr_search_free(search);
    wstr_network_free(network);
    wstr_table_free(table);
}

static void null_handles(void) {
    wstr_table_free(NULL);
    wstr_propagator_free(NULL);
    wstr_network_free(NULL);
    wstr_search_cancel(NULL);
    wstr_search_free(NULL);
    REFUSED(WSTR_NULL_POINTER, "propagator", wstr_propagator_commit, NULL);
    REFUSED(WSTR_NULL_POINTER, "network", wstr_network_commit, NULL);
    REFUSED(WSTR_NULL_POINTER, "search", wstr_search_new, NULL);
}

static void version(void) {
    char expected[32];
    sprintf(expected, "%d.%d.%d", WSTR_VERSION_MAJOR, WSTR_VERSION_MINOR, WSTR_VERSION_PATCH);
    EXPECT(strcmp(wstr_version(), expected) == 0);
}

int main(int count, char **arguments) {
    const Case cases[] = {CASE(tables),   CASE(views),        CASE(transfers), CASE(history),
                          CASE(networks), CASE(null_handles), CASE(version),   {NULL, NULL}};
    return run_case(cases, count, arguments);
}
