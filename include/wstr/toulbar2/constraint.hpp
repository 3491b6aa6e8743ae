// Part of wstr/toulbar2.hpp: a table as one of toulbar2's cost functions.

#ifndef WSTR_TOULBAR2_CONSTRAINT_HPP
#define WSTR_TOULBAR2_CONSTRAINT_HPP

#include <algorithm>
#include <cmath>
#include <memory>
#include <ostream>
#include <vector>

#include "core/tb2abstractconstr.hpp"
#include "core/tb2wcsp.hpp"
#include "search/tb2clusters.hpp"

#include "../../wstr.hpp"
#include "scope.hpp"
#include "trailed_propagator.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

// What the constraints on one table share.
struct Source {
    explicit Source(Table rows) : table(std::move(rows)), info(table.describe()) {}

    Table table;
    const wstr_table_info &info;
};

// It claims neither to be in extension nor to be global. toulbar2 then treats it like its own
// clauses and linear constraints: it sends every event, and rewrites no tuple.
class TableConstraint final : public AbstractNaryConstraint {
public:
    // What can fail is made first, since the base class hands `this` to the problem at once.
    struct Parts {
        Parts(std::shared_ptr<const Source> shared, std::vector<EnumeratedVariable *> variables,
              wstr_kernel kernel)
            : source(std::move(shared)), scope(std::move(variables)),
              propagator(Propagator(source->table, kernel)), seen_sizes(scope.size(), StoreInt(0)),
              weights(scope.size()), tuple(scope.size()) {}

        std::shared_ptr<const Source> source;
        Scope scope;
        TrailedPropagator propagator;
        // Per column, the domain size that the last batch left.
        std::vector<StoreInt> seen_sizes;
        // Per column, its share of the blame for conflicts.
        std::vector<double> weights;
        std::vector<uint32_t> tuple;
    };

    TableConstraint(WCSP *problem, Parts &&parts)
        : AbstractNaryConstraint(problem, parts.scope.variables(),
                                 static_cast<int>(parts.scope.size())),
          own_(std::move(parts)), lower_bound_(problem->getLb()), upper_bound_(problem->getUb()) {}

    // Events. Only remove() runs the propagator, so that toulbar2's queue of shrunken domains
    // gathers many events into one call, and no call begins inside another. A rise of unary
    // costs alone is not worth a call.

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
        if (is_due_ || domain_size(column) != own_.seen_sizes[column]) revise();
    }
    void increase(int column) override { remove(column); }
    void decrease(int column) override { remove(column); }

    // Costs, as they are after all transfers.

    ::Cost eval(const Tuple &tuple) override {
        std::copy_n(tuple.begin(), arity_, own_.tuple.begin());
        return to_host(own_.propagator.read().tuple_cost(own_.tuple));
    }
    ::Cost getMaxFiniteCost() override {
        const Cost limit = wcsp->getUb();
        Cost dearest = default_cost() < limit ? default_cost() : 0;
        for (size_t row = 0; row < own_.source->info.row_count; ++row) {
            const Cost cost = load_row(row);
            if (cost < limit) dearest = std::max(dearest, cost);
        }
        return static_cast<::Cost>(std::min<Cost>(dearest + extended_, MAX_COST));
    }
    double computeTightness() override {
        const double limit = static_cast<double>(wcsp->getUb());
        const double rows = static_cast<double>(own_.source->info.row_count);
        double listed = 0, tuples = 1;
        for (size_t row = 0; row < own_.source->info.row_count; ++row)
            listed += std::min(limit, static_cast<double>(load_row(row)));
        for (int column = 0; column < arity_; ++column)
            tuples *= scope[column]->getDomainInitSize();
        const double unlisted = std::min(limit, static_cast<double>(default_cost()));
        return listed / tuples + unlisted * std::max(0.0, 1 - rows / tuples);
    }

    // The tuples, for generic variable elimination and the hidden encoding.

    ::Cost getDefCost() override { return to_host(default_cost()); }
    // Never below 2, or toulbar2 would take the table for a clause and rewrite it.
    Long size() const override {
        return lists_rows() ? static_cast<Long>(own_.source->info.row_count) + 2
                            : getDomainSizeProduct();
    }
    void first() override {
        next_row_ = 0;
        if (lists_rows()) return;
        if (getDomainSizeProduct() > max_enumerated_tuples)
            throw Error(WSTR_UNSUPPORTED, "toulbar2 would write out a huge table that has a finite "
                                          "default or wildcards: turn off its generic variable "
                                          "elimination");
        firstlex();
    }
    bool next(Tuple &tuple, ::Cost &cost) override {
        if (!lists_rows()) return nextlex(tuple, cost);
        while (next_row_ < own_.source->info.row_count) {
            load_row(next_row_++);
            if (!is_row_valid()) continue;
            tuple.assign(own_.tuple.begin(), own_.tuple.end());
            cost = eval(tuple);
            return true;
        }
        return false;
    }

    // Weighted degrees. A conflict weighs on the variables that were still open, and most when
    // they were few and had few values. The weight then grows as the table runs out of rows,
    // which leads the search to finish one table before it starts another.

    using Constraint::getConflictWeight;
    using Constraint::incConflictWeight;
    Long getConflictWeight(int column) const override {
        const double weight = static_cast<double>(getConflictWeight()) + own_.weights[column];
        return static_cast<Long>(weight * scarcity());
    }
    void incConflictWeight(Constraint *from) override {
        const double share = conflict_weight / std::max(1, getNonAssigned());
        for (int column = 0; column < arity_; ++column)
            if (is_to_blame(column, *from)) own_.weights[column] += share / domain_size(column);
    }
    void resetConflictWeight() override {
        std::fill(own_.weights.begin(), own_.weights.end(), 0);
        Constraint::resetConflictWeight();
    }

    void print(std::ostream &out) override {
        out << this << " wstr(";
        for (int column = 0; column < arity_; ++column)
            out << (column > 0 ? "," : "") << scope[column]->getName();
        out << ") rows: " << own_.source->info.row_count << '\n';
    }
    void dump(std::ostream &, bool) override {
        throw Error(WSTR_UNSUPPORTED, "toulbar2 cannot save a problem that holds libwstr's tables: "
                                      "save it before they are posted or taken over");
    }
    void dump_CFN(std::ostream &out, bool original) override { dump(out, original); }

private:
    static constexpr Long max_enumerated_tuples = Long{1} << 24;
    // More would let cost circle between tables, and raise the bound a unit at a time.
    static constexpr int bound_calls_per_node = 2;
    // A conflict on two variables of four values then weighs 1, as toulbar2's own all do.
    static constexpr double conflict_weight = 8;

    void react() {
        if (deconnected()) return;
        check_decomposition();
        // Generic variable elimination takes for granted that no wide table has three variables
        // or fewer left.
        const bool may_eliminate =
            ToulBar2::elimDegree_preprocessing != -1 && Store::getDepth() == 0;
        if (getNonAssigned() <= (may_eliminate ? 3 : 1)) return hand_back();
        schedule();
        if (ToulBar2::FullEAC) reviseEACGreedySolution();
    }

    // If the variable is assigned before its turn comes, that event schedules again.
    void schedule() {
        is_due_ = 1;
        for (int column = 0; column < arity_; ++column)
            if (scope[column]->unassigned()) return scope[column]->queueAC();
    }

    // Leaves what remains of the table to toulbar2, as a cost function of arity 3 at most.
    void hand_back() {
        deconnect();
        projectNary();
    }

    // toulbar2 files the cost that crosses a separator under the value's index in another
    // variable. Unless all variables number their values alike, that corrupts its memory or
    // its answer. Where every cost is 0 or forbidden, none crosses.
    void check_decomposition() {
        if (is_decomposition_checked_ || !wcsp->getTreeDec()) return;
        const bool has_soft_costs = upper_bound_ - lower_bound_ > 1;
        for (int other = 0; has_soft_costs && other < int(wcsp->numberOfVariables()); ++other) {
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

    void revise() {
        check_decomposition();
        wcsp->revise(this);
        Propagator &propagator = own_.propagator.change();
        // Under a tree decomposition the bounds are those of one cluster, and what is proved
        // there is recorded for other branches, so no tuple may be dropped for their sake. Nor
        // can an upper bound be shown once a caller has raised it. The last true bounds, with
        // no unary costs, forbid only what they forbade before.
        const bool follows_bounds = !wcsp->getTreeDec() && wcsp->getUb() <= upper_bound_;
        if (follows_bounds) {
            lower_bound_ = wcsp->getLb();
            upper_bound_ = wcsp->getUb();
        }
        const View view{own_.scope.show(follows_bounds), own_.scope.size(), lower_bound_,
                        upper_bound_};
        if (node_ != wcsp->getNbNodes()) {
            node_ = wcsp->getNbNodes();
            bound_calls_left_ = bound_calls_per_node;
        }
        const bool raises_bound = follows_bounds && bound_calls_left_ > 0;
        bound_calls_left_ -= raises_bound;
        const Batch &batch =
            raises_bound ? propagator.propagate_bound(view) : propagator.propagate(view);
        if (batch.conflict) THROWCONTRADICTION;
        if (default_cost() > 0)
            live_rows_ = static_cast<Long>(propagator.counter(WSTR_COUNTER_LIVE_ROWS));
        apply(batch);
    }

    // Removals come last: they can assign variables and so bring toulbar2 back here, when all
    // cost must be in its place.
    void apply(const Batch &batch) {
        if (batch.transfer_count > 0 || batch.gain > 0) has_moved_cost_ = 1;
        for (const wstr_transfer &transfer : transfers(batch)) move_cost(transfer);
        projectLB(static_cast<::Cost>(batch.gain));
        is_due_ = 0;
        for (int column = 0; column < arity_; ++column) {
            if (scope[column]->assigned()) continue;
            if (batch.transfer_count > 0) scope[column]->findSupport();
            own_.seen_sizes[column] = domain_size(column);
        }
        for (const wstr_removal &removal : removals(batch)) {
            own_.seen_sizes[removal.column] -= 1;
            scope[removal.column]->remove(scope[removal.column]->toValue(removal.value));
            wcsp->revise(this);
        }
        if (ToulBar2::FullEAC && connected()) reviseEACGreedySolution();
    }

    void move_cost(const wstr_transfer &transfer) {
        EnumeratedVariable *variable = scope[transfer.column];
        const Value value = variable->toValue(transfer.value);
        const ::Cost amount = static_cast<::Cost>(transfer.amount);
        if (wcsp->getTreeDec()) wcsp->getTreeDec()->addDelta(cluster, variable, value, amount);
        if (amount > 0) {
            variable->project(value, amount, /* delayed */ true);
        } else {
            variable->extend(value, -amount);
            extended_ = std::min<::Cost>(extended_ - amount, MAX_COST);
        }
    }

    // `failed` is this table, or a cost function made from what it handed back.
    bool is_to_blame(int column, const Constraint &failed) const {
        if (&failed == this) return connected(column) || deconnected();
        return deconnected() && failed.getIndex(scope[column]) >= 0;
    }

    // Where unlisted tuples are free, the rows are the exceptions, and few of them is no hardship.
    double scarcity() const {
        if (default_cost() == 0) return 1;
        const double rows = static_cast<double>(own_.source->info.row_count);
        return std::sqrt((rows + 1) / (static_cast<double>(live_rows_) + 1));
    }

    int domain_size(int column) const { return static_cast<int>(scope[column]->getDomainSize()); }

    // toulbar2 adds costs without checking, and expects a forbidden one to be a small multiple
    // of the upper bound.
    ::Cost to_host(Cost cost) const {
        const Cost bound = std::max<::Cost>(upper_bound_, wcsp->getUb());
        const Cost forbidden = bound < MAX_COST / MEDIUM_COST ? bound * MEDIUM_COST : bound;
        return static_cast<::Cost>(std::min(cost, forbidden));
    }

    Cost default_cost() const { return own_.source->info.default_cost; }

    // Whether each row is a tuple, and every other tuple still costs the default.
    bool lists_rows() const {
        return !own_.source->info.has_wildcards &&
               (default_cost() == WSTR_FORBIDDEN || !has_moved_cost_);
    }

    // Puts a row in own_.tuple, and returns its original cost.
    Cost load_row(size_t row) {
        return wstr::detail::fetch<Cost>(wstr_table_row, own_.source->table.get(), row,
                                         own_.tuple.data(), own_.tuple.size());
    }
    bool is_row_valid() const {
        for (int column = 0; column < arity_; ++column)
            if (scope[column]->cannotbe(scope[column]->toValue(own_.tuple[column]))) return false;
        return true;
    }

    Parts own_;
    // The last bounds shown to the propagator.
    StoreCost lower_bound_;
    StoreCost upper_bound_;
    // No tuple has gained more than this from extensions.
    StoreCost extended_{0};
    StoreLong live_rows_{static_cast<Long>(own_.source->info.row_count)};
    StoreInt has_moved_cost_{0};
    StoreInt is_due_{0};
    Long node_ = -1;
    int bound_calls_left_ = 0;
    bool is_decomposition_checked_ = false;
    size_t next_row_ = 0;
};

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
