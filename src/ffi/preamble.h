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
@CONTENTS@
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
