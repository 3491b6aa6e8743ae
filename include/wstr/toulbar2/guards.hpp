// Part of wstr/toulbar2.hpp: refusals of the two calls of toulbar2 that would harm our functions.
//
// Neither call reaches a method of ours that could throw. So a guard is put where the call meets it.

#ifndef WSTR_TOULBAR2_GUARDS_HPP
#define WSTR_TOULBAR2_GUARDS_HPP

#include <memory>
#include <ostream>

#include "core/tb2enumvar.hpp"
#include "core/tb2wcsp.hpp"

#include "../../wstr.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

// To all else in toulbar2, a guard is a unary table of zeros.
class Guard : public Constraint {
public:
    bool extension() const override { return true; }
    bool deconnected() const override { return !connected(); }
    int arity() const override { return 1; }
    Variable *getVar(int) const override { return variable_; }
    Variable *getDACVar(int) const override { return variable_; }
    int getIndex(Variable *variable) const override { return variable == variable_ ? 0 : -1; }
    void getScope(TSCOPE &scope) override { scope = {{variable_->wcspIndex, 0}}; }
    int getSmallestVarIndexInScope() override { return variable_->wcspIndex; }
    int getSmallestVarIndexInScope(int) override { return variable_->wcspIndex; }
    int getSmallestDACIndexInScope(int) override { return variable_->getDACOrder(); }
    int getDACScopeIndex() const override { return 0; }

    void firstlex() override { next_index_ = 0; }
    bool nextlex(Tuple &tuple, ::Cost &cost) override {
        while (next_index_ < variable_->getDomainInitSize()) {
            tuple.assign(1, static_cast<tValue>(next_index_));
            cost = 0;
            if (variable_->canbe(variable_->toValue(next_index_++))) return true;
        }
        return false;
    }
    ::Cost evalsubstr(const Tuple &, Constraint *) override { return 0; }
    ::Cost evalsubstr(const Tuple &, NaryConstraint *) override { return 0; }
    void clearCosts() override {}
    void clearFiniteCosts() override {}
    double computeTightness() override { return 0; }
    Long getConflictWeight() const override { return 0; }
    Long getConflictWeight(int) const override { return 0; }

    void propagate() override {}
    void print(std::ostream &out) override { out << this << " wstr guard\n"; }
    // The function that it guards refuses to be saved.
    void dump(std::ostream &, bool) override {}
    void dump_CFN(std::ostream &, bool) override {}

protected:
    // One that joins the problem's list of functions, and belongs to the problem.
    explicit Guard(EnumeratedVariable *variable) : Constraint(variable->wcsp), variable_(variable) {}
    // One that stays off that list, and goes by the index of its owner.
    Guard(EnumeratedVariable *variable, const Constraint &owner)
        : Constraint(variable->wcsp, owner.wcspIndex), variable_(variable) {}

    EnumeratedVariable *const variable_;

private:
    unsigned next_index_ = 0;
};

// MultiCFN casts each function of arity 2 or 3 to toulbar2's dense class, and crashes on any other.
// This stands before such a function in the problem's list, and on no variable's list. Only MultiCFN
// asks a function of the problem's list whether it is a cardinality constraint.
class CopyGuard final : public Guard {
public:
    explicit CopyGuard(EnumeratedVariable *variable) : Guard(variable) {}

    void watch(const Constraint &function) { function_ = &function; }

    bool connected() const override { return function_ && function_->connected(); }
    void deconnect(bool) override {}
    void reconnect() override {}
    bool isGCC() const override {
        throw Error(WSTR_UNSUPPORTED, "toulbar2's MultiCFN cannot copy libwstr's tables of arity 2 "
                                      "or 3: post them as toulbar2's own");
    }

private:
    const Constraint *function_ = nullptr;
};

// WeightedCSP::deconnect drops every function on a variable. That would drop a whole network, with
// its tables on other variables. One of these lies on each variable of a network.
class DropGuard final : public Guard {
public:
    DropGuard(EnumeratedVariable *variable, const Constraint &network)
        : Guard(variable, network), link_(variable->link(this, 0)) {
        // A tree decomposition looks up the cluster of every function on a separator.
        cluster = 0;
    }

    // For when the network has become a function of toulbar2's own.
    void withdraw() {
        if (variable_->unassigned()) variable_->deconnect(link_.get());
    }

    bool connected() const override { return !link_->removed; }
    // Generic variable elimination cannot add a unary function to another, so it must pass over.
    bool isGlobal() const override { return ToulBar2::elimDegree_preprocessing_ >= 0; }

    // The hidden encoding, which alone sets `reuse`, has copied the network. A tree decomposition
    // drops functions to get a relaxation.
    void deconnect(bool reuse) override {
        if (reuse || wcsp->getTreeDec() || variable_->assigned()) return withdraw();
        has_refused_ = 1;
        refuse();
    }
    // Other functions may have gone before the refusal, so no solution may follow it.
    void propagate() override {
        if (has_refused_) refuse();
    }

private:
    [[noreturn]] static void refuse() {
        throw Error(WSTR_UNSUPPORTED, "toulbar2 cannot deconnect a variable from libwstr's "
                                      "network: call take_over with `diffuses` set to false");
    }

    std::unique_ptr<DLink<ConstraintLink>> link_;
    StoreInt has_refused_{0};
};

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
