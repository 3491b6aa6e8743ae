// The propagation loop: it calls the tables, applies their batches and maintains NC*.
#include "solver.h"

static wstr_cost gap(const Solver *solver) {
    return solver->upper_bound - solver->lower_bound;
}

static void enqueue(Solver *solver, Table *table) {
    if (table->is_queued || table->is_spent) return;
    table->is_queued = true;
    table->next_in_queue = NULL;
    *(solver->queue_head ? &solver->queue_tail->next_in_queue : &solver->queue_head) = table;
    solver->queue_tail = table;
}

static Table *dequeue(Solver *solver) {
    Table *table = solver->queue_head;
    solver->queue_head = table->next_in_queue;
    table->is_queued = false;
    return table;
}

// A table is at its own fixpoint after its batch, so the one that caused a change sleeps on.
static void wake_tables(Solver *solver, const Variable *variable, const Table *cause) {
    for (size_t index = 0; index < variable->tables.count; index++)
        if (variable->tables.items[index] != cause) enqueue(solver, variable->tables.items[index]);
}

static void wake_all_tables(Solver *solver) {
    for (size_t index = 0; index < solver->tables.count; index++)
        enqueue(solver, solver->tables.items[index]);
}

static void remove_value(Solver *solver, Variable *variable, uint32_t value) {
    int64_t *word = (int64_t *)&variable->domain[value / 64];
    set_cell(solver, word, *word & (int64_t) ~(UINT64_C(1) << value % 64));
    set_cell(solver, &variable->values_left, variable->values_left - 1);
    if (variable->values_left != 1) return;
    for (size_t index = 0; index < variable->tables.count; index++) {
        Table *table = variable->tables.items[index];
        set_cell(solver, &table->open, table->open - 1);
    }
}

static bool raise_lower_bound(Solver *solver, wstr_cost gain) {
    if (gain >= gap(solver)) return false;
    set_cell(solver, &solver->lower_bound, solver->lower_bound + gain);
    return true;
}

// Moves a variable's least unary cost to the lower bound.
static bool project_unary(Solver *solver, Variable *variable) {
    wstr_cost least = WSTR_FORBIDDEN, dearest = 0;
    for (uint32_t value = 0; value < variable->size; value++) {
        if (!contains(variable->domain, value)) continue;
        const wstr_cost cost = variable->unary_costs[value];
        if (cost < least) least = cost;
        if (cost > dearest) dearest = cost;
    }
    if (!raise_lower_bound(solver, least)) return false;
    for (uint32_t value = 0; least > 0 && value < variable->size; value++)
        if (contains(variable->domain, value))
            set_cell(solver, &variable->unary_costs[value], variable->unary_costs[value] - least);
    set_cell(solver, &variable->dearest, dearest - least);
    return true;
}

static bool apply(Solver *solver, Table *table, const wstr_batch *batch) {
    if (batch->conflict || !raise_lower_bound(solver, batch->gain)) return false;
    for (size_t index = 0; index < batch->removal_count; index++) {
        const wstr_removal removal = batch->removals[index];
        remove_value(solver, table->scope[removal.column], removal.value);
        table->has_changed[removal.column] = true;
    }
    for (size_t index = 0; index < batch->transfer_count; index++) {
        const wstr_transfer transfer = batch->transfers[index];
        wstr_cost *cost = &table->scope[transfer.column]->unary_costs[transfer.value];
        set_cell(solver, cost, *cost + transfer.amount);
        table->has_changed[transfer.column] = true;
    }
    bool is_consistent = true;
    for (size_t column = 0; column < table->arity; column++) {
        if (!table->has_changed[column]) continue;
        table->has_changed[column] = false;
        wake_tables(solver, table->scope[column], table);
        is_consistent = is_consistent && project_unary(solver, table->scope[column]);
    }
    return is_consistent;
}

static bool revise(Solver *solver, Table *table) {
    const wstr_view view = {table->columns, table->arity, solver->lower_bound, solver->upper_bound};
    const wstr_batch *batch;
    save_table(solver, table);
    CHECK(wstr_propagator_propagate, table->propagator, &view, &batch);
    if (!apply(solver, table, batch)) {
        table->weight++;
        return false;
    }
    set_cell(solver, &table->is_spent, table->open <= 1);
    return true;
}

// The bounds have drawn closer: removes the values that cost too much, and wakes the tables,
// whose tuples may. Each variable has a value of cost 0, so none is emptied.
static void sweep(Solver *solver) {
    set_cell(solver, &solver->swept_gap, gap(solver));
    for (size_t index = 0; index < solver->variable_count; index++) {
        Variable *variable = &solver->variables[index];
        if (variable->dearest < gap(solver)) continue;
        for (uint32_t value = 0; value < variable->size; value++)
            if (contains(variable->domain, value) && variable->unary_costs[value] >= gap(solver))
                remove_value(solver, variable, value);
    }
    wake_all_tables(solver);
}

static bool reach_fixpoint(Solver *solver) {
    bool is_consistent = gap(solver) > 0;
    while (is_consistent && (solver->queue_head || gap(solver) < solver->swept_gap)) {
        if (solver->queue_head)
            is_consistent = revise(solver, dequeue(solver));
        else
            sweep(solver);
    }
    while (solver->queue_head) dequeue(solver);
    return is_consistent;
}

bool decide(Solver *solver, Variable *variable, uint32_t value, bool is_assignment) {
    solver->nodes++;
    for (uint32_t other = 0; other < variable->size; other++)
        if (contains(variable->domain, other) && (other == value) != is_assignment)
            remove_value(solver, variable, other);
    if (!project_unary(solver, variable)) return false;
    wake_tables(solver, variable, NULL);
    return reach_fixpoint(solver);
}

bool propagate_all(Solver *solver) {
    wake_all_tables(solver);
    return reach_fixpoint(solver);
}
