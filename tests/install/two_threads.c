// A search on two threads, by each method, for valgrind to watch in the optimised library.
#include <stdio.h>
#include <wstr.h>

enum { VARIABLES = 4, SIZE = 6, TUPLES = SIZE * SIZE * SIZE * SIZE };

// Prints the optimum, or returns 1 if a call fails.
static int solve(const wstr_table *table, wstr_method method) {
    wstr_network *network = NULL;
    wstr_search *search = NULL;
    const wstr_result *result = NULL;
    uint32_t scope[VARIABLES];
    int failed = wstr_network_new(method, WSTR_KERNEL_TUNED, &network, NULL);
    for (int column = 0; column < VARIABLES; column++)
        failed = failed || wstr_network_add_variable(network, SIZE, &scope[column], NULL);
    failed = failed || wstr_network_add_table(network, table, scope, VARIABLES, NULL, NULL) ||
             wstr_search_new(&search, NULL) || wstr_search_set_threads(search, 2, NULL) ||
             wstr_search_run(search, network, &result, NULL);
    if (!failed) printf("%d\n", (int)result->cost);
    wstr_search_free(search);
    wstr_network_free(network);
    return failed;
}

int main(void) {
    const uint32_t sizes[VARIABLES] = {SIZE, SIZE, SIZE, SIZE};
    static wstr_cost costs[TUPLES];
    for (int rank = 0; rank < TUPLES; rank++) costs[rank] = 3 + (rank + 50) * 37 % 101;
    wstr_table *table = NULL;
    int failed = wstr_table_new_dense(sizes, VARIABLES, costs, TUPLES, &table, NULL);
    for (wstr_method method = WSTR_METHOD_AUTO; method <= WSTR_METHOD_ADAPTIVE; method++)
        failed = failed || solve(table, method);
    wstr_table_free(table);
    return failed;
}
