// What wstr.hpp has for warnings, options and cost variables. Takes the folder `tests`.

#include <iostream>

#include <wstr.hpp>

int main(int, char **arguments) {
    const std::string tests = arguments[1], written = tests + "/formats/as_written/";
    wstr::ReadOptions options;
    const wstr::Problem observed =
        wstr::Problem::read_with(written + "beside.uai", options, written + "beside.evid");
    std::cout << wstr::Problem::read_with(written + "beside.uai", options).warnings().size() << ' '
              << observed.warnings().size() << ' '
              << observed.evidence().at(0).substr(written.size()) << '\n';

    options.set_format(WSTR_FORMAT_LG);
    options.set_table_order(WSTR_TABLE_ORDER_FIRST_FASTEST);
    const std::string network = "MARKOV 2 2 2 1 2 0 1 4 1 2 3 4";
    std::cout << wstr::Problem::read_buffer_with(network, "", "m", options).price({1, 0}) << '\n';

    const wstr::Problem costs = wstr::Problem::read(tests + "/corners/y01_cost_columns.xml");
    std::cout << costs.cost_variable_name(0) << '=' << costs.cost_variable_values({0, 1, 2, 0}).at(0)
              << '\n';
    std::cout << costs.expand().find_variable("gain[1]") << '\n';
}
