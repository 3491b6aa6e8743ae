//! The C interface as `include/wstr.h` declares it, written out again so that nothing private is used.

#![allow(non_camel_case_types, reason = "these are the names in the header")]

use std::ffi::c_void;

// Links the library, of which nothing else is named here.
use wstr as _;

macro_rules! opaque {
    ($($name:ident),*) => {$(
        #[repr(C)]
        pub struct $name([u8; 0]);
    )*};
}
opaque!(wstr_table, wstr_propagator, wstr_network, wstr_search);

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
    wstr_transfer { column: u32, value: u32, amount: i64 }
    wstr_batch { conflict: bool, gain: i64, removals: *const wstr_removal, removal_count: usize,
        transfers: *const wstr_transfer, transfer_count: usize }
    wstr_result { verdict: i32, cost: i64, lower_bound: i64, solution: *const u32,
        variable_count: usize, nodes: u64, seconds: f64, root_bound: i64 }
}

pub type wstr_callback = Option<unsafe extern "C" fn(*const wstr_result, *mut c_void)>;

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

    wstr_search_new(*mut Search);
    wstr_search_set_time_limit(Search, f64);
    wstr_search_set_node_limit(Search, u64);
    wstr_search_set_upper_bound(Search, i64);
    wstr_search_set_threads(Search, u32);
    wstr_search_on_solution(Search, wstr_callback, *mut c_void);
    wstr_search_on_progress(Search, wstr_callback, *mut c_void);
    wstr_search_run(Search, Network, *mut *const wstr_result);
}

unsafe extern "C" {
    pub fn wstr_table_free(table: *mut wstr_table);
    pub fn wstr_propagator_free(propagator: Propagator);
    pub fn wstr_network_free(network: Network);
    pub fn wstr_search_cancel(search: Search);
    pub fn wstr_search_free(search: Search);
}
