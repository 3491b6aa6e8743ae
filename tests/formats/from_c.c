// The functions on files. Takes the folder of the corner files, and a folder to write in.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <wstr.h>

static wstr_error error;

#define CHECK(condition)                                                                     \
    do {                                                                                     \
        if (!(condition)) {                                                                  \
            fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, error.message);      \
            exit(1);                                                                         \
        }                                                                                    \
    } while (0)
#define OK(call) CHECK((call) == WSTR_OK)

static const char TEA[] = "{problem {name tea mustbe >-9.0} variables {leaf [green black] cup 2}"
                          " functions {f {scope [leaf cup] defaultcost -2 costs [black 1 0.5 0 0 inf]}}}";

static const char *join(const char *folder, const char *name) {
    static char path[4096];
    CHECK(snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path);
    return path;
}

static wstr_problem *tea(void) {
    wstr_problem *problem;
    OK(wstr_problem_read_buffer(TEA, strlen(TEA), NULL, 0, NULL, WSTR_FORMAT_AUTO, &problem, &error));
    return problem;
}

static void names_and_amounts_are_the_files(void) {
    wstr_problem *problem = tea();
    const wstr_problem_info *info;
    OK(wstr_problem_describe(problem, &info, &error));
    CHECK(!strcmp(info->name, "tea") && info->format == WSTR_FORMAT_CFN && info->maximises);
    CHECK(info->variable_count == 2 && info->sizes[1] == 2 && info->upper_bound == 95);

    char text[WSTR_AMOUNT_CAPACITY] = "old";
    size_t length;
    OK(wstr_problem_variable_name(problem, 0, NULL, 0, &length, &error));
    CHECK(length == 4);
    CHECK(wstr_problem_variable_name(problem, 0, text, 4, NULL, &error) == WSTR_INVALID_ARGUMENT);
    CHECK(wstr_problem_value_name(problem, 0, 2, text, 9, NULL, &error) == WSTR_OUT_OF_RANGE);
    CHECK(!strcmp(text, "old"));
    OK(wstr_problem_value_name(problem, 0, 1, text, 6, NULL, &error));
    CHECK(!strcmp(text, "black"));

    const uint32_t plain[] = {1, 0}, forbidden[] = {0, 0};
    wstr_cost cost, bound;
    OK(wstr_problem_price(problem, plain, 2, text, sizeof text, NULL, &error));
    CHECK(!strcmp(text, "-2.0"));
    OK(wstr_problem_price(problem, forbidden, 2, text, sizeof text, &length, &error));
    CHECK(length == 0 && !text[0]);
    OK(wstr_problem_cost(problem, plain, 2, &cost, &error));
    OK(wstr_problem_parse_bound(problem, "-2", &bound, &error));
    CHECK(cost == 25 && bound == 25);
    OK(wstr_problem_amount(problem, 0, text, sizeof text, NULL, &error));
    CHECK(!strcmp(text, "0.5"));
    wstr_problem_free(problem);
}

static void tables_are_shared_and_outlive_the_problem(const char *corners) {
    wstr_problem *problem;
    const wstr_problem_info *info;
    const wstr_constraint *second, *third;
    OK(wstr_problem_read(join(corners, "w02_shared.wcsp"), WSTR_FORMAT_AUTO, &problem, &error));
    OK(wstr_problem_describe(problem, &info, &error));
    CHECK(info->constraint_count == 5 && info->table_count == 3);
    CHECK(wstr_problem_constraint(problem, 5, &third, &error) == WSTR_OUT_OF_RANGE);
    OK(wstr_problem_constraint(problem, 1, &second, &error));
    OK(wstr_problem_constraint(problem, 2, &third, &error));
    CHECK(second->table == third->table && third->table_number == 1);
    CHECK(third->arity == 4 && third->scope[3] == 4);
    const uint32_t tuple[] = {1, 1, 0, 1};
    wstr_cost cost;
    OK(wstr_table_cost(third->table, tuple, 4, &cost, &error));
    CHECK(cost == 3);

    wstr_network *network, *clone;
    OK(wstr_network_from_problem(problem, WSTR_METHOD_GACW, WSTR_KERNEL_TUNED, &network, &error));
    wstr_problem_free(problem);
    OK(wstr_network_clone(network, &clone, &error));
    wstr_network_free(network);
    wstr_network_free(clone);
}

static void evidence_comes_with_a_buffer(void) {
    const char *network = "MARKOV 1 2 1 1 0 2 -1 -3", *evidence = "1 0 1";
    const uint32_t values[] = {0, 1};
    wstr_problem *problem;
    char text[WSTR_AMOUNT_CAPACITY];
    OK(wstr_problem_read_buffer(network, strlen(network), evidence, strlen(evidence), "m.LG",
                                WSTR_FORMAT_AUTO, &problem, &error));
    OK(wstr_problem_price(problem, values, 1, text, sizeof text, NULL, &error));
    CHECK(!text[0]);
    OK(wstr_problem_price(problem, values + 1, 1, text, sizeof text, NULL, &error));
    CHECK(atof(text) == 3);
    wstr_problem_free(problem);
}

static void doubts_are_told_and_options_settle_them(const char *corners) {
    const char *network = "BAYES 2 2 2 1 2 0 1 4 0.9 0.6 0.1 0.4";
    const uint32_t values[] = {1, 0};
    wstr_read_options *options;
    wstr_problem *problem;
    const wstr_problem_info *info;
    char text[1000];
    OK(wstr_read_options_new(&options, &error));
    OK(wstr_problem_read_buffer_with(network, strlen(network), NULL, 0, "m", options, &problem, &error));
    OK(wstr_problem_describe(problem, &info, &error));
    CHECK(info->warning_count == 1 && info->evidence_count == 0);
    OK(wstr_problem_warning(problem, 0, text, sizeof text, NULL, &error));
    CHECK(strstr(text, "m: line 1: this BAYES table does not sum to 1"));
    CHECK(wstr_problem_warning(problem, 1, text, sizeof text, NULL, &error) == WSTR_OUT_OF_RANGE);
    wstr_problem_free(problem);

    OK(wstr_problem_read_with(join(corners, "u03_evidence_plain.uai"), NULL, options, &problem, &error));
    OK(wstr_problem_evidence(problem, 0, text, sizeof text, NULL, &error));
    CHECK(!strcmp(text, join(corners, "u03_evidence_plain.uai.evid")));
    wstr_problem_free(problem);
    CHECK(wstr_problem_read_with(join(corners, "u02_bayes.uai"), "absent", options, &problem, NULL) == WSTR_IO);

    CHECK(wstr_read_options_set_table_order(options, 99, NULL) == WSTR_INVALID_ARGUMENT);
    OK(wstr_read_options_set_table_order(options, WSTR_TABLE_ORDER_FIRST_FASTEST, &error));
    OK(wstr_read_options_set_format(options, WSTR_FORMAT_UAI, &error));
    OK(wstr_problem_read_buffer_with(network, strlen(network), NULL, 0, "m.cfn", options, &problem, &error));
    wstr_read_options_free(options);
    OK(wstr_problem_describe(problem, &info, &error));
    OK(wstr_problem_price(problem, values, 2, text, sizeof text, NULL, &error));
    CHECK(info->warning_count == 0 && !strcmp(text, "0.510825624")); // -ln 0.6
    wstr_problem_free(problem);
}

static void cost_variables_have_names_and_values(const char *corners) {
    wstr_problem *problem;
    const wstr_problem_info *info;
    const uint32_t solution[] = {0, 1, 2, 0}, other[] = {0, 0, 0, 0};
    int64_t values[2];
    char name[16];
    OK(wstr_problem_read(join(corners, "y01_cost_columns.xml"), WSTR_FORMAT_AUTO, &problem, &error));
    OK(wstr_problem_describe(problem, &info, &error));
    CHECK(info->format == WSTR_FORMAT_XCSP3 && info->has_objective && info->cost_variable_count == 2);
    OK(wstr_problem_cost_variable_name(problem, 1, name, sizeof name, NULL, &error));
    OK(wstr_problem_cost_variable_values(problem, solution, 4, values, 2, &error));
    CHECK(wstr_problem_cost_variable_values(problem, solution, 4, values, 1, NULL) == WSTR_INVALID_ARGUMENT);
    CHECK(wstr_problem_cost_variable_values(problem, other, 4, values, 2, NULL) == WSTR_INVALID_ARGUMENT);
    CHECK(!strcmp(name, "gain[1]") && values[0] == 7 && values[1] == 6);
    wstr_problem_free(problem);
}

static void cost_variables_are_given_back(const char *corners) {
    wstr_problem *read, *whole = NULL, *same;
    const wstr_problem_info *info;
    uint32_t solution[] = {0, 1, 2, 0, 0, 0}, variable;
    char total[WSTR_AMOUNT_CAPACITY];
    OK(wstr_problem_read(join(corners, "y01_cost_columns.xml"), WSTR_FORMAT_AUTO, &read, &error));
    CHECK(wstr_problem_expand(read, 2, &whole, NULL) == WSTR_INVALID_ARGUMENT && !whole);
    OK(wstr_problem_expand(read, WSTR_EXPAND_TERMS, &whole, &error));
    wstr_problem_free(read);
    OK(wstr_problem_expand(whole, WSTR_EXPAND_ALL, &same, &error));
    wstr_problem_free(whole);
    OK(wstr_problem_describe(same, &info, &error));
    CHECK(info->variable_count == 6 && !info->cost_variable_count && !info->auxiliary_variable_count);
    OK(wstr_problem_find_variable(same, "gain[0]", &variable, &error));
    OK(wstr_problem_find_value(same, variable, "2", &solution[4], &error));
    OK(wstr_problem_find_value(same, 5, "6", &solution[5], &error));
    OK(wstr_problem_price(same, solution, 6, total, sizeof total, NULL, &error));
    CHECK(variable == 4 && !strcmp(total, "10"));
    wstr_problem_free(same);
}

static void a_problem_is_written(const char *folder) {
    wstr_problem *problem = tea(), *copy;
    const wstr_problem_info *info;
    char losses[1000];
    OK(wstr_problem_losses(problem, WSTR_FORMAT_WCSP, losses, sizeof losses, NULL, &error));
    CHECK(strstr(losses, "0.5 - c * 0.1"));
    const char *path = join(folder, "tea.wcsp.gz");
    CHECK(wstr_problem_write(problem, path, WSTR_FORMAT_UAI, &error) == WSTR_UNSUPPORTED);
    OK(wstr_problem_write(problem, path, WSTR_FORMAT_AUTO, &error));
    OK(wstr_problem_read(path, WSTR_FORMAT_AUTO, &copy, &error));
    OK(wstr_problem_describe(copy, &info, &error));
    CHECK(info->format == WSTR_FORMAT_WCSP && info->upper_bound == 95);
    wstr_problem_free(problem);
    wstr_problem_free(copy);
}

static void refusals_leave_the_output_alone(const char *corners) {
    wstr_problem *problem = NULL;
    CHECK(wstr_problem_read(NULL, WSTR_FORMAT_AUTO, &problem, NULL) == WSTR_NULL_POINTER);
    CHECK(wstr_problem_read(join(corners, "absent"), WSTR_FORMAT_AUTO, &problem, NULL) == WSTR_IO);
    const char *path = join(corners, "w10_keyword.wcsp");
    CHECK(wstr_problem_read(path, 99, &problem, NULL) == WSTR_INVALID_ARGUMENT);
    CHECK(wstr_problem_read(path, WSTR_FORMAT_CFN, &problem, NULL) == WSTR_PARSE);
    CHECK(wstr_problem_read(path, WSTR_FORMAT_AUTO, &problem, &error) == WSTR_UNSUPPORTED);
    CHECK(strstr(error.message, "w10_keyword.wcsp: line 3") && !problem);
    wstr_problem_free(NULL);
}

int main(int count, char **arguments) {
    CHECK(count == 3);
    names_and_amounts_are_the_files();
    tables_are_shared_and_outlive_the_problem(arguments[1]);
    evidence_comes_with_a_buffer();
    doubts_are_told_and_options_settle_them(arguments[1]);
    cost_variables_have_names_and_values(arguments[1]);
    cost_variables_are_given_back(arguments[1]);
    a_problem_is_written(arguments[2]);
    refusals_leave_the_output_alone(arguments[1]);
    return 0;
}
