/*
 * libwstr: propagation of soft table constraints for weighted CSP solvers.
 *
 * A soft table gives a cost to each tuple of some variables. WSTR, weighted simple
 * tabular reduction, removes the values that are in no cheap enough tuple, and moves
 * cost out of the table towards a lower bound. A host needs only a few of the calls.
 *
 * A solver that has unary costs and a lower bound makes a propagator per table:
 *
 *   wstr_table_new_sparse        lists a table's rows and their costs
 *   wstr_propagator_new          makes the table's state for one search
 *   wstr_propagator_propagate    takes a wstr_view of your state, and gives a wstr_batch to apply
 *   wstr_propagator_checkpoint   and wstr_propagator_restore backtrack, if you trail
 *   wstr_propagator_clone        does, if you copy
 *
 * A solver that has only hard constraints puts all its tables in one network:
 *
 *   wstr_network_new             with wstr_network_add_variable and wstr_network_add_table
 *   wstr_network_assign          with wstr_network_remove and wstr_network_tighten, passes on changes
 *   wstr_network_propagate       reaches a fixpoint, or a conflict
 *   wstr_network_variable        and wstr_network_bounds give the domains and the lower bound
 *   wstr_network_checkpoint      with wstr_network_restore, or wstr_network_clone, backtracks
 *   wstr_network_suggest         says what to decide next; it is at its best under WSTR_METHOD_ADAPTIVE
 *
 * A program that has no solver lets the library search:
 *
 *   wstr_problem_read            or wstr_builder_new and wstr_builder_build, gives a problem
 *   wstr_network_from_problem    makes its network
 *   wstr_search_new              and wstr_search_run find the optimum
 *   wstr_search_enumerate        with wstr_search_marginals and wstr_search_explain, tells more
 *
 * Contents. Each line is the title of a section below.
 *
 *   Statuses and errors. A number is never reused.
 *   Costs, kernels and variables.
 *   Tables.
 *   The propagator: its life, its three strengths of propagation, and its checkpoints.
 *   The propagator's single operations, from which a host can build a consistency of its own.
 *   The cost network.
 *   Steering a search by a network: its work, its effort and its fractions.
 *   Changing a network's costs, and taking decisions back.
 *   Branch and bound.
 *   Suggestions: what a host's search should decide next.
 *   Several solutions, the cheapest completion of each value, and why there is no solution.
 *   Problems read from files, and their parts.
 *   Names and costs in the terms of a problem's file.
 *   Options for reading a file, and what the reader has to say.
 *   Problems built in memory.
 *
 * These rules hold for every function, unless its comment says otherwise.
 *
 * Errors. A function that can fail returns a wstr_status, and takes a
 * wstr_error * last, which may be NULL. A call refused for its arguments changes
 * nothing. Outputs are written only on WSTR_OK. A conflict is an outcome, not an
 * error. Nothing aborts, exits, prints or unwinds into the caller.
 *
 * Pointers. A required pointer that is NULL gives WSTR_NULL_POINTER. An array
 * comes with its length, and may be NULL if that is 0. Other pointers must be
 * valid and aligned, and an output must not overlap an input.
 *
 * Ownership. Arrays passed in are read during the call and never kept. A handle
 * that a function writes out is yours, to be freed once by its type's _free
 * function, which accepts NULL. No handle depends on another: free them in any
 * order. A const pointer that a function writes out belongs to the library, and
 * the function says how long it lasts. A struct reached in that way may gain
 * fields at its end in a later release.
 *
 * Threads. Any handle may move between threads, and calls on different handles may
 * overlap. Calls that take one as const may overlap with one another, but with no
 * other call on it.
 *
 * Stack. Every call fits in a stack of 64 KiB, apart from what your own callbacks use.
 *
 * Paths. A path is UTF-8. On Windows anything else gives WSTR_INVALID_ARGUMENT, so
 * convert a name that is in the ANSI code page, as those in argv are. On Unix the
 * bytes go to the system as they are, so a name in another encoding works too.
 *
 * Numbering. Variables, values, columns, rows and constraints count from 0.
 *
 * This file is generated from src/ffi by cbindgen.
 */

#ifndef WSTR_H
#define WSTR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The version of this header. wstr_version gives that of the library.
#define WSTR_VERSION_MAJOR 1
#define WSTR_VERSION_MINOR 2
#define WSTR_VERSION_PATCH 0

#ifdef __cplusplus
extern "C" {
#endif

// ------------------------------------------------------------------------------------------------
// Statuses and errors. A number is never reused.
// ------------------------------------------------------------------------------------------------

// WSTR_OK, or why a call failed. Later releases may add numbers.
typedef int32_t wstr_status;

// Why a call failed. It is written only on failure, and needs no freeing.
typedef struct wstr_error {
    // The status that the call returned.
    wstr_status status;
    // The cause, as UTF-8 that ends in a NUL. A longer text is cut.
    char message[1020];
} wstr_error;

// Success.
#define WSTR_OK 0

// A required pointer is NULL.
#define WSTR_NULL_POINTER 1

// Arguments do not fit each other, or name no known option.
#define WSTR_INVALID_ARGUMENT 2

// A value is outside its domain, or a column, row, variable or constraint does not exist.
#define WSTR_OUT_OF_RANGE 3

// A cost is negative.
#define WSTR_NEGATIVE_COST 4

// A sum that must be exact does not fit in a wstr_cost.
#define WSTR_OVERFLOW 5

// The handle has no such checkpoint: it never gave that number, or a commit or the
// restore of an earlier one ended it. Different handles may give the same numbers.
#define WSTR_STALE_CHECKPOINT 6

// The transfer takes more cost than is there.
#define WSTR_INVALID_TRANSFER 7

// A domain grew, or the upper bound rose, with no restore.
#define WSTR_NOT_MONOTONE 8

// A size is past a limit, which the message names.
#define WSTR_LIMIT 9

// An allocation failed. A propagator or network that was changing then refuses
// to go on until a restore. Any handle can still be freed.
#define WSTR_OUT_OF_MEMORY 10

// A file cannot be read or written.
#define WSTR_IO 11

// The input is malformed, ambiguous or cut short.
#define WSTR_PARSE 12

// The input is well formed, but asks for something that this library, or this build of it, does not do.
#define WSTR_UNSUPPORTED 13

// A fault in this library. A handle that the call could change now accepts only its _free function.
#define WSTR_INTERNAL 14

// The library's version, such as "1.2.3". The text lasts for ever.
const char *wstr_version(void);

// ------------------------------------------------------------------------------------------------
// Costs, kernels and variables.
// ------------------------------------------------------------------------------------------------

// A cost. Only the amount of a transfer may be negative.
typedef int64_t wstr_cost;

// The code that scans a table's rows. All kernels give the same batches and costs, call for call.
typedef int32_t wstr_kernel;

// A state to go back to. It is positive, so 0 can stand for none.
typedef int32_t wstr_checkpoint;

// The current state of one variable.
typedef struct wstr_column {
    // The domain, in (size + 63) / 64 words: value v is bit v % 64 of word v / 64.
    // No bit from `size` on is set.
    const uint64_t *domain;
    // A unary cost for each of the `size` values; those of removed values are ignored.
    // NULL in a view is a column that neither gives nor takes cost: propagation leaves each
    // of its values an allowed tuple, but not always one of cost 0.
    const wstr_cost *unary_costs;
    // The number of values that the variable began with.
    size_t size;
} wstr_column;

// The cost of what no solution may contain, whatever the upper bound.
#define WSTR_FORBIDDEN INT64_MAX

// The fastest: packed columns and narrow costs, with AVX2 or NEON where the processor has it.
#define WSTR_KERNEL_TUNED 0

// WSTR as in the paper: the oracle and the baseline.
#define WSTR_KERNEL_REFERENCE 1

// The tuned kernel as it runs on a processor with neither AVX2 nor NEON.
#define WSTR_KERNEL_PORTABLE 2

// ------------------------------------------------------------------------------------------------
// Tables.
// ------------------------------------------------------------------------------------------------

// A cost for every tuple over some domains: listed rows, and a default for the rest.
// It never changes, so any number of scopes and threads may share it.
typedef struct wstr_table wstr_table;

// The shape of a table.
typedef struct wstr_table_info {
    // The domain size of each column.
    const uint32_t *sizes;
    // The number of columns.
    size_t arity;
    // The number of stored rows, which are distinct. A table that lists a good share
    // of its tuples is written out in full, so this may be more than were listed.
    size_t row_count;
    // The cost of each tuple that no stored row matches.
    wstr_cost default_cost;
    // Whether a stored row may hold WSTR_WILDCARD.
    bool has_wildcards;
} wstr_table_info;

// A cell of a row that matches every value of its column.
#define WSTR_WILDCARD UINT32_MAX

// Makes a table that lists `row_count` rows. Every other tuple costs `default_cost`,
// which may be 0, WSTR_FORBIDDEN or anything between.
//
// `sizes` holds each column's domain size. `tuples` holds row_count * arity values, row
// after row, and `costs` a cost per row. Of duplicate rows the last wins.
//
// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_NEGATIVE_COST, WSTR_LIMIT, and
// WSTR_INVALID_ARGUMENT for a size of 0.
wstr_status wstr_table_new_sparse(const uint32_t *sizes,
                                  size_t arity,
                                  const uint32_t *tuples,
                                  const wstr_cost *costs,
                                  size_t row_count,
                                  wstr_cost default_cost,
                                  wstr_table **table,
                                  wstr_error *error);

// Like wstr_table_new_sparse, but a cell of `tuples` may be WSTR_WILDCARD. A tuple costs the
// least among the rows that match it, and `default_cost` if none does. Of equal rows without
// wildcards the last wins. Rows are never expanded, so memory follows their number.
//
// Errors: as for wstr_table_new_sparse.
wstr_status wstr_table_new_with_wildcards(const uint32_t *sizes,
                                          size_t arity,
                                          const uint32_t *tuples,
                                          const wstr_cost *costs,
                                          size_t row_count,
                                          wstr_cost default_cost,
                                          wstr_table **table,
                                          wstr_error *error);

// Makes a table from one cost per tuple, the last column varying fastest.
//
// Errors: WSTR_NEGATIVE_COST, WSTR_LIMIT, and WSTR_INVALID_ARGUMENT for a size of 0
// or if `cost_count` is not the product of the sizes.
wstr_status wstr_table_new_dense(const uint32_t *sizes,
                                 size_t arity,
                                 const wstr_cost *costs,
                                 size_t cost_count,
                                 wstr_table **table,
                                 wstr_error *error);

// Makes the table for a scope in which a variable may stand more than once. A
// propagator needs this; a network does it by itself.
//
// `scope` holds any number per column, equal for the same variable. Tuples that give a
// variable two values are dropped, and its columns become one. `merged_scope` needs room
// for `arity` numbers, and gets one per column of `merged`, in order of first appearance.
// With no repeat, `merged` shares the rows of `table`.
//
// Errors: WSTR_INVALID_ARGUMENT for a wrong arity, or one variable with two domain sizes.
wstr_status wstr_table_merge_repeated(const wstr_table *table,
                                      const uint32_t *scope,
                                      size_t arity,
                                      uint32_t *merged_scope,
                                      wstr_table **merged,
                                      wstr_error *error);

// Makes a table with the same costs and no wildcard, for code that cannot take them. If `table`
// has none, `expanded` shares its rows.
//
// Errors: WSTR_LIMIT if both the tuples that the rows match, counted row by row, and all
// tuples are more than `max_rows`.
wstr_status wstr_table_expand(const wstr_table *table,
                              size_t max_rows,
                              wstr_table **expanded,
                              wstr_error *error);

// Makes another handle on the same rows. That keeps a table which was only lent.
wstr_status wstr_table_share(const wstr_table *table,
                             wstr_table **shared,
                             wstr_error *error);

// Points `info` at the shape of a table. That lasts until the handle is freed.
wstr_status wstr_table_describe(const wstr_table *table,
                                const wstr_table_info **info,
                                wstr_error *error);

// Writes the cells and cost of a stored row. A cell is WSTR_WILDCARD only in a table that has wildcards.
//
// Errors: WSTR_OUT_OF_RANGE for the row, WSTR_INVALID_ARGUMENT for a wrong arity.
wstr_status wstr_table_row(const wstr_table *table,
                           size_t row,
                           uint32_t *tuple,
                           size_t arity,
                           wstr_cost *cost,
                           wstr_error *error);

// Writes the cost of a tuple, listed or not.
//
// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_INVALID_ARGUMENT for a wrong arity.
wstr_status wstr_table_cost(const wstr_table *table,
                            const uint32_t *tuple,
                            size_t arity,
                            wstr_cost *cost,
                            wstr_error *error);

// Frees a table handle. Propagators and networks keep the rows for as long as they need them.
void wstr_table_free(wstr_table *table);

// ------------------------------------------------------------------------------------------------
// The propagator: its life, its three strengths of propagation, and its checkpoints.
// ------------------------------------------------------------------------------------------------

// One table's state in one search, for a host that owns the domains, the unary costs
// and the search. It never calls the host.
//
// A tuple is valid if each of its values is in its domain. Its extended cost is the
// lower bound, plus the unary costs of its values, plus its current cost in the
// table. It is allowed if that is below the upper bound.
typedef struct wstr_propagator wstr_propagator;

// The host's state, as a propagator is shown it. It is read only during the call, so
// the columns can point straight at the host's own arrays. A host need not say what
// changed. Between a checkpoint and its restore, domains only shrink and the upper
// bound only falls.
//
// A tuple that one view does not allow is dropped, and stays dropped until a restore, even
// if a later view would allow it. So a host may move cost between its terms, but must never
// lower the total of an assignment.
//
// Each function that takes a view may refuse it with: WSTR_INVALID_ARGUMENT if the
// arity or a size is not the table's, WSTR_OUT_OF_RANGE for a bit past a size,
// WSTR_NEGATIVE_COST, or WSTR_NOT_MONOTONE.
typedef struct wstr_view {
    // A column per column of the table, each for a different variable.
    const wstr_column *columns;
    // The number of columns.
    size_t arity;
    // The cost that every solution pays, c0.
    wstr_cost lower_bound;
    // The cost that a solution must stay below, k.
    wstr_cost upper_bound;
} wstr_view;

// A value that the host must remove.
typedef struct wstr_removal {
    // The column of the table.
    uint32_t column;
    // The value.
    uint32_t value;
} wstr_removal;

// An amount that the host must add to a unary cost.
typedef struct wstr_transfer {
    // The column of the table.
    uint32_t column;
    // The value.
    uint32_t value;
    // Positive for a projection, negative for an extension, never 0.
    wstr_cost amount;
} wstr_transfer;

// The changes that a call asks for. It lasts until the next call that takes its
// propagator as non-const, so apply or copy it before a query too.
//
// The table has already paid its side. So apply every transfer and the gain, in any
// order, or else restore a checkpoint: a batch may be abandoned half applied. A value
// that the host cannot remove is named again by later batches. No value is named
// twice in one batch, and no unary cost becomes negative or overflows.
typedef struct wstr_batch {
    // No tuple is valid and allowed. The batch is then empty, and later calls
    // report the same until a restore.
    bool conflict;
    // What to add to the lower bound.
    wstr_cost gain;
    // The values to remove.
    const struct wstr_removal *removals;
    // The number of removals.
    size_t removal_count;
    // The changes to unary costs.
    const struct wstr_transfer *transfers;
    // The number of transfers.
    size_t transfer_count;
} wstr_batch;

// Something that a propagator counts. Restores take nothing back, and a clone starts from its parent's counts.
typedef int32_t wstr_counter;

// Batches returned.
#define WSTR_COUNTER_CALLS 0

// Batches that were conflicts.
#define WSTR_COUNTER_CONFLICTS 1

// Removals in all batches.
#define WSTR_COUNTER_REMOVALS 2

// Transfers in all batches.
#define WSTR_COUNTER_TRANSFERS 3

// The stored rows that are valid and allowed, as of the last batch or restore. If that call
// had no need to read the rows, as is common with a default of 0, they are read to count them.
#define WSTR_COUNTER_LIVE_ROWS 4

// Makes a propagator with full domains and no cost moved. It shares the table's rows.
//
// Errors: WSTR_INVALID_ARGUMENT for the kernel.
wstr_status wstr_propagator_new(const wstr_table *table,
                                wstr_kernel kernel,
                                wstr_propagator **propagator,
                                wstr_error *error);

// Makes an independent copy of the present state, with no checkpoints. It may outlive
// the original, on any thread.
wstr_status wstr_propagator_clone(const wstr_propagator *propagator,
                                  wstr_propagator **clone,
                                  wstr_error *error);

// Enforces GAC^w, generalised arc consistency for weighted constraints, projecting in column
// order. Once the batch is applied, each value has a valid, allowed tuple of cost 0.
//
// With a finite default above 0, with wildcards, or after an extension, the tuple that is
// allowed and the one that costs 0 may be two. With wildcards, the latter may cost less
// than 0 if it is known to be in no solution.
//
// Wildcard rows that are dearer than the default are propagated at least as clauses are, and
// exactly once 256 tuples or one unassigned column are left. Until then a tuple that they
// match may count at the default, here and in the single operations.
//
// Call it when a domain shrinks, a unary cost rises or the bounds draw closer. Cost goes to
// the unary costs, from which the host moves it to the lower bound. If no column has unary
// costs, the cheapest tuple's cost comes as the batch's gain instead; otherwise the gain is 0.
// A host that always adds the gain can apply the batches of all calls with one function.
//
// Errors: see wstr_view.
wstr_status wstr_propagator_propagate(wstr_propagator *propagator,
                                      const wstr_view *view,
                                      const wstr_batch **batch,
                                      wstr_error *error);

// Like wstr_propagator_propagate, and gives each value a full support: a tuple whose cost,
// with the unary costs of the columns after the value's own in `order`, is 0. Cost flows
// towards the start of `order`, so transfers may be negative. Use one order of the
// variables for all tables.
//
// Errors: see wstr_view; WSTR_INVALID_ARGUMENT or WSTR_OUT_OF_RANGE unless `order` names
// each column once.
wstr_status wstr_propagator_propagate_directional(wstr_propagator *propagator,
                                                  const wstr_view *view,
                                                  const uint32_t *order,
                                                  size_t arity,
                                                  const wstr_batch **batch,
                                                  wstr_error *error);

// Like wstr_propagator_propagate, and raises the lower bound to the least extended cost of
// any tuple, so transfers may be negative. Cost can circle between tables and raise the
// bound a unit at a time: limit the number of such calls per node.
//
// Errors: see wstr_view.
wstr_status wstr_propagator_propagate_bound(wstr_propagator *propagator,
                                            const wstr_view *view,
                                            const wstr_batch **batch,
                                            wstr_error *error);

// Marks the present state, for the host to keep on its own trail. With no change since the
// last checkpoint or restore, it is that checkpoint again. With no checkpoint taken, no
// undo data is kept.
wstr_status wstr_propagator_checkpoint(wstr_propagator *propagator,
                                       wstr_checkpoint *checkpoint,
                                       wstr_error *error);

// Goes back to a checkpoint, across any number of levels and after a conflict too. That
// checkpoint stays valid, and later ones become stale. The upper bound may be as high
// again as it was then. This allocates nothing.
//
// Errors: WSTR_STALE_CHECKPOINT.
wstr_status wstr_propagator_restore(wstr_propagator *propagator,
                                    wstr_checkpoint checkpoint,
                                    wstr_error *error);

// Keeps the present state and makes every checkpoint stale, so that no undo data is kept.
wstr_status wstr_propagator_commit(wstr_propagator *propagator, wstr_error *error);

// Writes one of a propagator's counters.
//
// Errors: WSTR_INVALID_ARGUMENT for the counter.
wstr_status wstr_propagator_counter(const wstr_propagator *propagator,
                                    wstr_counter counter,
                                    uint64_t *count,
                                    wstr_error *error);

// Frees a propagator, in whatever state it is.
void wstr_propagator_free(wstr_propagator *propagator);

// ------------------------------------------------------------------------------------------------
// The propagator's single operations, from which a host can build a consistency of its own.
// ------------------------------------------------------------------------------------------------

// Writes, for each value of a column, the least cost of a valid, allowed tuple that holds
// it, or WSTR_FORBIDDEN. With a finite default or wildcards this may be lower, never higher:
// a tuple that is not a row counts while each of its values is in some allowed one.
//
// Like the other queries below, this moves no cost and drops no tuple, so the view may be one
// that the host only contemplates. It does use the memory of the last batch, which ends.
//
// Errors: see wstr_view; WSTR_OUT_OF_RANGE for the column, and WSTR_INVALID_ARGUMENT if
// `size` is not its domain size.
wstr_status wstr_propagator_least_costs(wstr_propagator *propagator,
                                        const wstr_view *view,
                                        uint32_t column,
                                        wstr_cost *costs,
                                        size_t size,
                                        wstr_error *error);

// Like wstr_propagator_least_costs for every column, one after the other, with one filtering
// of the rows. If there is a conflict, every cost is WSTR_FORBIDDEN.
//
// Errors: see wstr_view; WSTR_INVALID_ARGUMENT if `count` is not the sum of the domain sizes.
wstr_status wstr_propagator_all_least_costs(wstr_propagator *propagator,
                                            const wstr_view *view,
                                            wstr_cost *costs,
                                            size_t count,
                                            wstr_error *error);

// Writes, for each value of a column, the least extended cost of a valid, allowed tuple
// that holds it, or WSTR_FORBIDDEN.
//
// Errors: see wstr_view; WSTR_OUT_OF_RANGE for the column, and WSTR_INVALID_ARGUMENT if
// `size` is not its domain size.
wstr_status wstr_propagator_least_extended_costs(wstr_propagator *propagator,
                                                 const wstr_view *view,
                                                 uint32_t column,
                                                 wstr_cost *costs,
                                                 size_t size,
                                                 wstr_error *error);

// Writes a value's least cost, and a valid tuple that holds the value and has that cost.
// If the cost is WSTR_FORBIDDEN there is no such tuple, and `tuple` is left alone. With
// wildcards, a tuple that is known to be in no solution may cost less.
//
// Errors: see wstr_view; WSTR_OUT_OF_RANGE for the column or value, and
// WSTR_INVALID_ARGUMENT for a wrong arity.
wstr_status wstr_propagator_support(wstr_propagator *propagator,
                                    const wstr_view *view,
                                    uint32_t column,
                                    uint32_t value,
                                    uint32_t *tuple,
                                    size_t arity,
                                    wstr_cost *cost,
                                    wstr_error *error);

// Writes a tuple's current cost: its cost in the table, less what has been moved out.
// A tuple that is in no solution may read as WSTR_FORBIDDEN; none reads as negative.
//
// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_INVALID_ARGUMENT for a wrong arity.
wstr_status wstr_propagator_tuple_cost(const wstr_propagator *propagator,
                                       const uint32_t *tuple,
                                       size_t arity,
                                       wstr_cost *cost,
                                       wstr_error *error);

// Writes a tuple's extended cost, which saturates at WSTR_FORBIDDEN, as does a tuple that is not valid.
//
// Errors: see wstr_view and wstr_propagator_tuple_cost.
wstr_status wstr_propagator_tuple_extended_cost(wstr_propagator *propagator,
                                                const wstr_view *view,
                                                const uint32_t *tuple,
                                                size_t arity,
                                                wstr_cost *cost,
                                                wstr_error *error);

// Moves `amount` from the tuples that hold a value to its unary cost. The batch holds that
// transfer alone, or a conflict.
//
// Errors: see wstr_view; WSTR_INVALID_TRANSFER if the amount is above the value's least
// cost, WSTR_OVERFLOW, WSTR_NEGATIVE_COST, WSTR_OUT_OF_RANGE if the value is not in its
// domain, and WSTR_INVALID_ARGUMENT if the column has no unary costs.
wstr_status wstr_propagator_project(wstr_propagator *propagator,
                                    const wstr_view *view,
                                    uint32_t column,
                                    uint32_t value,
                                    wstr_cost amount,
                                    const wstr_batch **batch,
                                    wstr_error *error);

// Moves `amount` from a value's unary cost to the tuples that hold it. The batch holds that
// transfer alone, or a conflict.
//
// Errors: as for wstr_propagator_project, with WSTR_INVALID_TRANSFER if the unary cost is
// below the amount.
wstr_status wstr_propagator_extend(wstr_propagator *propagator,
                                   const wstr_view *view,
                                   uint32_t column,
                                   uint32_t value,
                                   wstr_cost amount,
                                   const wstr_batch **batch,
                                   wstr_error *error);

// Moves a signed amount for each value of a column: a positive one from the tuples that hold
// the value to its unary cost, and a negative one the other way. Those of removed values are
// ignored. The batch holds the transfers that are not 0, or a conflict. If one amount is
// refused, nothing moves.
//
// Errors: see wstr_view; WSTR_INVALID_TRANSFER if an amount takes more than its value's least
// cost or unary cost, WSTR_OVERFLOW, WSTR_OUT_OF_RANGE for the column, and
// WSTR_INVALID_ARGUMENT if it has no unary costs or `size` is not its domain size.
wstr_status wstr_propagator_transfer_column(wstr_propagator *propagator,
                                            const wstr_view *view,
                                            uint32_t column,
                                            const wstr_cost *amounts,
                                            size_t size,
                                            const wstr_batch **batch,
                                            wstr_error *error);

// Moves `amount` from the unary cost of every value of a column to the lower bound. The
// batch holds those transfers and the gain, or a conflict.
//
// Errors: as for wstr_propagator_project, with WSTR_INVALID_TRANSFER if a unary cost is
// below the amount.
wstr_status wstr_propagator_unary_project(wstr_propagator *propagator,
                                          const wstr_view *view,
                                          uint32_t column,
                                          wstr_cost amount,
                                          const wstr_batch **batch,
                                          wstr_error *error);

// ------------------------------------------------------------------------------------------------
// The cost network.
// ------------------------------------------------------------------------------------------------

// Variables, unary costs, bounds and tables, propagated together: for hosts with no
// soft machinery of their own.
//
// Each wstr_network_add function also commits, and ends the pointers that
// wstr_network_variable and wstr_network_domain_sizes gave. If one runs out of memory,
// the network may accept nothing more but wstr_network_free.
typedef struct wstr_network wstr_network;

// The consistency or bound that a network maintains.
typedef int32_t wstr_method;

// Stands for no constraint.
#define WSTR_NO_CONSTRAINT UINT32_MAX

// Whatever is fastest, chosen from the problem's structure.
#define WSTR_METHOD_AUTO 0

// NC*. A table counts once one variable of it is left.
#define WSTR_METHOD_NC 1

// AC*: NC*, and each value has a valid tuple of cost 0 in each table.
#define WSTR_METHOD_AC 2

// NC* and GAC^w, by WSTR.
#define WSTR_METHOD_GACW 3

// AC*, and full supports towards the variables of lower number.
#define WSTR_METHOD_FDAC 4

// FDAC, and weak existential arc consistency.
#define WSTR_METHOD_EDAC 5

// Partial forward checking with directed counts, which moves no cost.
#define WSTR_METHOD_PFC_MRDAC 6

// The same, with least costs found by enumeration: the paper's baseline.
#define WSTR_METHOD_PFC_MRDAC_GEN 7

// NC*, and virtual arc consistency at the first propagation after an addition. Later ones go on
// moving cost while that pays. Fractions of a cost move, and bounds are still in your units:
// the lower bound is rounded up, and unary costs down.
#define WSTR_METHOD_VAC 8

// The same, and that first bound approaches the best that any transfers give.
#define WSTR_METHOD_OSAC 9

// A search joins the tables into wide ones, within its memory limit, and branches only if that
// ends short of a proof. The network itself propagates at least as under WSTR_METHOD_AUTO.
#define WSTR_METHOD_JOIN 10

// WSTR_METHOD_AUTO, with diffusion and joins beside it for as long as they gain enough on the
// problem at hand. They remove values and find conflicts, and wstr_network_floor shows their bound.
// This is the method for a host that follows wstr_network_suggest. A search takes it as WSTR_METHOD_AUTO.
#define WSTR_METHOD_ADAPTIVE 11

// Makes a network with no variable, a lower bound of 0 and an upper bound of WSTR_FORBIDDEN.
//
// Errors: WSTR_INVALID_ARGUMENT for the method or kernel.
wstr_status wstr_network_new(wstr_method method,
                             wstr_kernel kernel,
                             wstr_network **network,
                             wstr_error *error);

// Makes an independent copy of the present state, with no checkpoints. It may outlive
// the original, on any thread. The two go on pooling what they learn for wstr_network_suggest and
// WSTR_METHOD_ADAPTIVE, until either has an addition or a change. That is safe on any threads.
wstr_status wstr_network_clone(const wstr_network *network,
                               wstr_network **clone,
                               wstr_error *error);

// Adds a variable with the values 0 to size - 1. `variable` gets its number, and may be NULL.
//
// Errors: WSTR_INVALID_ARGUMENT for a size of 0, WSTR_LIMIT.
wstr_status wstr_network_add_variable(wstr_network *network,
                                      uint32_t size,
                                      uint32_t *variable,
                                      wstr_error *error);

// Puts a table on a scope, in which a variable may stand more than once. The rows are
// shared. `constraint` gets the number of the new constraint, and may be NULL.
//
// Errors: WSTR_OUT_OF_RANGE for a variable, WSTR_INVALID_ARGUMENT if the arity or a domain
// size is not the table's, WSTR_LIMIT.
wstr_status wstr_network_add_table(wstr_network *network,
                                   const wstr_table *table,
                                   const uint32_t *scope,
                                   size_t arity,
                                   uint32_t *constraint,
                                   wstr_error *error);

// Adds a cost for each value of a variable. They become a constraint of arity 1, whose
// number `constraint` gets unless it is NULL.
//
// Errors: WSTR_OUT_OF_RANGE for the variable, WSTR_INVALID_ARGUMENT if `size` is not its
// domain size, WSTR_NEGATIVE_COST, WSTR_LIMIT.
wstr_status wstr_network_add_unary_costs(wstr_network *network,
                                         uint32_t variable,
                                         const wstr_cost *costs,
                                         size_t size,
                                         uint32_t *constraint,
                                         wstr_error *error);

// Adds to the cost of every assignment. The total saturates at WSTR_FORBIDDEN.
//
// Errors: WSTR_NEGATIVE_COST.
wstr_status wstr_network_add_constant(wstr_network *network,
                                      wstr_cost cost,
                                      wstr_error *error);

// Removes all other values of a variable. If this one is gone, the next propagation
// reports a conflict.
//
// Errors: WSTR_OUT_OF_RANGE if the variable never had the value.
wstr_status wstr_network_assign(wstr_network *network,
                                uint32_t variable,
                                uint32_t value,
                                wstr_error *error);

// Removes a value, if it is still there.
//
// Errors: WSTR_OUT_OF_RANGE if the variable never had the value.
wstr_status wstr_network_remove(wstr_network *network,
                                uint32_t variable,
                                uint32_t value,
                                wstr_error *error);

// Lowers the upper bound, unless it is lower already. A restore takes this back, so a
// search calls it at each node.
//
// Errors: WSTR_NEGATIVE_COST.
wstr_status wstr_network_tighten(wstr_network *network,
                                 wstr_cost upper_bound,
                                 wstr_error *error);

// Propagates to a fixpoint, and writes whether there is a conflict. A conflict lasts until
// a restore or a change, and meanwhile the domains and costs mean nothing.
wstr_status wstr_network_propagate(wstr_network *network, bool *conflict, wstr_error *error);

// Writes the constraint that found the present conflict, or else last moved something
// towards it. That is WSTR_NO_CONSTRAINT if there is no conflict, or if decisions and
// bounds alone made it.
wstr_status wstr_network_failed_constraint(const wstr_network *network,
                                           uint32_t *constraint,
                                           wstr_error *error);

// Writes the bounds; either pointer may be NULL. No solution within the decisions is below
// the lower bound. Once each variable has one value and that is propagated, the lower
// bound is the cost of that solution.
wstr_status wstr_network_bounds(const wstr_network *network,
                                wstr_cost *lower_bound,
                                wstr_cost *upper_bound,
                                wstr_error *error);

// Points `column` at a variable's domain and unary costs. The arrays follow the network's
// state. They last until it is freed, or until the next addition or change: see "Changing a
// network's costs".
//
// Under every method, no solution costs less than the lower bound plus the unary costs of its
// values, so a host may prune by that sum. Under the two PFC-MRDAC methods, a unary cost is what
// the value would add to their count.
//
// Errors: WSTR_OUT_OF_RANGE for the variable.
wstr_status wstr_network_variable(const wstr_network *network,
                                  uint32_t variable,
                                  wstr_column *column,
                                  wstr_error *error);

// Points `sizes` at the number of values that each variable has left, and writes the number
// of variables. The array follows the network's changes, and lasts as long as those of
// wstr_network_variable.
wstr_status wstr_network_domain_sizes(const wstr_network *network,
                                      const uint32_t **sizes,
                                      size_t *variable_count,
                                      wstr_error *error);

// Writes the original cost of a value per variable, which saturates at WSTR_FORBIDDEN.
// Decisions and the upper bound play no part.
//
// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_INVALID_ARGUMENT for a wrong count.
wstr_status wstr_network_cost(const wstr_network *network,
                              const uint32_t *assignment,
                              size_t variable_count,
                              wstr_cost *cost,
                              wstr_error *error);

// Marks the present state, for the host to keep on its own trail. With no change since the
// last checkpoint or restore, it is that checkpoint again. With no checkpoint taken, no
// undo data is kept.
wstr_status wstr_network_checkpoint(wstr_network *network,
                                    wstr_checkpoint *checkpoint,
                                    wstr_error *error);

// Goes back to a checkpoint, across any number of levels and after a conflict too. That
// checkpoint stays valid, and later ones become stale. The upper bound and the floor go
// back too, to what they were then. This allocates nothing.
//
// Errors: WSTR_STALE_CHECKPOINT.
wstr_status wstr_network_restore(wstr_network *network,
                                 wstr_checkpoint checkpoint,
                                 wstr_error *error);

// Keeps the present state and makes every checkpoint stale, so that no undo data is kept.
wstr_status wstr_network_commit(wstr_network *network, wstr_error *error);

// Frees a network, in whatever state it is.
void wstr_network_free(wstr_network *network);

// ------------------------------------------------------------------------------------------------
// Steering a search by a network: its work, its effort and its fractions.
// ------------------------------------------------------------------------------------------------

// Writes the work that propagation has taken so far. A unit is roughly a nanosecond, but it is
// counted from calls and rows, so a host that steers by it stays repeatable. A restore does
// not take it back.
wstr_status wstr_network_work(const wstr_network *network, uint64_t *work, wstr_error *error);

// Has the next propagation sweep all tables while the bound still rises, for about `work` at
// most. That takes the place of reaching WSTR_METHOD_VAC or WSTR_METHOD_OSAC, gives most of the
// bound for far less, and leaves tables of default 0 asleep. Call it after the last addition, or
// again later to gain more. Under WSTR_METHOD_ADAPTIVE, the next propagation diffuses and joins
// as if you had searched for that long, and starts no step of the joins once they have spent as
// much. Under the other methods it does nothing.
wstr_status wstr_network_set_effort(wstr_network *network, uint64_t work, wstr_error *error);

// Points `costs` at a variable's unary costs with their fractions, for choosing between values that
// wstr_network_variable rounds to the same cost. They count in parts of your unit, and `parts` gets
// how many make one: 1 under a method that moves no fractions. The array follows the network's
// changes. It and `parts` last as long as the arrays of wstr_network_variable.
//
// Errors: WSTR_OUT_OF_RANGE for the variable.
wstr_status wstr_network_fine_costs(const wstr_network *network,
                                    uint32_t variable,
                                    const wstr_cost **costs,
                                    wstr_cost *parts,
                                    wstr_error *error);

// ------------------------------------------------------------------------------------------------
// Changing a network's costs, and taking decisions back.
// ------------------------------------------------------------------------------------------------

// Gives a constraint other costs. The table has a column for each distinct variable of the
// constraint's scope, as wstr_table_merge_repeated leaves them. A constraint that is switched
// off stays so. The rows are shared.
//
// This and the next four functions are the *changes*. A change keeps the decisions and the
// upper bound, and takes back all that propagation has concluded, a conflict too. No other
// table's rows or indexes are built again. Like an addition it commits, ends the pointers that
// wstr_network_variable and wstr_network_domain_sizes gave, and may leave a network that accepts
// only wstr_network_free if it runs out of memory. Clones are not affected.
//
// A reader may have moved a table's least cost into the problem's constant. So change a table
// that came from a file by differences, starting from what wstr_problem_constraint shows.
//
// Errors: WSTR_OUT_OF_RANGE for the constraint, WSTR_INVALID_ARGUMENT if the arity or a domain
// size is not the scope's.
wstr_status wstr_network_replace_table(wstr_network *network,
                                       uint32_t constraint,
                                       const wstr_table *table,
                                       wstr_error *error);

// Makes these the costs of a variable's values. Of its constraints of arity 1 that are switched
// on, the first gets them, and the others get 0 for every value. If it has none, one is added.
// `constraint` gets the number of the one that holds the costs, and may be NULL.
//
// Errors: WSTR_OUT_OF_RANGE for the variable, WSTR_INVALID_ARGUMENT if `size` is not its
// domain size, WSTR_NEGATIVE_COST, WSTR_LIMIT.
wstr_status wstr_network_set_unary_costs(wstr_network *network,
                                         uint32_t variable,
                                         const wstr_cost *costs,
                                         size_t size,
                                         uint32_t *constraint,
                                         wstr_error *error);

// Switches a constraint off, so that all its tuples cost 0, or on again. It keeps its number.
//
// Errors: WSTR_OUT_OF_RANGE for the constraint.
wstr_status wstr_network_set_enabled(wstr_network *network,
                                     uint32_t constraint,
                                     bool is_enabled,
                                     wstr_error *error);

// Sets the cost that a solution must stay below, which may be higher than it was.
//
// Errors: WSTR_NEGATIVE_COST.
wstr_status wstr_network_set_upper_bound(wstr_network *network,
                                         wstr_cost upper_bound,
                                         wstr_error *error);

// Takes back every assignment and removal on a variable, whenever it was made.
//
// Errors: WSTR_OUT_OF_RANGE for the variable.
wstr_status wstr_network_retract(wstr_network *network, uint32_t variable, wstr_error *error);

// ------------------------------------------------------------------------------------------------
// Branch and bound.
// ------------------------------------------------------------------------------------------------

// The settings of a branch and bound search, and its last result. It can run any
// number of times, on any networks.
typedef struct wstr_search wstr_search;

// What a search has established.
typedef int32_t wstr_verdict;

// Why a search stopped. Later releases may add numbers.
typedef int32_t wstr_stop;

// The result of a search, or its state so far.
typedef struct wstr_result {
    // What is established.
    wstr_verdict verdict;
    // The best solution's cost, priced on the original tables. WSTR_FORBIDDEN if there is none.
    wstr_cost cost;
    // No solution costs less. The cost if optimal, and the upper bound if infeasible.
    wstr_cost lower_bound;
    // The best solution: a value per variable. NULL if there is none.
    const uint32_t *solution;
    // The number of values in the solution, or 0.
    size_t variable_count;
    // The decisions tried, refutations included.
    uint64_t nodes;
    // The time taken.
    double seconds;
    // The lower bound before the first decision.
    wstr_cost root_bound;
    // Why the search stopped.
    wstr_stop stop;
    // The solutions that wstr_search_enumerate has given. Otherwise 0.
    uint64_t solution_count;
} wstr_result;

// Follows a search, on the thread that runs it. `result` lasts until the callback returns,
// which it must do: no exception and no longjmp may leave it. Of the functions on that
// search it may call only wstr_search_cancel and wstr_search_clear_cancel.
typedef void (*wstr_callback)(const struct wstr_result *result, void *data);

// It stopped with neither a solution nor a proof.
#define WSTR_VERDICT_UNKNOWN 0

// There is a solution, and perhaps a cheaper one.
#define WSTR_VERDICT_FEASIBLE 1

// The solution is the cheapest.
#define WSTR_VERDICT_OPTIMAL 2

// No assignment costs less than the upper bound.
#define WSTR_VERDICT_INFEASIBLE 3

// The search is still running. This is what a callback sees.
#define WSTR_STOP_RUNNING 0

// The answer is complete.
#define WSTR_STOP_FINISHED 1

// The time limit was reached.
#define WSTR_STOP_TIME_LIMIT 2

// The node limit was reached.
#define WSTR_STOP_NODE_LIMIT 3

// It was cancelled, or the callback of an enumeration wanted no more.
#define WSTR_STOP_CANCELLED 4

// An enumeration has given as many solutions as were asked for. There may be more.
#define WSTR_STOP_SOLUTION_LIMIT 5

// Makes a search with no limit, no callback and one thread.
wstr_status wstr_search_new(wstr_search **search, wstr_error *error);

// Stops each run after this many seconds. Infinity is no limit.
//
// Errors: WSTR_INVALID_ARGUMENT if it is negative or not a number.
wstr_status wstr_search_set_time_limit(wstr_search *search,
                                       double seconds,
                                       wstr_error *error);

// Stops each run after this many nodes; several threads may pass it by a few. UINT64_MAX is no limit.
wstr_status wstr_search_set_node_limit(wstr_search *search,
                                       uint64_t nodes,
                                       wstr_error *error);

// Sets the bytes that joins and variable elimination may hold in each run: 2 GiB by default, and
// UINT64_MAX for no limit. Reaching it, or running out of memory, ends those, and the search goes
// on without them. The network and the search tree are not counted.
wstr_status wstr_search_set_memory_limit(wstr_search *search,
                                         uint64_t bytes,
                                         wstr_error *error);

// Looks only for solutions below this, and below the network's own upper bound.
//
// Errors: WSTR_NEGATIVE_COST.
wstr_status wstr_search_set_upper_bound(wstr_search *search,
                                        wstr_cost upper_bound,
                                        wstr_error *error);

// Sets the number of workers, the calling thread included. They share the tables and the
// best bound. With one, runs are repeatable and no thread is started.
//
// Errors: WSTR_INVALID_ARGUMENT for 0, WSTR_LIMIT.
wstr_status wstr_search_set_threads(wstr_search *search,
                                    uint32_t threads,
                                    wstr_error *error);

// Begins each run from a value per variable, such as the solution from before a change. If that
// is a solution within the network's decisions and the bounds, it is the first best one. Otherwise
// it is passed over. The values are copied, and a count of 0 takes them away.
wstr_status wstr_search_set_start(wstr_search *search,
                                  const uint32_t *assignment,
                                  size_t variable_count,
                                  wstr_error *error);

// Calls `callback` with `data` for each better solution. Both are kept, and either may be NULL.
wstr_status wstr_search_on_solution(wstr_search *search,
                                    wstr_callback callback,
                                    void *data,
                                    wstr_error *error);

// Calls `callback` with `data` about ten times a second. Both are kept, and either may be NULL.
wstr_status wstr_search_on_progress(wstr_search *search,
                                    wstr_callback callback,
                                    void *data,
                                    wstr_error *error);

// Finds a cheapest solution within a network's current domains and upper bound, by its
// method and kernel. The network is left as it was. A run that a limit or a cancellation
// stops still gives WSTR_OK, with its best solution and a true lower bound.
//
// `result` lasts until the next run, or until the search is freed.
//
// Errors: WSTR_INVALID_ARGUMENT or WSTR_OUT_OF_RANGE if a start does not fit the network.
wstr_status wstr_search_run(wstr_search *search,
                            const wstr_network *network,
                            const wstr_result **result,
                            wstr_error *error);

// Stops the run in progress, or else the next one. Any thread, callback or signal handler
// may call this at any time while the search exists. NULL is ignored.
void wstr_search_cancel(const wstr_search *search);

// Takes back a cancellation that came after its run had ended, and would stop the next one.
// It may be called wherever wstr_search_cancel may. NULL is ignored.
void wstr_search_clear_cancel(const wstr_search *search);

// Frees a search that is not running.
void wstr_search_free(wstr_search *search);

// ------------------------------------------------------------------------------------------------
// Suggestions: what a host's search should decide next.
// ------------------------------------------------------------------------------------------------

// A value that a variable has lost.
typedef struct wstr_removed_value {
    // The variable.
    uint32_t variable;
    // The value.
    uint32_t value;
} wstr_removed_value;

// Stands for no variable.
#define WSTR_NO_VARIABLE UINT32_MAX

// Suggests what to decide next, after a propagation that has found no conflict. There are two
// choices, and the two sides of each leave nothing out. So you stay right whichever you follow.
//
// `ceiling` gets WSTR_FORBIDDEN, or a cost above the floor and below the upper bound. Search first
// under wstr_network_tighten with that cost, and then under wstr_network_raise_floor. A tight
// ceiling drops most rows at once, but the first solution may come late. Pass NULL to do without.
//
// With no ceiling, search first under wstr_network_assign with `variable` and `value`, and then
// under wstr_network_remove. `variable` gets WSTR_NO_VARIABLE only when every variable is fixed.
//
// Suggestions work under every method, and best under WSTR_METHOD_ADAPTIVE. They learn from the
// network's conflicts, and from those of yours that refute a suggested value, until the next
// addition or change. On one thread they are repeatable.
//
// Errors: WSTR_INVALID_ARGUMENT during a conflict.
wstr_status wstr_network_suggest(wstr_network *network,
                                 uint32_t *variable,
                                 uint32_t *value,
                                 wstr_cost *ceiling,
                                 wstr_error *error);

// Rules out the assignments that cost less than `floor`: the other side of wstr_network_tighten.
// Propagation finds a conflict once the floor reaches the upper bound, or at such an assignment.
// A restore takes the floor back, and so does an addition or a change. A wstr_search pays it no heed.
//
// Errors: WSTR_NEGATIVE_COST.
wstr_status wstr_network_raise_floor(wstr_network *network,
                                     wstr_cost floor,
                                     wstr_error *error);

// Writes the highest cost that no solution within the decisions is known to be below: the lower
// bound, what wstr_network_raise_floor was given, or what diffusion and joins have proved under
// WSTR_METHOD_ADAPTIVE. Unary costs cannot be added to it.
wstr_status wstr_network_floor(const wstr_network *network, wstr_cost *floor, wstr_error *error);

// Points `removals` at the values that have gone since a checkpoint, by your decisions or by
// propagation, and writes their number. Each is there once, by variable and value. The time that
// this takes follows the changes, not the variables. The array lasts until the next call of this
// function on the network, or until the network is freed.
//
// Errors: WSTR_STALE_CHECKPOINT.
wstr_status wstr_network_removals_since(wstr_network *network,
                                        wstr_checkpoint checkpoint,
                                        const wstr_removed_value **removals,
                                        size_t *count,
                                        wstr_error *error);

// Holds the diffusion and the joins of WSTR_METHOD_ADAPTIVE to a search's time limit, memory limit
// and threads, as they are now, and to wstr_search_cancel on it. The search need never run, and may
// be freed. The time counts from this call. Past it, or while the search is cancelled, propagation
// goes on as under WSTR_METHOD_AUTO. Later clones inherit the limits, and share the memory,
// of which only the joins' is counted.
//
// Without this call there is one thread, 2 GiB and no time limit, and a propagation that joins may
// take seconds. Joins that have begun keep the memory and threads that they had.
wstr_status wstr_network_set_limits(wstr_network *network,
                                    const wstr_search *search,
                                    wstr_error *error);

// ------------------------------------------------------------------------------------------------
// Several solutions, the cheapest completion of each value, and why there is no solution.
// ------------------------------------------------------------------------------------------------

// Takes the next solution of an enumeration, and returns whether to go on. The rules of
// wstr_callback hold.
typedef bool (*wstr_solution_callback)(const wstr_result *result, void *data);

// For each value, the cost of the cheapest solution that holds it.
typedef struct wstr_marginals {
    // The best solution, and why the search stopped.
    const wstr_result *result;
    // The number of variables.
    size_t variable_count;
    // One more entry than there are variables. Value v of variable x is at starts[x] + v in the
    // two arrays below, and x has starts[x + 1] - starts[x] values.
    const size_t *starts;
    // The cost of the cheapest solution found that holds the value, or WSTR_FORBIDDEN.
    const wstr_cost *costs;
    // No solution that holds the value costs less. Where this equals the cost, that is exact.
    const wstr_cost *lower_bounds;
    // Whether every cost is exact. Only a run that was stopped leaves some between two bounds.
    bool is_exact;
} wstr_marginals;

// An assignment or a removal that the host has made.
typedef struct wstr_decision {
    // The variable decided on.
    uint32_t variable;
    // The value that it must take, or must not.
    uint32_t value;
    // True for wstr_network_assign, and false for wstr_network_remove.
    bool is_assignment;
} wstr_decision;

// Constraints and decisions that leave no solution, whatever the other ones are.
typedef struct wstr_explanation {
    // Its verdict is WSTR_VERDICT_INFEASIBLE if there is something to explain. Otherwise the
    // counts below are 0, and it has a solution unless the run was stopped.
    const wstr_result *result;
    // The numbers of the constraints, rising.
    const uint32_t *constraints;
    // How many they are.
    size_t constraint_count;
    // The decisions, by variable and value.
    const struct wstr_decision *decisions;
    // How many they are.
    size_t decision_count;
    // False if they forbid every assignment outright. Otherwise it takes the upper bound: all
    // that they allow costs too much.
    bool needs_bound;
    // Whether it is proved that there is a solution without any one of them. Only a run that
    // was stopped leaves this open.
    bool is_minimal;
} wstr_explanation;

// As a count of solutions: all of them.
#define WSTR_ALL_SOLUTIONS UINT64_MAX

// Gives `each` the `count` cheapest solutions, or with WSTR_ALL_SOLUTIONS all, each once and in
// order of cost. For all below some cost, use wstr_search_set_upper_bound. Memory does not grow
// with their number. With `each` NULL they are only counted.
//
// A solution's verdict is WSTR_VERDICT_OPTIMAL if no cheaper one is left out. That holds for all,
// unless a limit or a cancellation stops the run: it then ends with those that it has found,
// which may be WSTR_VERDICT_FEASIBLE. None follows once `each` has returned false or cancelled.
//
// This and the next two functions are runs, and what wstr_search_run says holds for them. Their
// limits are for the whole answer. `result` has the best solution, and counts those given.
//
// Errors: WSTR_INVALID_ARGUMENT for a count of 0, and those of wstr_search_run.
wstr_status wstr_search_enumerate(wstr_search *search,
                                  const wstr_network *network,
                                  uint64_t count,
                                  wstr_solution_callback each,
                                  void *data,
                                  const wstr_result **result,
                                  wstr_error *error);

// Finds, for each value, the cost of the cheapest solution that holds it, within a network's
// decisions and upper bound. A value that a decision rules out has none.
//
// `marginals` and all that it points at last until the next run, or until the search is freed.
//
// Errors: those of wstr_search_run.
wstr_status wstr_search_marginals(wstr_search *search,
                                  const wstr_network *network,
                                  const wstr_marginals **marginals,
                                  wstr_error *error);

// Finds why a network has no solution under its decisions and upper bound: constraints and
// decisions that clash, none of which can be left out. It may be in conflict, or not yet
// propagated. A run that is stopped gives the smallest set that it has got to.
//
// `explanation` and all that it points at last until the next run, or until the search is freed.
//
// Errors: those of wstr_search_run.
wstr_status wstr_search_explain(wstr_search *search,
                                const wstr_network *network,
                                const wstr_explanation **explanation,
                                wstr_error *error);

// ------------------------------------------------------------------------------------------------
// Problems read from files, and their parts.
// ------------------------------------------------------------------------------------------------

// A weighted CSP read from a file or made by a wstr_builder, with its own names, units and
// direction. It never changes.
//
// Its costs are integers from 0 up, to be minimised, whatever the file holds. A cost that
// reaches a file's bound is WSTR_FORBIDDEN. In a library built without the `formats`
// feature, every function on this type that can fail gives WSTR_UNSUPPORTED.
typedef struct wstr_problem wstr_problem;

// A file format.
typedef int32_t wstr_format;

// Which cost variables wstr_problem_expand makes variables again.
typedef int32_t wstr_expansion;

// The outline of a problem.
typedef struct wstr_problem_info {
    // The name that the file gives it, as UTF-8 that ends in a NUL. It may be empty.
    const char *name;
    // The domain size of each variable.
    const uint32_t *sizes;
    // The number of variables.
    size_t variable_count;
    // The number of constraints. Unary costs are constraints of arity 1.
    size_t constraint_count;
    // The number of distinct tables among the constraints.
    size_t table_count;
    // The cost that every assignment pays.
    wstr_cost constant;
    // The cost that a solution stays below.
    wstr_cost upper_bound;
    // The format that it was read as.
    wstr_format format;
    // Whether the file asks for the largest total, so that a lower cost is a larger amount.
    bool maximises;
    // Whether amounts are energies: the probability of an amount e is exp(-e).
    bool is_probabilistic;
    // The number of warnings: see wstr_problem_warning.
    size_t warning_count;
    // The number of evidence files that were read: see wstr_problem_evidence.
    size_t evidence_count;
    // The number of variables of an XCSP3 file that became costs: see wstr_problem_expand.
    size_t cost_variable_count;
    // False for an XCSP satisfaction problem, in which any solution will do.
    bool has_objective;
    // How many of the last variables are not in the file, but were added by wstr_problem_expand.
    size_t auxiliary_variable_count;
} wstr_problem_info;

// A table on a scope of one or more distinct variables.
typedef struct wstr_constraint {
    // The variable of each column.
    const uint32_t *scope;
    // The number of columns.
    size_t arity;
    // The costs. The problem owns this handle: do not free it. Propagators and
    // networks made with it may outlive the problem.
    const wstr_table *table;
    // Below `table_count`, in order of first use, and equal for constraints that share a table.
    size_t table_number;
} wstr_constraint;

// Told by the extension, or else, when reading, by the content.
#define WSTR_FORMAT_AUTO 0

// .wcsp
#define WSTR_FORMAT_WCSP 1

// .cfn
#define WSTR_FORMAT_CFN 2

// .uai
#define WSTR_FORMAT_UAI 3

// .LG: like .uai, with natural logarithms as entries.
#define WSTR_FORMAT_LG 4

// XCSP 2.1, with relations in extension. A file that turns out to be XCSP3 is read as that.
#define WSTR_FORMAT_XCSP 5

// XCSP3, whose constraints are tables or become tables.
#define WSTR_FORMAT_XCSP3 6

// The terms of the objective. The problem then has each solution of the file once. A variable
// that equals the whole objective stays a cost, and is the only one that does.
#define WSTR_EXPAND_TERMS 0

// That one too, so that it can be assigned and has marginals. It is tied to its sum through
// `auxiliary_variable_count` partial sums, which slow the search for an optimum.
#define WSTR_EXPAND_ALL 1

// Reads a file, plain or compressed with gzip, xz, lzma or bzip2. For a network m.uai or
// m.uai.gz, the evidence in m.uai.evid is read too if that file exists. What is accepted in
// doubt gives a warning: see wstr_problem_warning.
//
// Errors: WSTR_IO, WSTR_PARSE, WSTR_UNSUPPORTED and WSTR_LIMIT, with the file and the
// line in the message; WSTR_INVALID_ARGUMENT for the format.
wstr_status wstr_problem_read(const char *path,
                              wstr_format format,
                              wstr_problem **problem,
                              wstr_error *error);

// Like wstr_problem_read, from the bytes of a file and those of its .evid file, if any.
//
// `name` is UTF-8 that stands for the path, in messages and for its extension. It may be NULL.
wstr_status wstr_problem_read_buffer(const void *bytes,
                                     size_t length,
                                     const void *evidence,
                                     size_t evidence_length,
                                     const char *name,
                                     wstr_format format,
                                     wstr_problem **problem,
                                     wstr_error *error);

// Makes a problem in which the cost variables of an XCSP3 file are variables again. It has its own
// life: free both, in any order. With no cost variable to give back, it equals `problem`.
//
// The problem as read has each cost variable at its best. That is enough for the optimum, and
// faster. Make a network from the expanded one to list every solution, to assign a cost variable,
// or for marginals and explanations that name them.
//
// Variables, values and constraints keep their numbers. The cost variables follow in their order,
// but with one that equals the objective last, and then come the auxiliary ones. A large domain
// loses the values that its table does not list, and wstr_problem_find_value says so of them.
// Totals are the same as amounts, but the costs that stand for them may differ by a constant.
//
// Errors: WSTR_LIMIT if the values or the partial sums are too many to list,
// WSTR_INVALID_ARGUMENT for the expansion.
wstr_status wstr_problem_expand(const wstr_problem *problem,
                                wstr_expansion expansion,
                                wstr_problem **expanded,
                                wstr_error *error);

// Writes a .wcsp, .cfn or XCSP3 .xml file, compressed if the path goes on with .gz, .xz, .lzma or .bz2.
// After a failure, whatever was at `path` is as it was. wstr_problem_losses tells what
// the format does not keep.
//
// Errors: WSTR_IO, WSTR_UNSUPPORTED for another format, WSTR_INVALID_ARGUMENT if none is told,
// WSTR_LIMIT for a table with wildcards that is too large to write out.
wstr_status wstr_problem_write(const wstr_problem *problem,
                               const char *path,
                               wstr_format format,
                               wstr_error *error);

// Like wstr_problem_write, into memory and not compressed. `text`, `capacity` and `length` are as
// for wstr_problem_variable_name.
//
// Errors: WSTR_UNSUPPORTED for a format that is not written, WSTR_INVALID_ARGUMENT for
// WSTR_FORMAT_AUTO or if the text does not fit, WSTR_LIMIT.
wstr_status wstr_problem_write_buffer(const wstr_problem *problem,
                                      wstr_format format,
                                      char *text,
                                      size_t capacity,
                                      size_t *length,
                                      wstr_error *error);

// Points `info` at the outline of a problem. That lasts until the problem is freed.
wstr_status wstr_problem_describe(const wstr_problem *problem,
                                  const wstr_problem_info **info,
                                  wstr_error *error);

// Points `constraint` at one constraint. That lasts until the problem is freed.
//
// Errors: WSTR_OUT_OF_RANGE for the number.
wstr_status wstr_problem_constraint(const wstr_problem *problem,
                                    uint32_t number,
                                    const wstr_constraint **constraint,
                                    wstr_error *error);

// Writes the cost of a value per variable, saturating at WSTR_FORBIDDEN. The assignment
// is a solution if that is below the problem's upper bound.
//
// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_INVALID_ARGUMENT for a wrong count.
wstr_status wstr_problem_cost(const wstr_problem *problem,
                              const uint32_t *assignment,
                              size_t variable_count,
                              wstr_cost *cost,
                              wstr_error *error);

// Makes a network with the variables, constraints, constant and upper bound of a problem.
//
// Errors: WSTR_INVALID_ARGUMENT for the method or kernel.
wstr_status wstr_network_from_problem(const wstr_problem *problem,
                                      wstr_method method,
                                      wstr_kernel kernel,
                                      wstr_network **network,
                                      wstr_error *error);

// Frees a problem, and the table handles of its constraints.
void wstr_problem_free(wstr_problem *problem);

// ------------------------------------------------------------------------------------------------
// Names and costs in the terms of a problem's file.
// ------------------------------------------------------------------------------------------------

// Room enough for any amount, which is a cost in a file's own terms, and its NUL.
#define WSTR_AMOUNT_CAPACITY 64

// Writes a variable's name. Where the file gives none, variable 3 is "x3".
//
// `text` gets UTF-8 and a NUL, and `length`, which may be NULL, the number of bytes before the
// NUL. A `capacity` of 0 asks for the length alone. The text is never cut.
//
// Errors: WSTR_OUT_OF_RANGE for the variable, WSTR_INVALID_ARGUMENT if the text does not fit.
wstr_status wstr_problem_variable_name(const wstr_problem *problem,
                                       uint32_t variable,
                                       char *text,
                                       size_t capacity,
                                       size_t *length,
                                       wstr_error *error);

// Writes a value's name in a .cfn file, the integer it stands for in XCSP, and otherwise its index.
// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
//
// Errors: WSTR_OUT_OF_RANGE for the variable or value, WSTR_INVALID_ARGUMENT if the text does not fit.
wstr_status wstr_problem_value_name(const wstr_problem *problem,
                                    uint32_t variable,
                                    uint32_t value,
                                    char *text,
                                    size_t capacity,
                                    size_t *length,
                                    wstr_error *error);

// Writes a constraint's name in a .cfn or XCSP 2.1 file. In XCSP3 it is the nearest id: that of the
// element, or of a group, slide or block around it, so several may share one.
// Where there is none, constraint 3 is "f3".
// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
//
// Errors: WSTR_OUT_OF_RANGE for the constraint, WSTR_INVALID_ARGUMENT if the text does not fit.
wstr_status wstr_problem_constraint_name(const wstr_problem *problem,
                                         uint32_t constraint,
                                         char *text,
                                         size_t capacity,
                                         size_t *length,
                                         wstr_error *error);

// Writes the variable that has a name. Failing that, a number such as "3" stands for its variable.
//
// Errors: WSTR_OUT_OF_RANGE if there is none, WSTR_INVALID_ARGUMENT if the name is not UTF-8.
wstr_status wstr_problem_find_variable(const wstr_problem *problem,
                                       const char *name,
                                       uint32_t *variable,
                                       wstr_error *error);

// Writes the value of a variable that has a name. Failing that, a number stands for its value,
// unless the names are integers.
//
// Errors: WSTR_OUT_OF_RANGE if there is none, WSTR_INVALID_ARGUMENT if the name is not UTF-8.
wstr_status wstr_problem_find_value(const wstr_problem *problem,
                                    uint32_t variable,
                                    const char *name,
                                    uint32_t *value,
                                    wstr_error *error);

// Writes the name of one of the `cost_variable_count` variables of an XCSP3 file that are not
// variables of the problem, but costs: such as one that stands only in a table and in the objective.
// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
//
// Errors: WSTR_OUT_OF_RANGE for the number, WSTR_INVALID_ARGUMENT if the text does not fit.
wstr_status wstr_problem_cost_variable_name(const wstr_problem *problem,
                                            size_t number,
                                            char *text,
                                            size_t capacity,
                                            size_t *length,
                                            wstr_error *error);

// Writes the integer that each cost variable takes in a solution: the best that its table allows.
//
// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_INVALID_ARGUMENT for a wrong count or if it is not a solution.
wstr_status wstr_problem_cost_variable_values(const wstr_problem *problem,
                                              const uint32_t *solution,
                                              size_t variable_count,
                                              int64_t *values,
                                              size_t cost_variable_count,
                                              wstr_error *error);

// Writes what a value per variable costs in the file's terms, as a plain decimal such as "-4.50",
// or an empty text if that is not a solution. An energy is computed from the file's own entries.
// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
//
// Errors: WSTR_OUT_OF_RANGE for a value, WSTR_INVALID_ARGUMENT for a wrong count or if the text does not fit.
wstr_status wstr_problem_price(const wstr_problem *problem,
                               const uint32_t *assignment,
                               size_t variable_count,
                               char *text,
                               size_t capacity,
                               size_t *length,
                               wstr_error *error);

// Writes a total cost, or a bound on it, in the file's terms, as a plain decimal.
// Energies were rounded down to make costs, so a lower bound stays one.
// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
//
// Errors: WSTR_NEGATIVE_COST, WSTR_INVALID_ARGUMENT if the text does not fit.
wstr_status wstr_problem_amount(const wstr_problem *problem,
                                wstr_cost cost,
                                char *text,
                                size_t capacity,
                                size_t *length,
                                wstr_error *error);

// Writes what so much more cost, which may be negative, does to a total in the file's terms.
// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
//
// Errors: WSTR_INVALID_ARGUMENT if the text does not fit.
wstr_status wstr_problem_difference(const wstr_problem *problem,
                                    wstr_cost cost,
                                    char *text,
                                    size_t capacity,
                                    size_t *length,
                                    wstr_error *error);

// Writes the upper bound that admits just the totals better than `amount`, a plain
// decimal in the file's terms.
//
// Errors: WSTR_PARSE if it is not one.
wstr_status wstr_problem_parse_bound(const wstr_problem *problem,
                                     const char *amount,
                                     wstr_cost *upper_bound,
                                     wstr_error *error);

// Writes what a file in this format would not keep of the problem, a line each, or an empty text.
// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
//
// Errors: WSTR_UNSUPPORTED for a format that is not written, WSTR_INVALID_ARGUMENT for
// WSTR_FORMAT_AUTO or if the text does not fit.
wstr_status wstr_problem_losses(const wstr_problem *problem,
                                wstr_format format,
                                char *text,
                                size_t capacity,
                                size_t *length,
                                wstr_error *error);

// ------------------------------------------------------------------------------------------------
// Options for reading a file, and what the reader has to say.
// ------------------------------------------------------------------------------------------------

// How to read a file. At first they leave every choice to the file's name and content.
typedef struct wstr_read_options wstr_read_options;

// The order in which the tables of a .uai or .LG file list their entries.
typedef int32_t wstr_table_order;

// WSTR_TABLE_ORDER_LAST_FASTEST, with a warning if the file hints at another order.
#define WSTR_TABLE_ORDER_AUTO 0

// The last variable of the scope varies fastest, as the format prescribes.
#define WSTR_TABLE_ORDER_LAST_FASTEST 1

// The first one does, as in the BAYES files of pgmpy.
#define WSTR_TABLE_ORDER_FIRST_FASTEST 2

// As pyAgrum writes. In BAYES the child varies fastest, then the parents from the first on.
// In MARKOV a comment on each table lists its variables, fastest first.
#define WSTR_TABLE_ORDER_PYAGRUM 3

// Makes options for wstr_problem_read_with and wstr_problem_read_buffer_with.
wstr_status wstr_read_options_new(wstr_read_options **options, wstr_error *error);

// Sets the format, which overrules the extension and the content.
//
// Errors: WSTR_INVALID_ARGUMENT.
wstr_status wstr_read_options_set_format(wstr_read_options *options,
                                         wstr_format format,
                                         wstr_error *error);

// Sets the order of the entries in a .uai or .LG file.
//
// Errors: WSTR_INVALID_ARGUMENT.
wstr_status wstr_read_options_set_table_order(wstr_read_options *options,
                                              wstr_table_order order,
                                              wstr_error *error);

// Frees options. Problems read with them do not need them.
void wstr_read_options_free(wstr_read_options *options);

// Like wstr_problem_read, with options. `evidence_path` may be NULL, or name an .evid file
// to read on top of any that lies beside a network under its name.
wstr_status wstr_problem_read_with(const char *path,
                                   const char *evidence_path,
                                   const wstr_read_options *options,
                                   wstr_problem **problem,
                                   wstr_error *error);

// Like wstr_problem_read_buffer, with options.
wstr_status wstr_problem_read_buffer_with(const void *bytes,
                                          size_t length,
                                          const void *evidence,
                                          size_t evidence_length,
                                          const char *name,
                                          const wstr_read_options *options,
                                          wstr_problem **problem,
                                          wstr_error *error);

// Writes one of the `warning_count` sentences on what the reader accepted in doubt, with its
// file and line. Show them to the user. `text`, `capacity` and `length` are as for
// wstr_problem_variable_name.
//
// Errors: WSTR_OUT_OF_RANGE for the number, WSTR_INVALID_ARGUMENT if the text does not fit.
wstr_status wstr_problem_warning(const wstr_problem *problem,
                                 size_t number,
                                 char *text,
                                 size_t capacity,
                                 size_t *length,
                                 wstr_error *error);

// Writes the name of one of the `evidence_count` evidence files that were read.
// `text`, `capacity` and `length` are as for wstr_problem_variable_name.
//
// Errors: WSTR_OUT_OF_RANGE for the number, WSTR_INVALID_ARGUMENT if the text does not fit.
wstr_status wstr_problem_evidence(const wstr_problem *problem,
                                  size_t number,
                                  char *text,
                                  size_t capacity,
                                  size_t *length,
                                  wstr_error *error);

// ------------------------------------------------------------------------------------------------
// Problems built in memory.
// ------------------------------------------------------------------------------------------------

// Builds a wstr_problem with names, signed decimal costs and a direction, as a file has them.
//
// Names are UTF-8, and are copied. A call that fails changes nothing. In a library built without
// the `formats` feature, every function on this type that can fail gives WSTR_UNSUPPORTED.
typedef struct wstr_builder wstr_builder;

// A signed cost or gain, counted in its builder's last decimal: with two decimals, -450 is
// -4.50. WSTR_FORBIDDEN forbids in either direction, and anything from -WSTR_FORBIDDEN down gives
// WSTR_LIMIT. Under minimisation with no negative amount, the problem's costs are the amounts.
typedef int64_t wstr_amount;

// Makes a builder with no variable and no bound. `name` may be NULL. `decimals` is the number of
// digits after the point. With `maximises`, the best solution has the largest total.
//
// Errors: WSTR_INVALID_ARGUMENT for the name, WSTR_LIMIT for more than 18 decimals.
wstr_status wstr_builder_new(const char *name,
                             uint32_t decimals,
                             bool maximises,
                             wstr_builder **builder,
                             wstr_error *error);

// Writes the amount of a plain decimal such as "-4.5".
//
// Errors: WSTR_PARSE if it is not one or a digit would be lost, WSTR_LIMIT.
wstr_status wstr_builder_parse_amount(const wstr_builder *builder,
                                      const char *text,
                                      wstr_amount *amount,
                                      wstr_error *error);

// Adds a variable with `size` values. `value_names` holds a name for each, or is NULL if they go
// by their indices. `variable` gets its number, and may be NULL.
//
// Errors: WSTR_INVALID_ARGUMENT for a size of 0 or a name that is empty or taken, WSTR_LIMIT.
wstr_status wstr_builder_add_variable(wstr_builder *builder,
                                      const char *name,
                                      const char *const *value_names,
                                      uint32_t size,
                                      uint32_t *variable,
                                      wstr_error *error);

// Adds a table with an amount per tuple, the last variable varying fastest. Its `name` may be
// NULL. The tables become the problem's constraints, in order, but for those of arity 0.
//
// Errors: WSTR_OUT_OF_RANGE for a variable, WSTR_INVALID_ARGUMENT for a wrong count or a name
// that is taken, WSTR_LIMIT.
wstr_status wstr_builder_add_dense(wstr_builder *builder,
                                   const char *name,
                                   const uint32_t *scope,
                                   size_t arity,
                                   const wstr_amount *amounts,
                                   size_t amount_count,
                                   wstr_error *error);

// Like wstr_builder_add_dense, for a table that lists rows as wstr_table_new_with_wildcards does.
// A tuple has the best amount among the rows that match it, and `default_amount` if none does.
//
// Errors: also WSTR_OUT_OF_RANGE for a value, with its row in the message.
wstr_status wstr_builder_add_sparse(wstr_builder *builder,
                                    const char *name,
                                    const uint32_t *scope,
                                    size_t arity,
                                    const uint32_t *tuples,
                                    const wstr_amount *amounts,
                                    size_t row_count,
                                    wstr_amount default_amount,
                                    wstr_error *error);

// Like wstr_builder_add_dense, with the table named `original`. The rows are shared.
//
// Errors: also WSTR_OUT_OF_RANGE if no table has that name, and WSTR_INVALID_ARGUMENT if its
// scope has other domain sizes.
wstr_status wstr_builder_add_shared(wstr_builder *builder,
                                    const char *name,
                                    const uint32_t *scope,
                                    size_t arity,
                                    const char *original,
                                    wstr_error *error);

// Takes a table out, so that another may bear its name. The numbers of later ones fall by one.
//
// Errors: WSTR_OUT_OF_RANGE if no table has that name.
wstr_status wstr_builder_remove_table(wstr_builder *builder,
                                      const char *name,
                                      wstr_error *error);

// Adds to every total.
//
// Errors: WSTR_OVERFLOW, WSTR_LIMIT.
wstr_status wstr_builder_add_constant(wstr_builder *builder,
                                      wstr_amount amount,
                                      wstr_error *error);

// Admits only the totals that are strictly better than this. WSTR_FORBIDDEN, as at first, admits all.
wstr_status wstr_builder_set_bound(wstr_builder *builder,
                                   wstr_amount amount,
                                   wstr_error *error);

// Makes the problem so far, as if read from a .cfn file. It shares its tables with the builder,
// which can go on, so building again after a change is cheap.
//
// Errors: WSTR_LIMIT if a total that the bound allows would not fit in a wstr_cost.
wstr_status wstr_builder_build(const wstr_builder *builder,
                               wstr_problem **problem,
                               wstr_error *error);

// Frees a builder. Problems built with it do not need it.
void wstr_builder_free(wstr_builder *builder);

#ifdef __cplusplus
}
#endif

#endif
