#include <iostream>

#include <wstr.hpp>

int main() {
    wstr::Network network;
    const uint32_t scope[] = {network.add_variable(2), network.add_variable(2)};
    network.add_table(wstr::Table::dense({2, 2}, {8, 5, 3, 9}), scope);
    wstr::Search search;
    std::cout << wstr::version() << " finds " << search.run(network).cost << '\n';
}
