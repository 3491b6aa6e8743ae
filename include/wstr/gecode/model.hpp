// Internal to wstr/gecode.hpp: what is fixed once the tables are posted.

#ifndef WSTR_GECODE_MODEL_HPP
#define WSTR_GECODE_MODEL_HPP

#include <algorithm>
#include <vector>

#include "../../wstr.hpp"

namespace wstr {
namespace gecode {
namespace detail {

struct Model {
    Model(wstr_method method, wstr_kernel kernel)
        : method(method), kernel(kernel), root(method, kernel) {}

    uint32_t add_variable(std::vector<int> integers) {
        const uint32_t variable = root.add_variable(static_cast<uint32_t>(integers.size()));
        values.push_back(std::move(integers));
        return variable;
    }

    void add_table(const Table &table, std::vector<uint32_t> scope) {
        root.add_table(table, scope);
        tables.push_back({table.share(), scope});
        std::sort(scope.begin(), scope.end());
        scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
        scopes.push_back(std::move(scope));
    }

    void add_constant(Cost cost) {
        root.add_constant(cost);
        constant = cost > WSTR_FORBIDDEN - constant ? WSTR_FORBIDDEN : constant + cost;
    }

    // A network under another method, with the domains and the upper bound of `root`.
    Network rebuild(wstr_method other) const {
        Network network(other, kernel);
        for (const std::vector<int> &integers : values)
            network.add_variable(static_cast<uint32_t>(integers.size()));
        for (const Constraint &constraint : tables)
            network.add_table(constraint.table, constraint.scope);
        network.add_constant(constant);
        network.tighten(root.upper_bound());
        for (uint32_t variable = 0; variable < values.size(); ++variable) {
            const Column column = root.variable(variable);
            for (uint32_t value = 0; value < column.size; ++value)
                if (!contains(column, value)) network.remove(variable, value);
        }
        return network;
    }

    struct Constraint {
        Table table;
        std::vector<uint32_t> scope;
    };

    wstr_method method;
    wstr_kernel kernel;
    // Once posted, it is propagated and within the domains of that time.
    Network root;
    // Per variable: the integer that each of its values stands for, in rising order.
    std::vector<std::vector<int>> values;
    std::vector<Constraint> tables;
    // Per constraint: its distinct variables.
    std::vector<std::vector<uint32_t>> scopes;
    Cost constant = 0;
    // The network's total is `sign` times the objective, plus `shift`.
    int sign = 1;
    Cost shift = 0;
};

} // namespace detail
} // namespace gecode
} // namespace wstr

#endif
