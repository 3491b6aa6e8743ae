// Depth-first branch and bound on an explicit stack, with dom/wdeg and last conflict.
#include "solver.h"

// An assignment whose refutation has yet to be searched.
typedef struct {
    Level level;
    Variable *variable;
    uint32_t value;
} Choice;

static double weighted_degree(const Variable *variable) {
    double degree = 0;
    for (size_t index = 0; index < variable->tables.count; index++)
        if (variable->tables.items[index]->open > 1)
            degree += variable->tables.items[index]->weight;
    return degree;
}

// NULL if every variable has one value left.
static Variable *choose_variable(const Solver *solver) {
    Variable *best = NULL;
    double best_score = -1;
    for (size_t index = 0; index < solver->variable_count; index++) {
        Variable *variable = &solver->variables[index];
        if (variable->values_left == 1) continue;
        const double score = weighted_degree(variable) / (double)variable->values_left;
        if (score > best_score) {
            best = variable;
            best_score = score;
        }
    }
    return best;
}

// Under NC* there is always one.
static uint32_t free_value(const Variable *variable) {
    uint32_t value = 0;
    while (!contains(variable->domain, value) || variable->unary_costs[value] > 0) value++;
    return value;
}

static uint32_t *record_solution(const Solver *solver, uint32_t *solution) {
    solution = reallocate(solution, solver->variable_count, sizeof *solution);
    for (size_t index = 0; index < solver->variable_count; index++)
        solution[index] = free_value(&solver->variables[index]);
    return solution;
}

// Finds a cheapest solution below the upper bound, knowing that none costs less than `floor`.
static uint32_t *search(Solver *solver, wstr_cost floor) {
    STACK(Choice) choices = {0};
    uint32_t *best = NULL;
    Variable *last_conflict = NULL;
    const Level root = open_level(solver);
    bool is_consistent = propagate_all(solver);
    while (solver->upper_bound > floor && (is_consistent || choices.count > 0)) {
        if (!is_consistent) {
            const Choice choice = choices.items[--choices.count];
            backtrack(solver, choice.level);
            is_consistent = decide(solver, choice.variable, choice.value, false);
            continue;
        }
        if (last_conflict && last_conflict->values_left == 1) last_conflict = NULL;
        Variable *variable = last_conflict ? last_conflict : choose_variable(solver);
        if (variable) {
            const Choice choice = {open_level(solver), variable, free_value(variable)};
            PUSH(choices, choice);
            is_consistent = decide(solver, variable, choice.value, true);
            if (!is_consistent) last_conflict = variable;
        } else {
            best = record_solution(solver, best);
            solver->upper_bound = solver->lower_bound;
            is_consistent = false;
        }
    }
    backtrack(solver, root);
    free(choices.items);
    return best;
}

// A tight upper bound lets the tables drop most of their rows at once, so a search under one
// is cheap even when it fails. Start with the tightest, and loosen it until there is a solution.
uint32_t *solve(Solver *solver) {
    const wstr_cost limit = solver->upper_bound;
    wstr_cost floor = solver->lower_bound;
    for (wstr_cost step = 1; floor < limit; step = step < limit / 8 ? 8 * step : limit) {
        // A bound that is not tight would be hardly easier to refute than the limit itself.
        solver->upper_bound = step <= (limit - floor) / 4 ? floor + step : limit;
        uint32_t *solution = search(solver, floor);
        if (solution) return solution;
        floor = solver->upper_bound;
    }
    return NULL;
}
