// Puts a model into toulbar2, with or without the plug-in.

#ifndef BUILD_HPP
#define BUILD_HPP

#include <string>
#include <vector>

#include <wstr/toulbar2.hpp>

#include "model.hpp"

// `take_apart` takes the tables over one by one. `post_and_take` lets posted ones join a network.
enum class Plugging { none, take_over, take_apart, post, post_and_take };

inline void post_native(WeightedCSP &host, const model::Table &table) {
    const int index = host.postNaryConstraintBegin(table.scope, table.default_cost,
                                                   static_cast<Long>(table.rows.size()), true);
    for (const auto &[values, cost] : table.rows) {
        std::vector<Value> tuple(values.begin(), values.end());
        host.postNaryConstraintTuple(index, tuple, cost);
    }
    host.postNaryConstraintEnd(index);
}

// The first variable stands twice in the scope, and rows that give it two values are added,
// which must not count.
inline void post_plugged(WeightedCSP &host, const model::Table &table, wstr_kernel kernel) {
    std::vector<int> scope = table.scope;
    scope.push_back(scope.front());
    std::vector<uint32_t> sizes, tuples;
    std::vector<wstr::Cost> costs;
    for (const int variable : scope) sizes.push_back(host.getDomainInitSize(variable));
    for (const auto &[values, cost] : table.rows) {
        const uint32_t first = host.toIndex(scope.front(), values.front());
        for (const uint32_t repeat : {(first + 1) % sizes.front(), first}) {
            for (size_t column = 0; column < values.size(); ++column)
                tuples.push_back(host.toIndex(scope[column], values[column]));
            tuples.push_back(repeat);
            costs.push_back(repeat == first ? cost : 0);
        }
    }
    wstr::toulbar2::Options options;
    options.kernel = kernel;
    wstr::toulbar2::post(&host, wstr::Table::sparse(sizes, tuples, costs, table.default_cost),
                         scope, options);
}

// A hard quota becomes a linear constraint, and a soft one a global cost function.
inline void post_quota(WeightedCSP &host, const model::Quota &quota, int64_t top) {
    if (quota.price < top) {
        const int most = static_cast<int>(quota.scope.size());
        host.postWAmong(quota.scope, "var", "DAG", quota.price, {quota.value}, quota.least, most);
        return;
    }
    std::string terms = std::to_string(quota.least);
    for (size_t left = quota.scope.size(); left > 0; --left)
        terms += " 1 " + std::to_string(quota.value) + " 1";
    host.postKnapsackConstraint(quota.scope, terms, false, 1);
}

inline void build(WeightedCSP &host, const model::Problem &problem, Plugging plugging) {
    for (const model::Values &values : problem.domains) {
        std::vector<Value> domain(values.begin(), values.end());
        host.makeEnumeratedVariable("x" + std::to_string(host.numberOfVariables()), domain);
    }
    for (const model::Table &table : problem.tables) {
        // The number of rows serves as a coin, so that some narrow tables are posted too.
        const size_t coin = table.rows.size();
        if (plugging >= Plugging::post && (table.scope.size() > 3 || coin % 3 == 0))
            post_plugged(host, table, coin % 4 == 0 ? WSTR_KERNEL_REFERENCE : WSTR_KERNEL_TUNED);
        else
            post_native(host, table);
    }
    for (const model::Quota &quota : problem.quotas) post_quota(host, quota, problem.top);
    host.sortConstraints();
    if (plugging == Plugging::none || plugging == Plugging::post) return;
    wstr::toulbar2::Options options;
    options.min_tuples = 0;
    options.diffuses = plugging != Plugging::take_apart;
    wstr::toulbar2::take_over(&host, options);
}

#endif
