// A configurator in the terminal: `configurator` sells a bicycle, and `configurator FILE` any problem.
//
// After each choice it shows what every remaining option would add to the best price, and it
// explains a choice that leads nowhere.

#include <inttypes.h>
#include <string.h>

#include "bicycle.h"

#define NOT_CHOSEN UINT32_MAX
#define SECONDS_PER_ANSWER 10
#define OPTIONS_SHOWN 12
#define PARTS_SHOWN 40

static const char HELP[] = "  PART OPTION   choose, or ask why an option is gone\n"
                           "  PART          see all its options\n"
                           "  undo PART     take a choice back\n"
                           "  best [N]      the N best ways to finish\n"
                           "  quit\n";

typedef struct {
    wstr_problem *problem;
    const wstr_problem_info *info;
    wstr_network *network;
    wstr_search *search;
    uint32_t *chosen; // per variable
} Shop;

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) exit(2);
    return memory;
}

// Text from a file could steer the terminal, so control characters become question marks.
static void print_plain(const char *text) {
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        const bool is_wide_control = at[0] == 0xc2 && at[1] < 0xa0 && at[1];
        putchar(*at < ' ' || *at == 0x7f || is_wide_control ? '?' : *at);
        at += is_wide_control;
    }
}

// Prints the text that a function of libwstr gives, however long it is.
#define PRINT(function, ...)                                       \
    do {                                                           \
        size_t length_;                                            \
        CHECK(function, __VA_ARGS__, NULL, 0, &length_);           \
        char *text_ = allocate(length_, 1);                        \
        CHECK(function, __VA_ARGS__, text_, length_ + 1, NULL);    \
        print_plain(text_);                                        \
        free(text_);                                               \
    } while (0)

static void print_choice(const Shop *shop, uint32_t variable, uint32_t value) {
    PRINT(wstr_problem_variable_name, shop->problem, variable);
    putchar('=');
    PRINT(wstr_problem_value_name, shop->problem, variable, value);
}

// The values that may have a completion.
static uint32_t count_options(const wstr_marginals *marginals, uint32_t variable) {
    uint32_t count = 0;
    for (size_t at = marginals->starts[variable]; at < marginals->starts[variable + 1]; at++)
        count += marginals->lower_bounds[at] != WSTR_FORBIDDEN;
    return count;
}

// One line: up to `most` options of a variable, each with its extra price.
static void show_part(const Shop *shop, const wstr_marginals *marginals, uint32_t variable,
                      uint32_t most) {
    const wstr_cost *costs = marginals->costs + marginals->starts[variable];
    const wstr_cost *bounds = marginals->lower_bounds + marginals->starts[variable];
    const uint32_t count = count_options(marginals, variable);
    fputs(shop->chosen[variable] == NOT_CHOSEN ? "  " : "* ", stdout);
    PRINT(wstr_problem_variable_name, shop->problem, variable);
    for (uint32_t value = 0, shown = 0; shown < count && shown < most; value++) {
        if (bounds[value] == WSTR_FORBIDDEN) continue;
        fputs(shown++ ? ", " : ": ", stdout);
        PRINT(wstr_problem_value_name, shop->problem, variable, value);
        if (bounds[value] < costs[value]) {
            fputs(" (no time to price)", stdout);
        } else if (costs[value] > marginals->result->cost) {
            fputs(shop->info->maximises ? " " : " +", stdout);
            PRINT(wstr_problem_difference, shop->problem, costs[value] - marginals->result->cost);
        }
    }
    if (count > most) printf(", and %" PRIu32 " more", count - most);
    putchar('\n');
}

static void explain(const Shop *shop, const wstr_explanation *why) {
    printf("That is a dead end. These cannot hold together%s:\n",
           why->needs_bound ? " within the bound" : "");
    for (size_t at = 0; at < why->decision_count; at++) {
        fputs("  your choice ", stdout);
        print_choice(shop, why->decisions[at].variable, why->decisions[at].value);
        putchar('\n');
    }
    for (size_t at = 0; at < why->constraint_count; at++) {
        const wstr_constraint *rule;
        CHECK(wstr_problem_constraint, shop->problem, why->constraints[at], &rule);
        fputs("  the rule ", stdout);
        PRINT(wstr_problem_constraint_name, shop->problem, why->constraints[at]);
        for (size_t column = 0; column < rule->arity; column++) {
            fputs(column ? ", " : ", on ", stdout);
            PRINT(wstr_problem_variable_name, shop->problem, rule->scope[column]);
        }
        putchar('\n');
    }
}

// Shows one variable, or with NOT_CHOSEN those that matter. At a dead end it explains that, and returns false.
static bool show(const Shop *shop, uint32_t only) {
    const wstr_marginals *marginals;
    CHECK(wstr_search_marginals, shop->search, shop->network, &marginals);
    const wstr_result *best = marginals->result;
    if (best->verdict == WSTR_VERDICT_INFEASIBLE) {
        const wstr_explanation *why;
        CHECK(wstr_search_explain, shop->search, shop->network, &why);
        if (why->result->verdict == WSTR_VERDICT_INFEASIBLE) explain(shop, why);
        else puts("That is a dead end, and there was no time to find out why.");
        return false;
    }
    if (only != NOT_CHOSEN) {
        show_part(shop, marginals, only, UINT32_MAX);
        return true;
    }
    // A long list leaves out the parts that the choices have settled.
    const bool is_long = shop->info->variable_count > PARTS_SHOWN;
    size_t listed = 0;
    for (uint32_t variable = 0; variable < shop->info->variable_count; variable++) {
        const bool is_chosen = shop->chosen[variable] != NOT_CHOSEN;
        const bool is_listed = !is_long || count_options(marginals, variable) > 1;
        if (is_chosen || (is_listed && listed++ < PARTS_SHOWN))
            show_part(shop, marginals, variable, OPTIONS_SHOWN);
    }
    if (listed > PARTS_SHOWN) printf("  and %zu more parts to choose\n", listed - PARTS_SHOWN);
    if (best->verdict == WSTR_VERDICT_UNKNOWN) {
        puts("There was no time to find a price.");
        return true;
    }
    fputs(best->verdict == WSTR_VERDICT_OPTIMAL ? "Best total: " : "Best total found: ", stdout);
    PRINT(wstr_problem_amount, shop->problem, best->cost);
    putchar('\n');
    return true;
}

static bool show_completion(const wstr_result *next, void *data) {
    const Shop *shop = data;
    printf("%" PRIu64 ". ", next->solution_count);
    PRINT(wstr_problem_price, shop->problem, next->solution, next->variable_count);
    for (uint32_t variable = 0; variable < next->variable_count; variable++) {
        if (shop->chosen[variable] != NOT_CHOSEN) continue;
        putchar(' ');
        print_choice(shop, variable, next->solution[variable]);
    }
    putchar('\n');
    return true;
}

// Makes this the one choice on a variable. It may be NOT_CHOSEN.
static void choose(Shop *shop, uint32_t variable, uint32_t value) {
    CHECK(wstr_network_retract, shop->network, variable);
    if (value != NOT_CHOSEN) CHECK(wstr_network_assign, shop->network, variable, value);
    shop->chosen[variable] = value;
}

// Carries out a line of one or two words.
static void obey(Shop *shop, const char *first, const char *second) {
    if (strcmp(first, "best") == 0) {
        const wstr_result *result;
        const long count = second ? strtol(second, NULL, 10) : 0;
        CHECK(wstr_search_enumerate, shop->search, shop->network, count > 0 ? (uint64_t)count : 3,
              show_completion, shop, &result);
        return;
    }
    const bool undoes = second && strcmp(first, "undo") == 0;
    uint32_t variable, value = NOT_CHOSEN;
    wstr_error error;
    wstr_status status =
        wstr_problem_find_variable(shop->problem, undoes ? second : first, &variable, &error);
    if (status == WSTR_OK && second && !undoes)
        status = wstr_problem_find_value(shop->problem, variable, second, &value, &error);
    if (status != WSTR_OK) {
        fputs("Sorry, ", stdout);
        print_plain(error.message);
        printf(". You can type:\n%s", HELP);
    } else if (!second) {
        show(shop, variable);
    } else {
        const uint32_t before = shop->chosen[variable];
        choose(shop, variable, value);
        if (!show(shop, NOT_CHOSEN)) choose(shop, variable, before);
    }
}

// A file's cost variables are parts to choose too, unless they have too many values to list.
static wstr_problem *read_problem(const char *path) {
    wstr_problem *read, *expanded;
    wstr_error error;
    CHECK(wstr_problem_read, path, WSTR_FORMAT_AUTO, &read);
    if (wstr_problem_expand(read, WSTR_EXPAND_TERMS, &expanded, &error) != WSTR_OK) {
        fputs("Warning: ", stdout);
        print_plain(error.message);
        putchar('\n');
        return read;
    }
    wstr_problem_free(read);
    return expanded;
}

int main(int count, char **arguments) {
    Shop shop;
    shop.problem = count > 1 ? read_problem(arguments[1]) : bicycle();
    CHECK(wstr_problem_describe, shop.problem, &shop.info);
    CHECK(wstr_network_from_problem, shop.problem, WSTR_METHOD_AUTO, WSTR_KERNEL_TUNED, &shop.network);
    CHECK(wstr_search_new, &shop.search);
    CHECK(wstr_search_set_time_limit, shop.search, SECONDS_PER_ANSWER);
    shop.chosen = allocate(shop.info->variable_count, sizeof *shop.chosen);
    for (size_t at = 0; at < shop.info->variable_count; at++) shop.chosen[at] = NOT_CHOSEN;
    for (size_t number = 0; number < shop.info->warning_count; number++) {
        fputs("Warning: ", stdout);
        PRINT(wstr_problem_warning, shop.problem, number);
        putchar('\n');
    }

    bool is_open = show(&shop, NOT_CHOSEN);
    if (is_open) printf("\nYou can type:\n%s", HELP);
    while (is_open) {
        char line[8300]; // two names of a file
        fputs("\n> ", stdout);
        fflush(stdout);
        if (!fgets(line, sizeof line, stdin)) break;
        const char *first = strtok(line, " =\t\r\n"), *second = strtok(NULL, " \t\r\n");
        is_open = !first || strcmp(first, "quit") != 0;
        if (first && is_open) obey(&shop, first, second);
    }

    free(shop.chosen);
    wstr_search_free(shop.search);
    wstr_network_free(shop.network);
    wstr_problem_free(shop.problem);
    return 0;
}
