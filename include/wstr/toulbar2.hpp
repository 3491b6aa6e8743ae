// libwstr as a plug-in for an unpatched toulbar2, 1.3 or later. docs/toulbar2.md is the manual.
//
//     solver->read_wcsp(path);
//     wstr::toulbar2::take_over(solver->getWCSP());
//     solver->solve();
//
// Failures are thrown as wstr::Error, also from within solve(). Like toulbar2's own posting
// functions, both functions here may throw its Contradiction if variables are already assigned.

#ifndef WSTR_TOULBAR2_HPP
#define WSTR_TOULBAR2_HPP

#include <limits>
#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "toulbar2lib.hpp"

#include "../wstr.hpp"
#include "toulbar2/constraint.hpp"

namespace wstr {
namespace toulbar2 {

// Later releases may add fields, so set them by name.
struct Options {
    wstr_kernel kernel = WSTR_KERNEL_TUNED;
    // take_over() leaves to toulbar2 each table whose domains make fewer tuples than this.
    // It solves those faster by its own preprocessing and variable elimination.
    uint64_t min_tuples = 1000;
};

namespace detail {

// Returns the problem, if tables may be added to it now.
inline WCSP &open_problem(WeightedCSP *handle) {
    if (!handle) throw Error(WSTR_NULL_POINTER, "the toulbar2 problem is null");
    WCSP &problem = *static_cast<WCSP *>(handle);
    if (Store::getDepth() > 0 || problem.getTreeDec())
        throw Error(WSTR_UNSUPPORTED, "libwstr's tables must be added before toulbar2 searches, "
                                      "stores a state or builds a tree decomposition");
    if (ToulBar2::bilevel)
        throw Error(WSTR_UNSUPPORTED, "libwstr does not support toulbar2's bilevel optimization");
    return problem;
}

inline EnumeratedVariable *variable_for(WCSP &problem, int index, uint32_t size) {
    const auto refusal = [index](wstr_status status, const std::string &cause) {
        return Error(status, ("toulbar2's variable " + std::to_string(index) + cause).c_str());
    };
    if (index < 0 || static_cast<unsigned>(index) >= problem.numberOfVariables())
        throw refusal(WSTR_OUT_OF_RANGE, " does not exist");
    if (!problem.enumerated(index)) throw refusal(WSTR_UNSUPPORTED, " is an interval variable");
    if (problem.getDomainInitSize(index) != size)
        throw refusal(WSTR_INVALID_ARGUMENT,
                      " has " + std::to_string(problem.getDomainInitSize(index)) +
                          " values, and its column " + std::to_string(size));
    if (size > static_cast<uint32_t>(std::numeric_limits<tValue>::max()))
        throw refusal(WSTR_LIMIT, " has more values than toulbar2's tuples can hold");
    return static_cast<EnumeratedVariable *>(problem.getVar(index));
}

// The problem owns the result. It has yet to be propagated.
inline Constraint &add_constraint(WCSP &problem, TableConstraint::Parts parts) {
    // A table that is handed back draws one ternary and three binary cost functions from
    // toulbar2's pools, which toulbar2 fills only for tables of its own.
    auto ternary = std::make_unique<TernaryConstraint>(&problem);
    problem.elimTernConstrs.push_back(ternary.get());
    ternary.release();
    for (int binary = 0; binary < 3; ++binary) problem.initElimConstr();
    return *new TableConstraint(&problem, std::move(parts));
}

inline std::vector<EnumeratedVariable *> variables_of(const Constraint &table) {
    std::vector<EnumeratedVariable *> variables;
    for (int column = 0; column < table.arity(); ++column)
        variables.push_back(static_cast<EnumeratedVariable *>(table.getVar(column)));
    return variables;
}

// The content of one of toulbar2's tables, over the values that are left.
struct Listing {
    Listing(Constraint &table, ::Cost upper_bound) {
        const auto capped = [upper_bound](::Cost cost) -> Cost {
            return cost < upper_bound ? cost : WSTR_FORBIDDEN;
        };
        for (const EnumeratedVariable *variable : variables_of(table))
            sizes.push_back(variable->getDomainInitSize());
        default_cost = capped(table.getDefCost());
        Tuple tuple;
        ::Cost cost;
        for (table.first(); table.next(tuple, cost);) {
            if (capped(cost) == default_cost) continue;
            tuples.insert(tuples.end(), tuple.begin(), tuple.end());
            costs.push_back(capped(cost));
        }
    }
    bool operator<(const Listing &other) const {
        return std::tie(sizes, default_cost, costs, tuples) <
               std::tie(other.sizes, other.default_cost, other.costs, other.tuples);
    }

    std::vector<uint32_t> sizes;
    Cost default_cost;
    std::vector<Cost> costs;
    std::vector<uint32_t> tuples;
};

inline bool is_worth_taking(const Constraint &table, const Options &options) {
    return table.isNary() && table.connected() && table.arity() > 3 &&
           static_cast<uint64_t>(table.getDomainSizeProduct()) >= options.min_tuples;
}

} // namespace detail

// Posts a table of any arity on toulbar2's variables, which may repeat. Value i of a column
// stands for problem->toValue(variable, i), and its size must be getDomainInitSize(variable).
// Costs are toulbar2's internal integers. The rows are shared, and `table` may be destroyed.
inline void post(WeightedCSP *problem, const Table &table, Span<int> scope,
                 const Options &options = {}) {
    WCSP &host = detail::open_problem(problem);
    std::vector<uint32_t> distinct(scope.begin(), scope.end());
    const auto source = std::make_shared<const detail::Source>(table.merge_repeated(distinct));
    if (distinct.empty()) {
        const Cost cost = std::min<Cost>(table.cost({}), host.getUb());
        return host.increaseLb(static_cast<::Cost>(cost));
    }
    std::vector<EnumeratedVariable *> variables;
    for (size_t column = 0; column < distinct.size(); ++column)
        variables.push_back(detail::variable_for(host, static_cast<int>(distinct[column]),
                                                 source->info.sizes[column]));
    detail::add_constraint(host, {source, std::move(variables), options.kernel}).propagate();
}

// Replaces toulbar2's tables of arity 4 or more by libwstr's, and returns how many. Binary,
// ternary and global cost functions stay as they are. Equal tables come to share their rows.
inline size_t take_over(WeightedCSP *problem, const Options &options = {}) {
    WCSP &host = detail::open_problem(problem);
    std::map<detail::Listing, std::shared_ptr<const detail::Source>> sources;
    size_t taken = 0;
    for (unsigned index = 0, count = host.numberOfConstraints(); index < count; ++index) {
        Constraint &original = *host.getCtr(static_cast<int>(index));
        if (!detail::is_worth_taking(original, options)) continue;
        auto &[listing, source] = *sources.try_emplace({original, host.getUb()}).first;
        if (!source)
            source = std::make_shared<const detail::Source>(
                Table::sparse(listing.sizes, listing.tuples, listing.costs, listing.default_cost));
        Constraint &replacement =
            detail::add_constraint(host, {source, detail::variables_of(original), options.kernel});
        original.deconnect();
        original.clearCosts();
        replacement.propagate();
        ++taken;
    }
    return taken;
}

} // namespace toulbar2
} // namespace wstr

#endif
