// The model and the trail.
#include <string.h>

#include "solver.h"

static void *zeroed(size_t count, size_t item_size) {
    return memset(reallocate(NULL, count, item_size), 0, count * item_size);
}

Solver *solver_new(const uint32_t *sizes, size_t variable_count, wstr_cost constant,
                   wstr_cost upper_bound) {
    Solver *solver = zeroed(1, sizeof *solver);
    solver->variables = zeroed(variable_count, sizeof *solver->variables);
    solver->variable_count = variable_count;
    solver->lower_bound = constant;
    solver->upper_bound = upper_bound;
    solver->swept_gap = WSTR_FORBIDDEN;
    for (size_t index = 0; index < variable_count; index++) {
        Variable *variable = &solver->variables[index];
        variable->values_left = variable->size = sizes[index];
        variable->unary_costs = zeroed(variable->size, sizeof *variable->unary_costs);
        variable->domain = zeroed((variable->size + 63) / 64, sizeof *variable->domain);
        for (uint32_t value = 0; value < variable->size; value++)
            variable->domain[value / 64] |= UINT64_C(1) << value % 64;
    }
    return solver;
}

void solver_add_table(Solver *solver, const wstr_table *rows, const uint32_t *scope, size_t arity) {
    Table *table = zeroed(1, sizeof *table);
    CHECK(wstr_propagator_new, rows, WSTR_KERNEL_TUNED, &table->propagator);
    table->arity = arity;
    table->scope = zeroed(arity, sizeof *table->scope);
    table->columns = zeroed(arity, sizeof *table->columns);
    table->has_changed = zeroed(arity, sizeof *table->has_changed);
    table->weight = 1;
    for (size_t column = 0; column < arity; column++) {
        Variable *variable = table->scope[column] = &solver->variables[scope[column]];
        table->columns[column] =
            (wstr_column){variable->domain, variable->unary_costs, variable->size};
        table->open += variable->size > 1;
        PUSH(variable->tables, table);
    }
    PUSH(solver->tables, table);
}

void solver_free(Solver *solver) {
    for (size_t index = 0; index < solver->tables.count; index++) {
        Table *table = solver->tables.items[index];
        wstr_propagator_free(table->propagator);
        free(table->scope);
        free(table->columns);
        free(table->has_changed);
        free(table);
    }
    for (size_t index = 0; index < solver->variable_count; index++) {
        free(solver->variables[index].domain);
        free(solver->variables[index].unary_costs);
        free(solver->variables[index].tables.items);
    }
    free(solver->variables);
    free(solver->tables.items);
    free(solver->saved_cells.items);
    free(solver->saved_tables.items);
    free(solver);
}

void set_cell(Solver *solver, int64_t *cell, int64_t content) {
    if (*cell == content) return;
    PUSH(solver->saved_cells, ((SavedCell){cell, *cell}));
    *cell = content;
}

// A propagator is saved just before its first call in a level, so that a level costs nothing
// for the tables that it leaves asleep.
void save_table(Solver *solver, Table *table) {
    if (table->saved_in == solver->epoch) return;
    table->saved_in = solver->epoch;
    SavedTable saved = {.propagator = table->propagator};
    CHECK(wstr_propagator_checkpoint, table->propagator, &saved.checkpoint);
    PUSH(solver->saved_tables, saved);
}

Level open_level(Solver *solver) {
    solver->epoch++;
    return (Level){solver->saved_cells.count, solver->saved_tables.count};
}

void backtrack(Solver *solver, Level level) {
    solver->epoch++;
    while (solver->saved_cells.count > level.cells) {
        const SavedCell saved = solver->saved_cells.items[--solver->saved_cells.count];
        *saved.cell = saved.old;
    }
    while (solver->saved_tables.count > level.tables) {
        const SavedTable saved = solver->saved_tables.items[--solver->saved_tables.count];
        CHECK(wstr_propagator_restore, saved.propagator, saved.checkpoint);
    }
}
