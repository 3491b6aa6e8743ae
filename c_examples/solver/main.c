// usage: solver [FILE]
//
// Solves a file in any format that libwstr reads or, with none, a poker square.
#include <inttypes.h>

#include "solver.h"

static Solver *load(const wstr_problem *problem) {
    const wstr_problem_info *info;
    CHECK(wstr_problem_describe, problem, &info);
    Solver *solver =
        solver_new(info->sizes, info->variable_count, info->constant, info->upper_bound);
    for (uint32_t number = 0; number < info->constraint_count; number++) {
        const wstr_constraint *constraint;
        CHECK(wstr_problem_constraint, problem, number, &constraint);
        solver_add_table(solver, constraint->table, constraint->scope, constraint->arity);
    }
    return solver;
}

static void solve_file(const char *path) {
    wstr_problem *problem;
    CHECK(wstr_problem_read, path, WSTR_FORMAT_AUTO, &problem);
    show_warnings(problem);
    Solver *solver = load(problem);
    uint32_t *solution = solve(solver);
    if (solution) {
        // Priced again on the file's own tables, and in its own units.
        char amount[WSTR_AMOUNT_CAPACITY];
        CHECK(wstr_problem_price, problem, solution, solver->variable_count, amount, sizeof amount,
              NULL);
        printf("Optimum: %s in %" PRIu64 " nodes\nSolution:", amount, solver->nodes);
        for (size_t index = 0; index < solver->variable_count; index++)
            printf(" %" PRIu32, solution[index]);
        printf("\n");
    } else {
        printf("No solution in %" PRIu64 " nodes\n", solver->nodes);
    }
    free(solution);
    solver_free(solver);
    wstr_problem_free(problem);
}

int main(int count, char **arguments) {
    if (count > 2 || (count == 2 && arguments[1][0] == '-')) {
        fputs("usage: solver [FILE]\n", stderr);
        return 2;
    }
    if (count == 2)
        solve_file(arguments[1]);
    else
        solve_poker_square();
    return 0;
}
