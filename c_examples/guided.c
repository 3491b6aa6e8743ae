// usage: guided FILE
//
// A host with no costs and no heuristic of its own. It owns a depth-first search, and follows the
// network's suggestions. Your other constraints would run beside wstr_network_propagate.
#include "example.h"

// A suggestion whose other side has yet to be searched.
typedef struct {
    wstr_checkpoint before;
    uint32_t variable, value;
    wstr_cost ceiling;
} Choice;

static void read_solution(const wstr_network *network, uint32_t *solution, size_t count) {
    for (uint32_t variable = 0; variable < count; variable++) {
        wstr_column column;
        CHECK(wstr_network_variable, network, variable, &column);
        solution[variable] = 0;
        while (!contains(column.domain, solution[variable])) solution[variable]++;
    }
}

// Returns the least cost, or WSTR_FORBIDDEN, and writes a solution that has it.
static wstr_cost search(wstr_network *network, uint32_t *solution, size_t count) {
    Choice *choices = NULL;
    size_t depth = 0, capacity = 0;
    wstr_cost best = WSTR_FORBIDDEN;
    for (;;) {
        // A restore takes the upper bound back too, so each node sets it again.
        bool conflict;
        CHECK(wstr_network_tighten, network, best);
        CHECK(wstr_network_propagate, network, &conflict);
        if (!conflict) {
            Choice next;
            CHECK(wstr_network_suggest, network, &next.variable, &next.value, &next.ceiling);
            if (next.variable != WSTR_NO_VARIABLE) {
                CHECK(wstr_network_checkpoint, network, &next.before);
                if (depth == capacity)
                    choices = reallocate(choices, capacity = 2 * depth + 16, sizeof next);
                choices[depth++] = next;
                if (next.ceiling < WSTR_FORBIDDEN)
                    CHECK(wstr_network_tighten, network, next.ceiling);
                else
                    CHECK(wstr_network_assign, network, next.variable, next.value);
                continue;
            }
            CHECK(wstr_network_bounds, network, &best, NULL);
            read_solution(network, solution, count);
        }
        if (depth == 0) break;
        const Choice last = choices[--depth];
        CHECK(wstr_network_restore, network, last.before);
        if (last.ceiling < WSTR_FORBIDDEN)
            CHECK(wstr_network_raise_floor, network, last.ceiling);
        else
            CHECK(wstr_network_remove, network, last.variable, last.value);
    }
    free(choices);
    return best;
}

int main(int count, char **arguments) {
    if (count != 2 || arguments[1][0] == '-') {
        fputs("usage: guided FILE\n", stderr);
        return 2;
    }
    wstr_problem *problem;
    const wstr_problem_info *info;
    CHECK(wstr_problem_read, arguments[1], WSTR_FORMAT_AUTO, &problem);
    CHECK(wstr_problem_describe, problem, &info);
    show_warnings(problem);

    wstr_network *network;
    CHECK(wstr_network_from_problem, problem, WSTR_METHOD_ADAPTIVE, WSTR_KERNEL_TUNED, &network);
    uint32_t *solution = reallocate(NULL, info->variable_count, sizeof *solution);
    if (search(network, solution, info->variable_count) < WSTR_FORBIDDEN) {
        // Priced again on the file's own tables, and in its own units.
        char amount[WSTR_AMOUNT_CAPACITY];
        CHECK(wstr_problem_price, problem, solution, info->variable_count, amount, sizeof amount,
              NULL);
        printf("Optimum: %s\n", amount);
    } else {
        puts("No solution");
    }
    free(solution);
    wstr_network_free(network);
    wstr_problem_free(problem);
    return 0;
}
