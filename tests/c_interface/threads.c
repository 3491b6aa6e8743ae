// The library has no global state: tables are shared between threads, problems interleave,
// and a search is cancelled from outside.
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>

#include "expect.h"

enum { ARITY = 4, SIZE = 4, TUPLES = 256, ROWS = 40, VARIABLES = 7, THREADS = 8 };

// A table on each window of a ring of variables, each of which also has unary costs.
typedef struct {
    wstr_table *table;
    // The same costs, for the oracle.
    wstr_cost dense[TUPLES];
    wstr_cost unary[VARIABLES][SIZE];
} Ring;

static uint32_t draw(uint64_t *seed, uint32_t end) {
    *seed = *seed * UINT64_C(6364136223846793005) + 1442695040888963407;
    return (uint32_t)(*seed >> 33) % end;
}

static void make_table(Ring *ring, uint64_t seed, wstr_cost default_cost) {
    const uint32_t sizes[ARITY] = {SIZE, SIZE, SIZE, SIZE};
    uint32_t tuples[ROWS * ARITY];
    wstr_cost costs[ROWS];
    for (int rank = 0; rank < TUPLES; rank++) ring->dense[rank] = default_cost;
    for (int row = 0; row < ROWS; row++) {
        uint32_t rank = 0;
        for (int column = 0; column < ARITY; column++)
            rank = rank * SIZE + (tuples[row * ARITY + column] = draw(&seed, SIZE));
        ring->dense[rank] = costs[row] = draw(&seed, 9);
    }
    OK(wstr_table_new_sparse, sizes, ARITY, tuples, costs, ROWS, default_cost, &ring->table);
}

static wstr_network *make_network(Ring *ring, uint64_t seed) {
    wstr_network *network;
    OK(wstr_network_new, WSTR_METHOD_AUTO, WSTR_KERNEL_TUNED, &network);
    for (uint32_t variable = 0; variable < VARIABLES; variable++) {
        for (int value = 0; value < SIZE; value++) ring->unary[variable][value] = draw(&seed, 6);
        OK(wstr_network_add_variable, network, SIZE, NULL);
        OK(wstr_network_add_unary_costs, network, variable, ring->unary[variable], SIZE, NULL);
    }
    for (uint32_t first = 0; first < VARIABLES; first++) {
        uint32_t scope[ARITY];
        for (uint32_t column = 0; column < ARITY; column++)
            scope[column] = (first + column) % VARIABLES;
        OK(wstr_network_add_table, network, ring->table, scope, ARITY, NULL);
    }
    return network;
}

// An assignment is a number with two bits per variable.
static wstr_cost price(const Ring *ring, uint32_t assignment) {
    wstr_cost total = 0;
    for (int first = 0; first < VARIABLES; first++) {
        uint32_t rank = 0;
        for (int column = 0; column < ARITY; column++)
            rank = rank * SIZE + (assignment >> 2 * ((first + column) % VARIABLES) & 3);
        total += ring->dense[rank] + ring->unary[first][assignment >> 2 * first & 3];
    }
    return total;
}

static wstr_cost enumerate(const Ring *ring) {
    wstr_cost best = WSTR_FORBIDDEN;
    for (uint32_t assignment = 0; assignment < 1u << 2 * VARIABLES; assignment++) {
        const wstr_cost cost = price(ring, assignment);
        if (cost < best) best = cost;
    }
    return best;
}

static wstr_cost optimum(const wstr_network *network, uint32_t threads) {
    wstr_search *search;
    const wstr_result *result;
    OK(wstr_search_new, &search);
    OK(wstr_search_set_threads, search, threads);
    OK(wstr_search_run, search, network, &result);
    EXPECT(result->verdict == WSTR_VERDICT_OPTIMAL);
    const wstr_cost cost = result->cost;
    wstr_search_free(search);
    return cost;
}

typedef struct {
    pthread_t thread;
    pthread_barrier_t *start;
    uint64_t seed;
    Ring ring;
    const wstr_network *common;
    wstr_cost common_optimum;
} Worker;

static void *work(void *data) {
    Worker *worker = data;
    pthread_barrier_wait(worker->start);
    wstr_network *clone;
    OK(wstr_network_clone, worker->common, &clone);
    EXPECT(optimum(worker->seed % 2 ? clone : worker->common, 1) == worker->common_optimum);
    wstr_network_free(clone);

    wstr_network *own = make_network(&worker->ring, worker->seed);
    EXPECT(optimum(own, 1 + worker->seed % 2) == enumerate(&worker->ring));
    wstr_network_free(own);
    return NULL;
}

static void one_table_many_threads(void) {
    Ring ring;
    make_table(&ring, 1, 12);
    wstr_network *common = make_network(&ring, 100);
    const wstr_cost common_optimum = enumerate(&ring);
    pthread_barrier_t start;
    pthread_barrier_init(&start, NULL, THREADS);
    Worker workers[THREADS];
    for (int index = 0; index < THREADS; index++) {
        workers[index] = (Worker){.start = &start, .seed = index, .ring = ring, .common = common,
                                  .common_optimum = common_optimum};
        EXPECT(pthread_create(&workers[index].thread, NULL, work, &workers[index]) == 0);
    }
    for (int index = 0; index < THREADS; index++) pthread_join(workers[index].thread, NULL);
    pthread_barrier_destroy(&start);
    wstr_network_free(common);
    wstr_table_free(ring.table);
}

// Two networks take turns call by call, each diving to random assignments and coming back.
static void interleaved_problems(void) {
    Ring rings[2];
    wstr_network *networks[2];
    wstr_checkpoint roots[2];
    for (int side = 0; side < 2; side++) {
        make_table(&rings[side], 2 + side, side ? 0 : 20);
        networks[side] = make_network(&rings[side], 4 + side);
        wstr_table_free(rings[side].table);
        OK(wstr_network_checkpoint, networks[side], &roots[side]);
    }
    uint64_t seed = 6;
    for (int dive = 0; dive < 50; dive++) {
        uint32_t assignments[2] = {0, 0};
        for (uint32_t step = 0; step < 2 * VARIABLES; step++) {
            const uint32_t side = step % 2, variable = step / 2, value = draw(&seed, SIZE);
            bool conflict;
            assignments[side] |= value << 2 * variable;
            OK(wstr_network_assign, networks[side], variable, value);
            OK(wstr_network_propagate, networks[side], &conflict);
            EXPECT(!conflict);
        }
        for (int side = 0; side < 2; side++) {
            wstr_cost bound;
            OK(wstr_network_bounds, networks[side], &bound, NULL);
            EXPECT(bound == price(&rings[side], assignments[side]));
            OK(wstr_network_restore, networks[side], roots[side]);
        }
    }
    for (int side = 0; side < 2; side++) {
        EXPECT(optimum(networks[side], 1) == enumerate(&rings[side]));
        wstr_network_free(networks[side]);
    }
}

enum { PIGEONS = 24, HOLES = PIGEONS - 1 };

// Two pigeons in one hole cost 1. The optimum is 1, and no search lives to prove it.
static wstr_network *pigeons(void) {
    const uint32_t sizes[2] = {HOLES, HOLES};
    wstr_cost costs[HOLES * HOLES] = {0};
    for (int hole = 0; hole < HOLES; hole++) costs[hole * HOLES + hole] = 1;
    wstr_table *table;
    wstr_network *network;
    OK(wstr_table_new_dense, sizes, 2, costs, HOLES * HOLES, &table);
    OK(wstr_network_new, WSTR_METHOD_GACW, WSTR_KERNEL_TUNED, &network);
    for (uint32_t pigeon = 0; pigeon < PIGEONS; pigeon++) {
        OK(wstr_network_add_variable, network, HOLES, NULL);
        for (uint32_t other = 0; other < pigeon; other++)
            OK(wstr_network_add_table, network, table, (uint32_t[]){other, pigeon}, 2, NULL);
    }
    wstr_table_free(table);
    return network;
}

typedef struct {
    wstr_search *search;
    pthread_barrier_t first_solution;
    int solutions;
} Canceller;

static void on_solution(const wstr_result *result, void *data) {
    Canceller *canceller = data;
    EXPECT(result->solution != NULL);
    if (canceller->solutions++ == 0) pthread_barrier_wait(&canceller->first_solution);
}

static void *cancel(void *data) {
    Canceller *canceller = data;
    pthread_barrier_wait(&canceller->first_solution);
    wstr_search_cancel(canceller->search);
    return NULL;
}

static void cancellation(void) {
    wstr_network *network = pigeons();
    for (uint32_t threads = 1; threads <= 2; threads++) {
        Canceller canceller = {.solutions = 0};
        pthread_barrier_init(&canceller.first_solution, NULL, 2);
        OK(wstr_search_new, &canceller.search);
        OK(wstr_search_set_threads, canceller.search, threads);
        OK(wstr_search_on_solution, canceller.search, on_solution, &canceller);
        // Only so that a lost cancellation fails rather than hangs.
        const double patience = 300;
        OK(wstr_search_set_time_limit, canceller.search, patience);
        pthread_t thread;
        EXPECT(pthread_create(&thread, NULL, cancel, &canceller) == 0);
        const wstr_result *result;
        OK(wstr_search_run, canceller.search, network, &result);
        pthread_join(thread, NULL);

        wstr_cost cost;
        EXPECT(result->verdict == WSTR_VERDICT_FEASIBLE && result->seconds < patience);
        OK(wstr_network_cost, network, result->solution, PIGEONS, &cost);
        EXPECT(cost == result->cost && cost >= 1 && result->lower_bound <= 1);
        wstr_search_free(canceller.search);
        pthread_barrier_destroy(&canceller.first_solution);
    }
    wstr_network_free(network);
}

int main(int count, char **arguments) {
    const Case cases[] = {CASE(one_table_many_threads), CASE(interleaved_problems),
                          CASE(cancellation), {NULL, NULL}};
    return run_case(cases, count, arguments);
}
