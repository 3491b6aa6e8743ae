// Calls libwstr, on two threads, and another Rust library.

#include <inttypes.h>
#include <stdio.h>

#include <wstr.h>

int other_catch(int value);

int main(void) {
    const wstr_cost costs[] = {7, 3, 5};
    wstr_network *network = NULL;
    wstr_search *search = NULL;
    const wstr_result *result = NULL;
    wstr_error error;
    if (wstr_network_new(WSTR_METHOD_GACW, WSTR_KERNEL_TUNED, &network, &error) ||
        wstr_network_add_variable(network, 3, NULL, &error) ||
        wstr_network_add_unary_costs(network, 0, costs, 3, NULL, &error) ||
        wstr_search_new(&search, &error) || wstr_search_set_threads(search, 2, &error) ||
        wstr_search_run(search, network, &result, &error)) {
        puts(error.message);
        return 1;
    }
    printf("the other caught %d, the optimum is %" PRId64 "\n", other_catch(1), result->cost);
    wstr_search_free(search);
    wstr_network_free(network);
    return 0;
}
