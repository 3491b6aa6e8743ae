// Part of wstr/toulbar2.hpp: what every cost function of ours owes to toulbar2.

#ifndef WSTR_TOULBAR2_GUEST_HPP
#define WSTR_TOULBAR2_GUEST_HPP

#include <algorithm>
#include <memory>
#include <ostream>
#include <vector>

#include "core/tb2abstractconstr.hpp"
#include "core/tb2wcsp.hpp"
#include "search/tb2clusters.hpp"

#include "../../wstr.hpp"
#include "guards.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

using Variables = std::vector<EnumeratedVariable *>;

inline Variables variables_of(const Constraint &function) {
    Variables variables;
    for (int column = 0; column < function.arity(); ++column)
        variables.push_back(static_cast<EnumeratedVariable *>(function.getVar(column)));
    return variables;
}

// It claims not to be in extension. toulbar2 then treats it like its own clauses and linear
// constraints: it sends every event, and rewrites no tuple.
class Guest : public AbstractNaryConstraint {
public:
    // Events. Only remove() revises, so that toulbar2's queue of shrunken domains gathers many
    // events into one call, and no call begins inside another.

    void propagate() override {
        for (int column = 0; column < arity_; ++column)
            if (scope[column]->assigned() && getNonAssigned() > 1) deconnect(column);
        react();
    }
    void assign(int column) override {
        if (!connected(column)) return;
        if (getNonAssigned() > 1) deconnect(column);
        react();
    }
    void remove(int column) override {
        if (is_due_ || !has_seen(column)) revise();
    }
    void increase(int column) override { remove(column); }
    void decrease(int column) override { remove(column); }

    // Generic variable elimination passes over the variables of a global cost function. It would
    // write out all tuples, and it takes any function with three variables left for a dense one.
    bool isGlobal() const override {
        return ToulBar2::elimDegree_preprocessing_ >= 0 &&
               (getNonAssigned() <= 3 || size() > max_eliminated_tuples);
    }

    // The tuples, for generic variable elimination, the hidden encoding and MultiCFN.

    // Where every tuple is listed, none has the default. MultiCFN would still take a finite one for
    // the least cost, and then price the forbidden tuples below the others.
    ::Cost getDefCost() override { return to_host(WSTR_FORBIDDEN); }
    Long size() const override { return std::max<Long>(2, getDomainSizeProduct()); }
    void first() override {
        if (getDomainSizeProduct() > max_enumerated_tuples)
            throw Error(WSTR_UNSUPPORTED, "toulbar2's hidden encoding or MultiCFN would write out "
                                          "a huge network, or a huge table that has a finite "
                                          "default or wildcards");
        firstlex();
    }

    void dump(std::ostream &, bool) override {
        throw Error(WSTR_UNSUPPORTED, "toulbar2 cannot save a problem that holds libwstr's tables: "
                                      "save it before they are posted or taken over");
    }
    void dump_CFN(std::ostream &out, bool original) override { dump(out, original); }

protected:
    // The base class hands `this` to the problem at once, so what can fail is made beforehand.
    struct Base {
        explicit Base(Variables scope)
            : variables(std::move(scope)), seen_sizes(variables.size(), StoreInt(0)) {}

        Variables variables;
        std::vector<StoreInt> seen_sizes;
    };

    Guest(WCSP *problem, Base &base)
        : AbstractNaryConstraint(problem, base.variables.data(),
                                 static_cast<int>(base.variables.size())),
          upper_bound_(problem->getUb()), seen_sizes_(std::move(base.seen_sizes)) {}

    // Propagates. It starts with begin_revision(), moves cost, and calls note_domains() before it
    // removes a value. Removals can assign variables and so bring toulbar2 back here, when all cost
    // must be in its place.
    virtual void revise() = 0;

    // Under a tree decomposition the bounds are those of one cluster, and what is proved there is
    // recorded for other branches, so no tuple may be dropped for their sake. Nor can an upper
    // bound be shown once a caller has raised it.
    bool can_use_bounds() const { return !wcsp->getTreeDec() && wcsp->getUb() <= upper_bound_; }

    // Returns whether the present bounds are now in use.
    bool begin_revision() {
        check_decomposition();
        wcsp->revise(this);
        if (!can_use_bounds()) return false;
        upper_bound_ = wcsp->getUb();
        gap_ = upper_bound_ - wcsp->getLb();
        return true;
    }

    void note_domains() {
        is_due_ = 0;
        for (int column = 0; column < arity_; ++column)
            if (!has_seen(column)) seen_sizes_[column] = domain_size(column);
    }

    // Called when what remains is about to become a cost function of toulbar2's own.
    virtual void before_handing_back() {}

    // Puts one of toulbar2's tuples in `indices`. INCOP's leave out the assigned variables.
    void read_tuple(const Tuple &tuple, std::vector<uint32_t> &indices) const {
        const bool is_whole = tuple.size() >= indices.size();
        auto given = tuple.begin();
        for (int column = 0; column < arity_; ++column) {
            const EnumeratedVariable &variable = *scope[column];
            const bool is_given = is_whole || (variable.unassigned() && given != tuple.end());
            indices[column] = is_given ? *given++ : variable.toIndex(variable.getInf());
        }
    }

    void remove_value(int column, uint32_t index) {
        EnumeratedVariable &variable = *scope[column];
        const Value value = variable.toValue(index);
        seen_sizes_[column] -= 1;
        // MultiCFN copies costs and not domains, so it knows of a removal only by its unary cost.
        if (Store::getDepth() == 0 && variable.unassigned() && variable.canbe(value))
            variable.project(value, to_host(WSTR_FORBIDDEN), /* delayed */ true);
        variable.remove(value);
        wcsp->revise(this);
    }

    // If the variable is assigned before its turn comes, that event schedules again.
    void schedule() {
        is_due_ = 1;
        for (int column = 0; column < arity_; ++column)
            if (scope[column]->unassigned()) return scope[column]->queueAC();
    }

    bool is_due() const { return is_due_; }
    bool has_seen(int column) const { return domain_size(column) == seen_sizes_[column]; }
    int domain_size(int column) const { return static_cast<int>(scope[column]->getDomainSize()); }

    // toulbar2 adds costs without checking, and expects a forbidden one to be a small multiple
    // of the upper bound.
    ::Cost to_host(Cost cost) const {
        const Cost bound = std::max<::Cost>(upper_bound_, wcsp->getUb());
        const Cost forbidden = bound < MAX_COST / MEDIUM_COST ? bound * MEDIUM_COST : bound;
        return static_cast<::Cost>(std::min(cost, forbidden));
    }

    // The last upper bound that could be used, and its distance from the lower one.
    StoreCost upper_bound_;
    StoreCost gap_{wcsp->getUb() - wcsp->getLb()};

private:
    static constexpr Long max_eliminated_tuples = Long{1} << 20;
    static constexpr Long max_enumerated_tuples = Long{1} << 24;

    void react() {
        if (deconnected()) return;
        check_decomposition();
        if (getNonAssigned() <= 1 || is_narrow_enough_to_eliminate()) {
            before_handing_back();
            deconnect();
            return projectNary();
        }
        schedule();
        if (ToulBar2::FullEAC) reviseEACGreedySolution();
    }

    // The sizes are those up to which toulbar2 makes a table of its own dense.
    bool is_narrow_enough_to_eliminate() const {
        if (ToulBar2::elimDegree_preprocessing == -1 || Store::getDepth() > 0) return false;
        const int open = getNonAssigned();
        const unsigned largest = open == 2 ? NARYPROJECTION2MAXDOMSIZE : NARYPROJECTION3MAXDOMSIZE;
        return open <= NARYPROJECTIONSIZE &&
               (prodInitDomSize <= NARYPROJECTIONPRODDOMSIZE || maxInitDomSize <= largest);
    }

    // toulbar2 files the cost that crosses a separator under the value's index in another
    // variable. Unless all variables number their values alike, that corrupts its memory or
    // its answer. Where every cost is 0 or forbidden, none crosses.
    void check_decomposition() {
        if (is_decomposition_checked_ || !wcsp->getTreeDec()) return;
        for (int other = 0; gap_ > 1 && other < int(wcsp->numberOfVariables()); ++other) {
            if (!wcsp->enumerated(other)) continue;
            const unsigned last = wcsp->getDomainInitSize(other) - 1;
            const Value start = scope[0]->toValue(0);
            if (wcsp->toValue(other, 0) != start || wcsp->toValue(other, last) != start + int(last))
                throw Error(WSTR_UNSUPPORTED,
                            "toulbar2's tree decomposition is not reliable unless "
                            "all domains are ranges that start at the same value");
        }
        is_decomposition_checked_ = true;
    }

    // Per column, the domain size that the last revision left.
    std::vector<StoreInt> seen_sizes_;
    StoreInt is_due_{0};
    bool is_decomposition_checked_ = false;
};

// Makes a guest, which the problem owns. It has yet to be propagated.
template <class Kind> Kind &add_guest(WCSP &problem, typename Kind::Parts parts) {
    // A function that is handed back draws one ternary and three binary cost functions from
    // toulbar2's pools, which toulbar2 fills only for tables of its own.
    auto ternary = std::make_unique<TernaryConstraint>(&problem);
    problem.elimTernConstrs.push_back(ternary.get());
    ternary.release();
    for (int binary = 0; binary < 3; ++binary) problem.initElimConstr();
    const Variables &scope = parts.base.variables;
    CopyGuard *guard = scope.size() == 2 || scope.size() == 3 ? new CopyGuard(scope[0]) : nullptr;
    Kind &guest = *new Kind(&problem, std::move(parts));
    if (guard) guard->watch(guest);
    return guest;
}

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
