// Each group of calls, on a thread that has just the stack that the manual asks for.
#define _XOPEN_SOURCE 700
#include <pthread.h>
#include <unistd.h>

#include "expect.h"

enum { STACK_BYTES = 64 * 1024, NESTING = 64 };
enum { ARITY = 5, ROWS = 600, VARIABLES = 7, MOST_VALUES = 300, WORDS = 5 };

static uint32_t below(uint32_t end) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 33) % end;
}

typedef struct {
    size_t arity, rows;
    uint32_t size;
    wstr_cost unit, default_cost;
    bool has_wildcards;
} Shape;

// These reach each way to store rows, and each width of costs.
static const Shape SHAPES[] = {
    {ARITY, ROWS, 4, 1, WSTR_FORBIDDEN, false},
    {ARITY, ROWS, 4, 1000, WSTR_FORBIDDEN, false},
    {ARITY, ROWS, 4, 1000000, 0, false},
    {ARITY, 20, 4, 1000000000000, WSTR_FORBIDDEN, false},
    {ARITY, 20, 4, 1, 0, false},
    {ARITY, 20, 4, 1, 5, false},
    {ARITY, 40, 4, 1, 5, true},
    {2, 12, 4, 1, 3, false},
    {3, ROWS, MOST_VALUES, 1, WSTR_FORBIDDEN, false},
};
enum { SHAPE_COUNT = sizeof SHAPES / sizeof *SHAPES };

// The arrays here and below are static, so that the stack is the library's.
static wstr_table *random_table(Shape shape) {
    static uint32_t sizes[ARITY], tuples[ROWS * ARITY];
    static wstr_cost costs[ROWS];
    wstr_table *table;
    for (size_t column = 0; column < shape.arity; column++) sizes[column] = shape.size;
    // The first row is all zeros, so a problem always has a solution.
    for (size_t cell = shape.arity; cell < shape.rows * shape.arity; cell++)
        tuples[cell] = shape.has_wildcards && !below(3) ? WSTR_WILDCARD : below(shape.size);
    memset(tuples, 0, shape.arity * sizeof *tuples);
    for (size_t row = 0; row < shape.rows; row++) costs[row] = below(9) * shape.unit;
    if (shape.has_wildcards)
        OK(wstr_table_new_with_wildcards, sizes, shape.arity, tuples, costs, shape.rows, shape.default_cost, &table);
    else
        OK(wstr_table_new_sparse, sizes, shape.arity, tuples, costs, shape.rows, shape.default_cost, &table);
    return table;
}

static const uint32_t ZEROS[VARIABLES] = {0}, ORDER[VARIABLES] = {0, 1, 2, 3, 4, 5, 6};
static const wstr_cost UNARY[4] = {2, 0, 1, 3};

static void tables(void) {
    for (size_t kind = 0; kind < SHAPE_COUNT; kind++) {
        size_t arity = SHAPES[kind].arity;
        wstr_table *table = random_table(SHAPES[kind]), *merged, *expanded, *shared;
        const wstr_table_info *info;
        uint32_t tuple[ARITY];
        wstr_cost cost, merged_cost;
        OK(wstr_table_merge_repeated, table, ZEROS, arity, tuple, &merged);
        OK(wstr_table_expand, table, 100000, &expanded);
        OK(wstr_table_share, expanded, &shared);
        OK(wstr_table_describe, shared, &info);
        OK(wstr_table_row, shared, 0, tuple, arity, &cost);
        OK(wstr_table_cost, shared, ZEROS, arity, &cost);
        OK(wstr_table_cost, merged, ZEROS, 1, &merged_cost);
        EXPECT(cost == merged_cost && !info->has_wildcards);
        wstr_table_free(table), wstr_table_free(merged), wstr_table_free(expanded), wstr_table_free(shared);
    }
    wstr_table *dense;
    OK(wstr_table_new_dense, ORDER + 4, 1, UNARY, 4, &dense);
    wstr_table_free(dense);
}

static void use_propagator(const wstr_table *table, Shape shape, wstr_kernel kernel) {
    static uint64_t domains[ARITY][WORDS];
    static wstr_cost unary[ARITY][MOST_VALUES], costs[ARITY * MOST_VALUES], none[MOST_VALUES];
    static wstr_column columns[ARITY];
    memset(domains, 0, sizeof domains);
    memset(unary, 0, sizeof unary);
    for (size_t column = 0; column < shape.arity; column++) {
        // Value 1 is gone, so that rows are dropped.
        for (uint32_t value = 0; value < shape.size; value++)
            domains[column][value / 64] |= (uint64_t)(value != 1) << value % 64;
        columns[column] = (wstr_column){domains[column], unary[column], shape.size};
    }
    wstr_view view = {columns, shape.arity, 0, 100 * shape.unit};
    wstr_propagator *propagator, *clone;
    const wstr_batch *batch;
    wstr_checkpoint start;
    uint32_t tuple[ARITY];
    uint64_t calls;
    OK(wstr_propagator_new, table, kernel, &propagator);
    OK(wstr_propagator_checkpoint, propagator, &start);
    OK(wstr_propagator_least_costs, propagator, &view, 0, costs, shape.size);
    OK(wstr_propagator_all_least_costs, propagator, &view, costs, shape.arity * shape.size);
    OK(wstr_propagator_least_extended_costs, propagator, &view, 0, costs, shape.size);
    OK(wstr_propagator_support, propagator, &view, 0, 0, tuple, shape.arity, costs);
    OK(wstr_propagator_tuple_cost, propagator, ZEROS, shape.arity, costs);
    OK(wstr_propagator_tuple_extended_cost, propagator, &view, ZEROS, shape.arity, costs);
    OK(wstr_propagator_project, propagator, &view, 0, 0, 0, &batch);
    OK(wstr_propagator_extend, propagator, &view, 0, 0, 0, &batch);
    OK(wstr_propagator_transfer_column, propagator, &view, 0, none, shape.size, &batch);
    OK(wstr_propagator_unary_project, propagator, &view, 0, 0, &batch);
    OK(wstr_propagator_propagate, propagator, &view, &batch);
    EXPECT(!batch->conflict);
    OK(wstr_propagator_restore, propagator, start);
    OK(wstr_propagator_propagate_directional, propagator, &view, ORDER, shape.arity, &batch);
    OK(wstr_propagator_restore, propagator, start);
    OK(wstr_propagator_propagate_bound, propagator, &view, &batch);
    OK(wstr_propagator_clone, propagator, &clone);
    OK(wstr_propagator_commit, propagator);
    OK(wstr_propagator_counter, propagator, WSTR_COUNTER_CALLS, &calls);
    EXPECT(calls > 0);
    wstr_propagator_free(propagator), wstr_propagator_free(clone);
}

static void propagators(void) {
    for (size_t kind = 0; kind < SHAPE_COUNT; kind++) {
        wstr_table *table = random_table(SHAPES[kind]);
        for (wstr_kernel kernel = WSTR_KERNEL_TUNED; kernel <= WSTR_KERNEL_PORTABLE; kernel++)
            use_propagator(table, SHAPES[kind], kernel);
        wstr_table_free(table);
    }
}

// Gives `use` a network with tables of every shape over four values, under each method and kernel.
static void with_each_network(void (*use)(wstr_network *)) {
    wstr_table *tables[SHAPE_COUNT - 1];
    for (size_t kind = 0; kind < SHAPE_COUNT - 1; kind++) tables[kind] = random_table(SHAPES[kind]);
    for (wstr_method method = WSTR_METHOD_AUTO; method <= WSTR_METHOD_ADAPTIVE; method++)
        for (wstr_kernel kernel = WSTR_KERNEL_TUNED; kernel <= WSTR_KERNEL_PORTABLE; kernel++) {
            wstr_network *network;
            uint32_t number;
            OK(wstr_network_new, method, kernel, &network);
            for (int variable = 0; variable < VARIABLES; variable++) OK(wstr_network_add_variable, network, 4, &number);
            for (size_t kind = 0; kind < SHAPE_COUNT - 1; kind++)
                OK(wstr_network_add_table, network, tables[kind], ORDER + kind % 3, SHAPES[kind].arity, &number);
            OK(wstr_network_add_unary_costs, network, 0, UNARY, 4, &number);
            OK(wstr_network_add_constant, network, 1);
            use(network);
            wstr_network_free(network);
        }
    for (size_t kind = 0; kind < SHAPE_COUNT - 1; kind++) wstr_table_free(tables[kind]);
}

static void propagate(wstr_network *network) {
    bool conflict;
    OK(wstr_network_propagate, network, &conflict);
    EXPECT(!conflict);
}

static void dive(wstr_network *network) {
    wstr_network *clone;
    wstr_checkpoint root;
    wstr_column column;
    wstr_cost cost, lower, upper;
    const wstr_cost *fine;
    const uint32_t *sizes;
    size_t count;
    uint64_t work;
    uint32_t failed;
    OK(wstr_network_set_effort, network, 1000000);
    OK(wstr_network_cost, network, ZEROS, VARIABLES, &cost);
    OK(wstr_network_tighten, network, cost + 1);
    propagate(network);
    OK(wstr_network_checkpoint, network, &root);
    OK(wstr_network_remove, network, 0, 1);
    for (uint32_t variable = 0; variable < VARIABLES; variable++) {
        OK(wstr_network_assign, network, variable, 0);
        propagate(network);
    }
    OK(wstr_network_bounds, network, &lower, &upper);
    EXPECT(lower == cost);
    OK(wstr_network_variable, network, 0, &column);
    OK(wstr_network_fine_costs, network, 0, &fine, &cost);
    OK(wstr_network_domain_sizes, network, &sizes, &count);
    OK(wstr_network_failed_constraint, network, &failed);
    OK(wstr_network_work, network, &work);
    OK(wstr_network_clone, network, &clone);
    OK(wstr_network_restore, network, root);
    OK(wstr_network_commit, network);
    wstr_network_free(clone);
}

// It refutes the suggested value, so that joins are made again below the root.
static void follow(wstr_network *network) {
    wstr_search *limits;
    wstr_checkpoint root;
    wstr_cost ceiling, floor;
    uint32_t variable, value;
    const wstr_removed_value *removals;
    size_t count;
    OK(wstr_search_new, &limits);
    OK(wstr_network_set_limits, network, limits);
    wstr_search_free(limits);
    OK(wstr_network_set_effort, network, 30000000);
    propagate(network);
    OK(wstr_network_checkpoint, network, &root);
    OK(wstr_network_suggest, network, &variable, &value, &ceiling);
    OK(wstr_network_floor, network, &floor);
    OK(wstr_network_raise_floor, network, floor);
    OK(wstr_network_remove, network, variable, value);
    OK(wstr_network_set_effort, network, 30000000);
    bool conflict;
    OK(wstr_network_propagate, network, &conflict);
    OK(wstr_network_removals_since, network, root, &removals, &count);
    EXPECT(count > 0);
}

static void change(wstr_network *network) {
    wstr_table *table = random_table(SHAPES[0]);
    uint32_t number;
    OK(wstr_network_assign, network, 0, 0);
    propagate(network);
    OK(wstr_network_replace_table, network, 0, table);
    OK(wstr_network_set_unary_costs, network, 1, UNARY, 4, &number);
    propagate(network);
    OK(wstr_network_set_enabled, network, 1, false);
    OK(wstr_network_set_upper_bound, network, WSTR_FORBIDDEN - 1);
    OK(wstr_network_retract, network, 0);
    propagate(network);
    wstr_table_free(table);
}

static void count_report(const wstr_result *result, void *count) { *(int *)count += result != NULL; }

static bool count_solution(const wstr_result *result, void *count) { return count_report(result, count), true; }

static void solve(wstr_network *network) {
    for (uint32_t threads = 1; threads <= 2; threads++) {
        wstr_search *search;
        const wstr_result *result;
        int reports = 0;
        OK(wstr_search_new, &search);
        OK(wstr_search_set_threads, search, threads);
        OK(wstr_search_set_time_limit, search, 600);
        OK(wstr_search_set_node_limit, search, 1000000);
        OK(wstr_search_set_upper_bound, search, WSTR_FORBIDDEN);
        if (threads == 2) OK(wstr_search_set_start, search, ZEROS, VARIABLES);
        OK(wstr_search_on_solution, search, count_report, &reports);
        OK(wstr_search_on_progress, search, count_report, &reports);
        wstr_search_cancel(search), wstr_search_clear_cancel(search);
        OK(wstr_search_run, search, network, &result);
        EXPECT(result->verdict == WSTR_VERDICT_OPTIMAL && (reports > 0 || threads == 2));
        wstr_search_free(search);
    }
}

static void ask(wstr_network *network) {
    wstr_search *search;
    const wstr_result *result;
    const wstr_marginals *marginals;
    const wstr_explanation *explanation;
    int solutions = 0;
    OK(wstr_search_new, &search);
    OK(wstr_search_enumerate, search, network, 3, count_solution, &solutions, &result);
    OK(wstr_search_marginals, search, network, &marginals);
    EXPECT(solutions > 0 && marginals->is_exact);
    OK(wstr_search_set_upper_bound, search, marginals->result->cost);
    OK(wstr_search_explain, search, network, &explanation);
    EXPECT(explanation->needs_bound);
    wstr_search_free(search);
}

// Too hard to finish, so `auto` gets to its later strategies.
static void search_long(void) {
    enum { COUNT = 60 };
    wstr_network *network;
    wstr_search *search;
    const wstr_result *result;
    uint32_t number;
    OK(wstr_network_new, WSTR_METHOD_AUTO, WSTR_KERNEL_TUNED, &network);
    for (int variable = 0; variable < COUNT; variable++) OK(wstr_network_add_variable, network, 4, &number);
    for (int added = 0; added < 4 * COUNT; added++) {
        wstr_table *table = random_table((Shape){3, 40, 4, 1, 4, false});
        uint32_t scope[3] = {below(COUNT), below(COUNT), below(COUNT)};
        OK(wstr_network_add_table, network, table, scope, 3, &number);
        wstr_table_free(table);
    }
    OK(wstr_search_new, &search);
    OK(wstr_search_set_node_limit, search, 5000);
    OK(wstr_search_run, search, network, &result);
    EXPECT(result->stop == WSTR_STOP_NODE_LIMIT);
    wstr_search_free(search), wstr_network_free(network);
}

static void networks(void) { with_each_network(dive), with_each_network(follow); }
static void changes(void) { with_each_network(change); }
static void searches(void) { with_each_network(solve), search_long(); }
static void questions(void) { with_each_network(ask); }

static char text[1 << 16];

// Its text is longer than the buffers of the readers and writers.
static wstr_problem *built_problem(void) {
    static wstr_amount amounts[4096];
    const char *values[] = {"a", "b", "c", "d"}, *names[] = {"t", "u", "v", "w", "x", "y"};
    wstr_builder *builder;
    wstr_problem *problem;
    uint32_t number;
    for (int tuple = 0; tuple < 4096; tuple++) amounts[tuple] = below(100000);
    OK(wstr_builder_new, "p", 2, false, &builder);
    for (int variable = 0; variable < 6; variable++)
        OK(wstr_builder_add_variable, builder, names[variable], values, 4, &number);
    OK(wstr_builder_parse_amount, builder, "-1.5", amounts);
    OK(wstr_builder_add_dense, builder, "f", ORDER, 6, amounts, 4096);
    OK(wstr_builder_add_sparse, builder, "g", ORDER, 2, ZEROS, amounts + 1, 1, 7);
    OK(wstr_builder_add_shared, builder, "h", ZEROS, 2, "g");
    OK(wstr_builder_remove_table, builder, "g");
    OK(wstr_builder_add_constant, builder, 5);
    OK(wstr_builder_set_bound, builder, 1000000);
    OK(wstr_builder_build, builder, &problem);
    wstr_builder_free(builder);
    return problem;
}

static void builders(void) {
    wstr_problem *problem = built_problem();
    const wstr_problem_info *info;
    const wstr_constraint *constraint;
    wstr_network *network;
    wstr_cost cost;
    size_t length;
    uint32_t number;
    OK(wstr_problem_describe, problem, &info);
    OK(wstr_problem_constraint, problem, 0, &constraint);
    OK(wstr_problem_variable_name, problem, 0, text, sizeof text, &length);
    OK(wstr_problem_value_name, problem, 0, 0, text, sizeof text, &length);
    OK(wstr_problem_constraint_name, problem, 0, text, sizeof text, &length);
    OK(wstr_problem_find_variable, problem, "u", &number);
    OK(wstr_problem_find_value, problem, number, "c", &number);
    OK(wstr_problem_cost, problem, ZEROS, 6, &cost);
    OK(wstr_problem_price, problem, ZEROS, 6, text, sizeof text, &length);
    OK(wstr_problem_difference, problem, cost, text, sizeof text, &length);
    OK(wstr_problem_amount, problem, cost, text, sizeof text, &length);
    wstr_cost bound;
    OK(wstr_problem_parse_bound, problem, text, &bound);
    EXPECT(bound == cost && number == 2);
    OK(wstr_network_from_problem, problem, WSTR_METHOD_AUTO, WSTR_KERNEL_TUNED, &network);
    wstr_network_free(network), wstr_problem_free(problem);
}

static wstr_status read_text(void) {
    wstr_problem *problem = NULL;
    wstr_status status = wstr_problem_read_buffer(text, strlen(text), NULL, 0, "m", WSTR_FORMAT_AUTO, &problem, NULL);
    wstr_problem_free(problem);
    return status;
}

// Reads `before`, `depth` times `open`, `inside`, as many times `close`, and `after`.
static wstr_status read_nested(const char *const parts[5], int depth) {
    strcpy(text, parts[0]);
    for (int level = 0; level < depth; level++) strcat(text, parts[1]);
    strcat(text, parts[2]);
    for (int level = 0; level < depth; level++) strcat(text, parts[3]);
    strcat(text, parts[4]);
    return read_text();
}

#define XCSP3 "<instance format='XCSP3' type='COP'><variables><var id='x'>0..3</var><var id='y'>0..3</var></variables>"

static void nesting(void) {
    static const char *const FILES[][5] = {
        {XCSP3 "<constraints><intension>eq(y,", "add(1,", "x", ")", ")</intension></constraints></instance>"},
        {XCSP3 "<constraints><intension>", "or(eq(x,1),", "lt(x,y)", ")", "</intension></constraints></instance>"},
        {XCSP3 "<constraints><intension>", "not(", "lt(x,y)", ")", "</intension></constraints></instance>"},
        {XCSP3 "<objectives><minimize>", "if(y,1,", "x", ")", "</minimize></objectives></instance>"},
        {XCSP3 "<constraints>", "<block>", "<allDifferent>x y</allDifferent>", "</block>", "</constraints></instance>"},
        {XCSP3 "<annotations>", "<a>", "", "</a>", "</annotations></instance>"},
        {"<instance><extension>", "<a>", "", "</a>", "</extension><constraints/></instance>"},
    };
    for (size_t file = 0; file < sizeof FILES / sizeof *FILES; file++) {
        EXPECT(read_nested(FILES[file], NESTING - 3) == WSTR_OK);
        EXPECT(read_nested(FILES[file], 2000) == WSTR_LIMIT);
    }
    static const char *const JSON[5] = {"{\"problem\":", "[", "", "]", "}"};
    EXPECT(read_nested(JSON, NESTING - 1) == WSTR_PARSE && read_nested(JSON, 2000) == WSTR_LIMIT);
}

static char **paths;

// Each file is read, or refused with a message. What is read is written in each format.
static void readers(void) {
    for (char **path = paths; *path; path++) {
        static wstr_error error;
        wstr_read_options *options;
        wstr_problem *problem;
        size_t length;
        OK(wstr_read_options_new, &options);
        OK(wstr_read_options_set_format, options, WSTR_FORMAT_AUTO);
        OK(wstr_read_options_set_table_order, options, WSTR_TABLE_ORDER_AUTO);
        wstr_status status = wstr_problem_read_with(*path, NULL, options, &problem, &error);
        wstr_read_options_free(options);
        puts(status == WSTR_OK ? "read" : "error");
        if (status != WSTR_OK) continue;
        const wstr_format formats[] = {WSTR_FORMAT_WCSP, WSTR_FORMAT_CFN, WSTR_FORMAT_XCSP3};
        for (int format = 0; format < 3; format++) {
            OK(wstr_problem_losses, problem, formats[format], text, sizeof text, &length);
            OK(wstr_problem_write_buffer, problem, formats[format], text, sizeof text, &length);
        }
        wstr_problem_free(problem);
    }
}

static void writers(void) {
    wstr_problem *problem = built_problem(), *copy;
    for (char **path = paths; *path; path++) {
        const wstr_problem_info *info;
        OK(wstr_problem_write, problem, *path, WSTR_FORMAT_AUTO);
        OK(wstr_problem_read, *path, WSTR_FORMAT_AUTO, &copy);
        OK(wstr_problem_describe, copy, &info);
        EXPECT(info->variable_count == 6 && info->table_count >= 2);
        wstr_problem_free(copy);
    }
    wstr_problem_free(problem);
}

static void *run(void *arguments) {
    static const Case cases[] = {CASE(tables),   CASE(propagators), CASE(networks), CASE(changes),
                                 CASE(searches), CASE(questions),   CASE(builders), CASE(nesting),
                                 CASE(readers),  CASE(writers),     {NULL, NULL}};
    run_case(cases, 2, (char **)arguments);
    return NULL;
}

// Takes a case, and then the paths that it reads or writes.
int main(int count, char **arguments) {
    pthread_attr_t attributes;
    pthread_t thread;
    EXPECT(count >= 2 && pthread_attr_init(&attributes) == 0);
    paths = arguments + 2;
    // Some systems give no thread less than 128 KiB.
    size_t least = (size_t)sysconf(_SC_THREAD_STACK_MIN);
    EXPECT(pthread_attr_setstacksize(&attributes, least > STACK_BYTES ? least : STACK_BYTES) == 0);
    // A large frame must not step over the guard.
    EXPECT(pthread_attr_setguardsize(&attributes, 1 << 20) == 0);
    EXPECT(pthread_create(&thread, &attributes, run, arguments) == 0);
    return pthread_join(thread, NULL);
}
