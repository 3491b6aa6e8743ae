// A branch and bound solver that owns its domains, unary costs, queue and trail, and gives
// each table to a wstr_propagator.
#ifndef SOLVER_H
#define SOLVER_H

#include "../example.h"

// An array that grows at its end.
#define STACK(Item)                \
    struct {                       \
        Item *items;               \
        size_t count, capacity;    \
    }
#define PUSH(stack, item)                                                                       \
    do {                                                                                        \
        if ((stack).count == (stack).capacity) {                                                \
            (stack).capacity = 2 * (stack).capacity + 4;                                        \
            (stack).items = reallocate((stack).items, (stack).capacity, sizeof *(stack).items); \
        }                                                                                       \
        (stack).items[(stack).count++] = (item);                                                \
    } while (0)

typedef struct Table Table;

// Whatever backtracking undoes is a 64-bit cell, so that one trail serves for all of it.
typedef struct {
    uint32_t size;
    uint64_t *domain;
    wstr_cost *unary_costs;
    int64_t values_left;
    // The largest unary cost in the domain.
    wstr_cost dearest;
    STACK(Table *) tables;
} Variable;

struct Table {
    wstr_propagator *propagator;
    size_t arity;
    Variable **scope;
    // These point straight at the variables' arrays, so a call copies nothing.
    wstr_column *columns;
    // Per column: whether the batch being applied touches it.
    bool *has_changed;
    // The variables with more than one value left.
    int64_t open;
    // Whether it was called with at most one of them. All its tuples then cost 0.
    int64_t is_spent;
    // The epoch in which the propagator last took a checkpoint.
    uint64_t saved_in;
    // One more than the conflicts that it has caused.
    double weight;
    bool is_queued;
    Table *next_in_queue;
};

typedef struct {
    int64_t *cell;
    int64_t old;
} SavedCell;

typedef struct {
    wstr_propagator *propagator;
    wstr_checkpoint checkpoint;
} SavedTable;

// A place on the trail.
typedef struct {
    size_t cells, tables;
} Level;

typedef struct {
    Variable *variables;
    size_t variable_count;
    STACK(Table *) tables;
    wstr_cost lower_bound, upper_bound;
    // The distance between the bounds when all values and tables were last held against it.
    wstr_cost swept_gap;
    Table *queue_head, *queue_tail;
    STACK(SavedCell) saved_cells;
    STACK(SavedTable) saved_tables;
    // Goes up with each new level and each backtrack.
    uint64_t epoch;
    uint64_t nodes;
} Solver;

// state.c: the model and the trail.

// Like realloc for an array, and exits when memory runs out.
Solver *solver_new(const uint32_t *sizes, size_t variable_count, wstr_cost constant,
                   wstr_cost upper_bound);
// The variables of a scope must differ.
void solver_add_table(Solver *solver, const wstr_table *table, const uint32_t *scope, size_t arity);
void solver_free(Solver *solver);
void set_cell(Solver *solver, int64_t *cell, int64_t content);
void save_table(Solver *solver, Table *table);
Level open_level(Solver *solver);
void backtrack(Solver *solver, Level level);

// propagate.c: each returns false on a conflict.

// Assigns or removes a value of a variable that has others, and propagates.
bool decide(Solver *solver, Variable *variable, uint32_t value, bool is_assignment);
// Propagates every table.
bool propagate_all(Solver *solver);

// search.c

// Returns a cheapest solution, for the caller to free, or NULL if there is none.
// The solver's upper bound is then that solution's cost.
uint32_t *solve(Solver *solver);

// poker.c

void solve_poker_square(void);

#endif
