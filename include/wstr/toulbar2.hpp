// libwstr as a plug-in for an unpatched toulbar2, 1.3 or later. docs/toulbar2.md is the manual.
//
//     solver->read_wcsp(path);
//     wstr::toulbar2::take_over(solver->getWCSP());
//     solver->solve();
//
// Failures are thrown as wstr::Error, also from within solve(). Like toulbar2's own posting
// functions, post() and take_over() may throw its Contradiction if variables are already assigned.

#ifndef WSTR_TOULBAR2_HPP
#define WSTR_TOULBAR2_HPP

#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "toulbar2lib.hpp"

#include "../wstr.hpp"
#include "toulbar2/constraint.hpp"
#include "toulbar2/dense_cfn.hpp"
#include "toulbar2/gathering.hpp"
#include "toulbar2/selection.hpp"

namespace wstr {
namespace toulbar2 {

// Later releases may add fields, so set them by name.
struct Options {
    wstr_kernel kernel = WSTR_KERNEL_TUNED;
    // Outside a network, take_over() leaves to toulbar2 each table whose domains make fewer tuples
    // than this. It solves those faster by its own preprocessing and variable elimination.
    // With 0 it takes every wide table, even those that toulbar2 would split.
    uint64_t min_tuples = 256;
    // Whether take_over() may gather all the tables in one network, for diffusion and joins.
    bool diffuses = true;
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
    detail::add_guest<detail::TableConstraint>(host, {source, std::move(variables), options.kernel})
        .propagate();
}

// Corrects what toulbar2's reader makes of the dense tables of arity 4 or more in a .cfn file.
// Call it straight after read_wcsp(), even if that has thrown Contradiction. Returns false if the
// reader has already used a wrong cost, and the problem must not be solved.
inline bool mend_dense_cfn(WeightedCSP *problem) {
    return detail::shift_dense_tables(detail::open_problem(problem), MAX_COST);
}

// Replaces those of toulbar2's tables of arity 4 or more that gain by it, and returns how many.
// Equal tables come to share their rows. Where diffusion, joins or suggestions pay, it gathers all
// tables in one network, which may take seconds. Global cost functions stay as they are.
inline size_t take_over(WeightedCSP *problem, const Options &options = {}) {
    WCSP &host = detail::open_problem(problem);
    // A least cost above 0 may be the caller's own, but one below 0 is always the reader's fault.
    if (ToulBar2::cfn) detail::shift_dense_tables(host, 0);
    const detail::Selection selection = detail::select_tables(host, options.min_tuples);
    detail::Sources sources;
    if (options.diffuses)
        if (auto count = detail::gather(host, selection, sources, options.kernel)) return *count;
    for (Constraint *table : selection.taken) {
        // Propagating one replacement can assign the variables of the next table.
        if (table->deconnected()) continue;
        Constraint &replacement = detail::add_guest<detail::TableConstraint>(
            host, {sources.of(*table), detail::variables_of(*table), options.kernel});
        detail::retire(*table);
        replacement.propagate();
    }
    return selection.taken.size();
}

} // namespace toulbar2
} // namespace wstr

#endif
