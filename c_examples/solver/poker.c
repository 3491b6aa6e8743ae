// A poker square: lay out sixteen cards so that the four rows and the four columns make the
// best hands. One table prices all eight lines. It lists the hands, with a default for the rest.
#include <inttypes.h>

#include "solver.h"

enum { SIDE = 4, CARDS = SIDE * SIDE };
enum { NINE, TEN, JACK, QUEEN, KING, ACE };
enum { SPADES, HEARTS, DIAMONDS, CLUBS };

// From the best hand to the worst. Each costs its place in this list.
typedef enum { STRAIGHT_FLUSH, FOUR, FLUSH, STRAIGHT, THREE, TWO_PAIRS, PAIR, NOTHING } Hand;

static const char *const hand_names[] = {
    "straight flush",  "four of a kind", "flush", "straight",
    "three of a kind", "two pairs",      "pair",  "nothing",
};

static const struct {
    int rank, suit;
} deal[CARDS] = {
    {ACE, HEARTS},    {TEN, CLUBS},    {KING, SPADES},    {JACK, DIAMONDS},
    {QUEEN, HEARTS},  {NINE, CLUBS},   {ACE, SPADES},     {KING, DIAMONDS},
    {JACK, SPADES},   {QUEEN, CLUBS},  {TEN, DIAMONDS},   {KING, HEARTS},
    {QUEEN, SPADES},  {JACK, HEARTS},  {QUEEN, DIAMONDS}, {JACK, CLUBS},
};

static Hand classify(const uint32_t *cards) {
    int equal_ranks = 0, equal_suits = 0, spread = 0;
    for (int first = 0; first < SIDE; first++) {
        for (int second = 0; second < first; second++) {
            const int distance = abs(deal[cards[first]].rank - deal[cards[second]].rank);
            equal_ranks += distance == 0;
            equal_suits += deal[cards[first]].suit == deal[cards[second]].suit;
            if (distance > spread) spread = distance;
        }
    }
    const int all_pairs = SIDE * (SIDE - 1) / 2;
    const bool is_straight = spread == SIDE - 1;
    if (equal_suits == all_pairs) return is_straight ? STRAIGHT_FLUSH : FLUSH;
    if (equal_ranks == 0) return is_straight ? STRAIGHT : NOTHING;
    return equal_ranks == 1 ? PAIR : equal_ranks == 2 ? TWO_PAIRS : equal_ranks == 3 ? THREE : FOUR;
}

static wstr_table *table_of_hands(void) {
    STACK(uint32_t) tuples = {0};
    STACK(wstr_cost) costs = {0};
    for (uint32_t number = 0; number < CARDS * CARDS * CARDS * CARDS; number++) {
        uint32_t cards[SIDE], seen = 0;
        bool has_repeat = false;
        for (uint32_t place = 0, rest = number; place < SIDE; place++, rest /= CARDS) {
            cards[place] = rest % CARDS;
            has_repeat |= seen >> cards[place] & 1;
            seen |= 1u << cards[place];
        }
        if (has_repeat || classify(cards) == NOTHING) continue;
        for (int place = 0; place < SIDE; place++) PUSH(tuples, cards[place]);
        PUSH(costs, classify(cards));
    }
    const uint32_t sizes[SIDE] = {CARDS, CARDS, CARDS, CARDS};
    wstr_table *table;
    CHECK(wstr_table_new_sparse, sizes, SIDE, tuples.items, costs.items, costs.count, NOTHING,
          &table);
    free(tuples.items);
    free(costs.items);
    return table;
}

// Two cards differ and, if `must_rise`, the first comes earlier in the deal.
static wstr_table *table_of_pairs(bool must_rise) {
    const uint32_t sizes[2] = {CARDS, CARDS};
    wstr_cost costs[CARDS * CARDS];
    for (int first = 0; first < CARDS; first++) {
        for (int second = 0; second < CARDS; second++) {
            const bool is_allowed = must_rise ? first < second : first != second;
            costs[first * CARDS + second] = is_allowed ? 0 : WSTR_FORBIDDEN;
        }
    }
    wstr_table *table;
    CHECK(wstr_table_new_dense, sizes, 2, costs, CARDS * CARDS, &table);
    return table;
}

// Swapping rows, swapping columns and transposing change no hand. So the first card can go in the
// corner, with the top row and the left column in order, and the row starting lower.
static bool is_ordered(uint32_t first, uint32_t second) {
    const bool in_left_column = first % SIDE == 0 && second % SIDE == 0;
    return first == 0 || second < SIDE || in_left_column || (first == 1 && second == SIDE);
}

// The rows are the lines 0 to 3, and the columns 4 to 7.
static uint32_t cell_of(uint32_t line, uint32_t place) {
    return line < SIDE ? line * SIDE + place : place * SIDE + line - SIDE;
}

static Solver *model(void) {
    uint32_t sizes[CARDS];
    for (int cell = 0; cell < CARDS; cell++) sizes[cell] = CARDS;
    Solver *solver = solver_new(sizes, CARDS, 0, WSTR_FORBIDDEN);
    wstr_table *hands = table_of_hands(), *pairs[] = {table_of_pairs(false), table_of_pairs(true)};
    for (uint32_t line = 0; line < 2 * SIDE; line++) {
        uint32_t scope[SIDE];
        for (uint32_t place = 0; place < SIDE; place++) scope[place] = cell_of(line, place);
        solver_add_table(solver, hands, scope, SIDE);
    }
    for (uint32_t second = 0; second < CARDS; second++) {
        for (uint32_t first = 0; first < second; first++) {
            const uint32_t scope[2] = {first, second};
            solver_add_table(solver, pairs[is_ordered(first, second)], scope, 2);
        }
    }
    wstr_table_free(hands);
    wstr_table_free(pairs[0]);
    wstr_table_free(pairs[1]);
    return solver;
}

static void show_hand(const uint32_t *square, uint32_t line) {
    uint32_t cards[SIDE];
    for (uint32_t place = 0; place < SIDE; place++) cards[place] = square[cell_of(line, place)];
    printf(" %s (%d)\n", hand_names[classify(cards)], (int)classify(cards));
}

static void show(const uint32_t *square) {
    const char *const ranks[] = {"9", "10", "J", "Q", "K", "A"};
    const char *const suits[] = {"♠", "♥", "♦", "♣"};
    puts("┌─────┬─────┬─────┬─────┐");
    for (uint32_t row = 0; row < SIDE; row++) {
        for (uint32_t place = 0; place < SIDE; place++) {
            const uint32_t card = square[cell_of(row, place)];
            printf("│ %2s%s ", ranks[deal[card].rank], suits[deal[card].suit]);
        }
        printf("│");
        show_hand(square, row);
        puts(row + 1 < SIDE ? "├─────┼─────┼─────┼─────┤" : "└──┬──┴──┬──┴──┬──┴──┬──┘");
    }
    for (uint32_t column = SIDE; column-- > 0;) {
        for (uint32_t before = 0; before < column; before++) printf("   │  ");
        printf("   └");
        show_hand(square, SIDE + column);
    }
}

void solve_poker_square(void) {
    puts("A poker square: sixteen cards, and a hand in every row and column.");
    puts("A straight flush costs 0, and each worse hand 1 more.\n");
    Solver *solver = model();
    // Every layout has a finite cost, so there is a solution.
    uint32_t *square = solve(solver);
    show(square);
    printf("\nOptimum: %" PRId64 " in %" PRIu64 " nodes\n", solver->upper_bound, solver->nodes);
    free(square);
    solver_free(solver);
}
