//! The C interface as `include/wstr.h` declares it, written out again so that nothing private is used.

#![allow(non_camel_case_types, reason = "these are the names in the header")]

use std::ffi::{c_char, c_void};

// Links the library, of which nothing else is named here.
use wstr as _;

macro_rules! opaque {
    ($($name:ident),*) => {$(
        #[repr(C)]
        pub struct $name([u8; 0]);
    )*};
}
opaque!(wstr_table, wstr_propagator, wstr_network, wstr_search);
opaque!(wstr_problem, wstr_builder, wstr_read_options);

macro_rules! structs {
    ($($name:ident { $($field:ident: $kind:ty),* })*) => {$(
        #[repr(C)]
        #[derive(Clone, Copy)]
        pub struct $name { $(pub $field: $kind),* }
    )*};
}
structs! {
    wstr_error { status: i32, message: [u8; 1020] }
    wstr_column { domain: *const u64, unary_costs: *const i64, size: usize }
    wstr_table_info { sizes: *const u32, arity: usize, row_count: usize, default_cost: i64, has_wildcards: bool }
    wstr_view { columns: *const wstr_column, arity: usize, lower_bound: i64, upper_bound: i64 }
    wstr_removal { column: u32, value: u32 }
    wstr_removed_value { variable: u32, value: u32 }
    wstr_transfer { column: u32, value: u32, amount: i64 }
    wstr_batch { conflict: bool, gain: i64, removals: *const wstr_removal, removal_count: usize,
        transfers: *const wstr_transfer, transfer_count: usize }
    wstr_result { verdict: i32, cost: i64, lower_bound: i64, solution: *const u32,
        variable_count: usize, nodes: u64, seconds: f64, root_bound: i64, stop: i32, solution_count: u64 }
    wstr_marginals { result: *const wstr_result, variable_count: usize, starts: *const usize,
        costs: *const i64, lower_bounds: *const i64, is_exact: bool }
    wstr_decision { variable: u32, value: u32, is_assignment: bool }
    wstr_explanation { result: *const wstr_result, constraints: *const u32, constraint_count: usize,
        decisions: *const wstr_decision, decision_count: usize, needs_bound: bool, is_minimal: bool }
    wstr_problem_info { name: Text, sizes: *const u32, variable_count: usize, constraint_count: usize,
        table_count: usize, constant: i64, upper_bound: i64, format: i32, maximises: bool,
        is_probabilistic: bool, warning_count: usize, evidence_count: usize,
        cost_variable_count: usize, has_objective: bool }
    wstr_constraint { scope: *const u32, arity: usize, table: Table, table_number: usize }
}

pub type wstr_callback = Option<unsafe extern "C" fn(*const wstr_result, *mut c_void)>;
pub type wstr_solution_callback =
    Option<unsafe extern "C" fn(*const wstr_result, *mut c_void) -> bool>;

/// Each of these also takes a `wstr_error *`, and returns a status.
macro_rules! fallible {
    ($($name:ident($($kind:ty),*);)*) => {
        unsafe extern "C" {
            $(pub fn $name($(_: $kind,)* error: *mut wstr_error) -> i32;)*
        }
    };
}

type Table = *const wstr_table;
type Propagator = *mut wstr_propagator;
type Network = *mut wstr_network;
type Search = *mut wstr_search;
type Problem = *mut wstr_problem;
type Builder = *mut wstr_builder;
type Options = *mut wstr_read_options;
type Text = *const c_char;
type Bytes = *const c_void;
type View = *const wstr_view;
type BatchOutput = *mut *const wstr_batch;

fallible! {
    wstr_table_new_sparse(*const u32, usize, *const u32, *const i64, usize, i64, *mut *mut wstr_table);
    wstr_table_new_with_wildcards(*const u32, usize, *const u32, *const i64, usize, i64, *mut *mut wstr_table);
    wstr_table_expand(Table, usize, *mut *mut wstr_table);
    wstr_table_new_dense(*const u32, usize, *const i64, usize, *mut *mut wstr_table);
    wstr_table_merge_repeated(Table, *const u32, usize, *mut u32, *mut *mut wstr_table);
    wstr_table_share(Table, *mut *mut wstr_table);
    wstr_table_describe(Table, *mut *const wstr_table_info);
    wstr_table_row(Table, usize, *mut u32, usize, *mut i64);
    wstr_table_cost(Table, *const u32, usize, *mut i64);

    wstr_propagator_new(Table, i32, *mut Propagator);
    wstr_propagator_clone(Propagator, *mut Propagator);
    wstr_propagator_propagate(Propagator, View, BatchOutput);
    wstr_propagator_propagate_directional(Propagator, View, *const u32, usize, BatchOutput);
    wstr_propagator_propagate_bound(Propagator, View, BatchOutput);
    wstr_propagator_checkpoint(Propagator, *mut i32);
    wstr_propagator_restore(Propagator, i32);
    wstr_propagator_commit(Propagator);
    wstr_propagator_counter(Propagator, i32, *mut u64);
    wstr_propagator_least_costs(Propagator, View, u32, *mut i64, usize);
    wstr_propagator_least_extended_costs(Propagator, View, u32, *mut i64, usize);
    wstr_propagator_support(Propagator, View, u32, u32, *mut u32, usize, *mut i64);
    wstr_propagator_tuple_cost(Propagator, *const u32, usize, *mut i64);
    wstr_propagator_tuple_extended_cost(Propagator, View, *const u32, usize, *mut i64);
    wstr_propagator_project(Propagator, View, u32, u32, i64, BatchOutput);
    wstr_propagator_all_least_costs(Propagator, View, *mut i64, usize);
    wstr_propagator_transfer_column(Propagator, View, u32, *const i64, usize, BatchOutput);
    wstr_propagator_extend(Propagator, View, u32, u32, i64, BatchOutput);
    wstr_propagator_unary_project(Propagator, View, u32, i64, BatchOutput);

    wstr_network_new(i32, i32, *mut Network);
    wstr_network_clone(Network, *mut Network);
    wstr_network_add_variable(Network, u32, *mut u32);
    wstr_network_add_table(Network, Table, *const u32, usize, *mut u32);
    wstr_network_add_unary_costs(Network, u32, *const i64, usize, *mut u32);
    wstr_network_add_constant(Network, i64);
    wstr_network_suggest(Network, *mut u32, *mut u32, *mut i64);
    wstr_network_raise_floor(Network, i64);
    wstr_network_floor(Network, *mut i64);
    wstr_network_removals_since(Network, i32, *mut *const wstr_removed_value, *mut usize);
    wstr_network_set_limits(Network, Search);
    wstr_network_assign(Network, u32, u32);
    wstr_network_remove(Network, u32, u32);
    wstr_network_tighten(Network, i64);
    wstr_network_propagate(Network, *mut bool);
    wstr_network_failed_constraint(Network, *mut u32);
    wstr_network_bounds(Network, *mut i64, *mut i64);
    wstr_network_variable(Network, u32, *mut wstr_column);
    wstr_network_domain_sizes(Network, *mut *const u32, *mut usize);
    wstr_network_cost(Network, *const u32, usize, *mut i64);
    wstr_network_checkpoint(Network, *mut i32);
    wstr_network_restore(Network, i32);
    wstr_network_commit(Network);
    wstr_network_replace_table(Network, u32, Table);
    wstr_network_set_unary_costs(Network, u32, *const i64, usize, *mut u32);
    wstr_network_set_enabled(Network, u32, bool);
    wstr_network_set_upper_bound(Network, i64);
    wstr_network_retract(Network, u32);
    wstr_network_work(Network, *mut u64);
    wstr_network_set_effort(Network, u64);
    wstr_network_fine_costs(Network, u32, *mut *const i64, *mut i64);

    wstr_search_new(*mut Search);
    wstr_search_set_time_limit(Search, f64);
    wstr_search_set_node_limit(Search, u64);
    wstr_search_set_memory_limit(Search, u64);
    wstr_search_set_upper_bound(Search, i64);
    wstr_search_set_threads(Search, u32);
    wstr_search_on_solution(Search, wstr_callback, *mut c_void);
    wstr_search_on_progress(Search, wstr_callback, *mut c_void);
    wstr_search_run(Search, Network, *mut *const wstr_result);
    wstr_search_set_start(Search, *const u32, usize);
    wstr_search_enumerate(Search, Network, u64, wstr_solution_callback, *mut c_void, *mut *const wstr_result);
    wstr_search_marginals(Search, Network, *mut *const wstr_marginals);
    wstr_search_explain(Search, Network, *mut *const wstr_explanation);

    wstr_builder_new(Text, u32, bool, *mut Builder);
    wstr_builder_parse_amount(Builder, Text, *mut i64);
    wstr_builder_add_variable(Builder, Text, *const Text, u32, *mut u32);
    wstr_builder_add_dense(Builder, Text, *const u32, usize, *const i64, usize);
    wstr_builder_add_sparse(Builder, Text, *const u32, usize, *const u32, *const i64, usize, i64);
    wstr_builder_add_shared(Builder, Text, *const u32, usize, Text);
    wstr_builder_remove_table(Builder, Text);
    wstr_builder_add_constant(Builder, i64);
    wstr_builder_set_bound(Builder, i64);
    wstr_builder_build(Builder, *mut Problem);

    wstr_read_options_new(*mut Options);
    wstr_read_options_set_format(Options, i32);
    wstr_read_options_set_table_order(Options, i32);
    wstr_problem_read(Text, i32, *mut Problem);
    wstr_problem_read_with(Text, Text, Options, *mut Problem);
    wstr_problem_read_buffer(Bytes, usize, Bytes, usize, Text, i32, *mut Problem);
    wstr_problem_read_buffer_with(Bytes, usize, Bytes, usize, Text, Options, *mut Problem);
    wstr_problem_write(Problem, Text, i32);
    wstr_problem_write_buffer(Problem, i32, *mut c_char, usize, *mut usize);
    wstr_problem_losses(Problem, i32, *mut c_char, usize, *mut usize);
    wstr_problem_describe(Problem, *mut *const wstr_problem_info);
    wstr_problem_constraint(Problem, u32, *mut *const wstr_constraint);
    wstr_problem_cost(Problem, *const u32, usize, *mut i64);
    wstr_problem_variable_name(Problem, u32, *mut c_char, usize, *mut usize);
    wstr_problem_value_name(Problem, u32, u32, *mut c_char, usize, *mut usize);
    wstr_problem_constraint_name(Problem, u32, *mut c_char, usize, *mut usize);
    wstr_problem_find_variable(Problem, Text, *mut u32);
    wstr_problem_find_value(Problem, u32, Text, *mut u32);
    wstr_problem_cost_variable_name(Problem, usize, *mut c_char, usize, *mut usize);
    wstr_problem_cost_variable_values(Problem, *const u32, usize, *mut i64, usize);
    wstr_problem_price(Problem, *const u32, usize, *mut c_char, usize, *mut usize);
    wstr_problem_amount(Problem, i64, *mut c_char, usize, *mut usize);
    wstr_problem_difference(Problem, i64, *mut c_char, usize, *mut usize);
    wstr_problem_parse_bound(Problem, Text, *mut i64);
    wstr_problem_warning(Problem, usize, *mut c_char, usize, *mut usize);
    wstr_problem_evidence(Problem, usize, *mut c_char, usize, *mut usize);
    wstr_network_from_problem(Problem, i32, i32, *mut Network);
}

unsafe extern "C" {
    pub fn wstr_table_free(table: *mut wstr_table);
    pub fn wstr_propagator_free(propagator: Propagator);
    pub fn wstr_network_free(network: Network);
    pub fn wstr_search_cancel(search: Search);
    pub fn wstr_search_clear_cancel(search: Search);
    pub fn wstr_search_free(search: Search);
    pub fn wstr_builder_free(builder: Builder);
    pub fn wstr_read_options_free(options: Options);
    pub fn wstr_problem_free(problem: Problem);
}
