// Part of wstr/toulbar2.hpp: a table as one of toulbar2's cost functions.

#ifndef WSTR_TOULBAR2_CONSTRAINT_HPP
#define WSTR_TOULBAR2_CONSTRAINT_HPP

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <ostream>
#include <vector>

#include "guest.hpp"
#include "scope.hpp"
#include "sources.hpp"
#include "trailed.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

class TableConstraint final : public Guest {
public:
    struct Parts {
        Parts(std::shared_ptr<const Source> shared, Variables variables, wstr_kernel kernel)
            : base(variables), source(std::move(shared)), scope(std::move(variables)),
              propagator(Propagator(source->table, kernel)), weights(scope.size()),
              tuple(scope.size()), order(scope.size()) {
            std::iota(order.begin(), order.end(), 0);
        }

        Base base;
        std::shared_ptr<const Source> source;
        Scope scope;
        Trailed<Propagator> propagator;
        // Per column, its share of the blame for conflicts.
        std::vector<double> weights;
        std::vector<uint32_t> tuple;
        // The columns, in toulbar2's directional order.
        std::vector<uint32_t> order;
        // The least extended costs of the column that is being tested for an existential support.
        std::vector<Cost> extended_costs;
    };

    TableConstraint(WCSP *problem, Parts &&parts)
        : Guest(problem, parts.base), own_(std::move(parts)) {}

    // The table, unless cost has moved in or out of it.
    std::shared_ptr<const Source> untouched_source() const {
        return has_moved_cost_ ? nullptr : own_.source;
    }

    // toulbar2 sends this after each change of its directional order.
    void propagate() override {
        std::sort(own_.order.begin(), own_.order.end(), [this](uint32_t left, uint32_t right) {
            return scope[left]->getDACOrder() < scope[right]->getDACOrder();
        });
        if (Store::getDepth() == 0) is_among_hosts_ = lies_among_hosts();
        Guest::propagate();
    }

    // Directional consistency: a unary cost has risen from 0, so the columns before its own
    // may have lost their full supports.
    void projectFromZero(int column) override {
        if (is_due() && (is_among_hosts_ || directional_node_ == wcsp->getNbNodes())) return;
        const auto is_open = [this](uint32_t other) { return scope[other]->unassigned(); };
        const auto first = std::find_if(own_.order.begin(), own_.order.end(), is_open);
        if (first == own_.order.end() || static_cast<int>(*first) == column) return;
        if (!may_extend() || !affords_effort()) return;
        directional_node_ = node_;
        schedule();
    }

    // Existential consistency: toulbar2 looks for a value with a full support in every function
    // on its variable, and failing that has them all project.
    void fillEAC2(int column) override {
        if (!may_extend() || !affords_effort()) return;
        existential_node_ = node_;
        for (int other = 0; other < arity_; ++other)
            if (other != column && scope[other]->unassigned()) scope[other]->queueEAC2();
    }
    bool isEAC(int column, Value value) override {
        Guest::isEAC(column, value);
        if (!is_existential()) return true;
        // A variable's values are asked about in a row. A stale answer is only a poor guess.
        if (tested_column_ != column) {
            const View view{own_.scope.show(true), own_.scope.size(), wcsp->getLb(), wcsp->getUb()};
            own_.extended_costs = own_.propagator.change().least_extended_costs(view, column);
            tested_column_ = column;
        }
        return own_.extended_costs[scope[column]->toIndex(value)] <= wcsp->getLb();
    }
    void findFullSupportEAC(int column) override {
        if (!is_existential() || scope[column]->assigned()) return;
        std::vector<uint32_t> order = own_.order;
        const auto place = std::find(order.begin(), order.end(), static_cast<uint32_t>(column));
        std::rotate(order.begin(), place, place + 1);
        revise_along(&order);
    }

    // Costs, as they are after all transfers.

    ::Cost eval(const Tuple &tuple) override {
        read_tuple(tuple, own_.tuple);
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

    // The tuples, for generic variable elimination, the hidden encoding and MultiCFN.

    // Generic elimination gets the true default in any case, since that keeps its tables short.
    ::Cost getDefCost() override {
        const bool omits_tuples =
            lists_rows() && static_cast<Long>(own_.source->info.row_count) < prodInitDomSize;
        const bool is_eliminating = ToulBar2::elimDegree_preprocessing_ >= 0;
        return omits_tuples || is_eliminating ? to_host(default_cost()) : Guest::getDefCost();
    }
    // Never below 2, or toulbar2 would take the table for a clause and rewrite it.
    Long size() const override {
        return lists_rows() ? static_cast<Long>(own_.source->info.row_count) + 2 : Guest::size();
    }
    void first() override {
        next_row_ = 0;
        if (!lists_rows()) Guest::first();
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

private:
    // More would let cost circle between tables, and raise the bound a unit at a time.
    static constexpr int extensions_per_node = 2;
    // Away from toulbar2's own functions, full supports save about as much as they take. They are
    // then sought so many times at first, and afterwards once in so many revisions.
    static constexpr Long first_efforts = 256, revisions_per_effort = 64;
    // A conflict on two variables of four values then weighs 1, as toulbar2's own all do.
    static constexpr double conflict_weight = 8;

    // Whether most of its variables are also in functions of toulbar2's own.
    bool lies_among_hosts() const {
        const auto is_shared = [](EnumeratedVariable *variable) {
            ConstraintList &links = *variable->getConstrs();
            for (auto link = links.begin(); link != links.end(); ++link)
                if (!dynamic_cast<const Guest *>((*link).constr) &&
                    !dynamic_cast<const Guard *>((*link).constr))
                    return true;
            return false;
        };
        return 2 * std::count_if(scope, scope + arity_, is_shared) > arity_;
    }

    bool affords_effort() {
        if (is_among_hosts_) return true;
        if (credit_ < revisions_per_effort) return false;
        credit_ -= revisions_per_effort;
        return true;
    }

    bool may_extend() {
        if (node_ != wcsp->getNbNodes()) {
            node_ = wcsp->getNbNodes();
            extensions_left_ = extensions_per_node;
            tested_column_ = -1;
        }
        return extensions_left_ > 0 && can_use_bounds();
    }

    bool is_existential() {
        return existential_node_ == wcsp->getNbNodes() && connected() && may_extend();
    }

    void revise() override {
        const bool is_directional = is_among_hosts_ || directional_node_ == wcsp->getNbNodes();
        revise_along(is_directional && ToulBar2::LcLevel >= LC_DAC ? &own_.order : nullptr);
    }

    // With no order, it only raises the lower bound to the cheapest extended cost.
    void revise_along(const std::vector<uint32_t> *order) {
        ++credit_;
        Propagator &propagator = own_.propagator.change();
        // The last true bounds, with no unary costs, forbid only what they forbade before.
        const bool uses_bounds = begin_revision();
        const View view{own_.scope.show(uses_bounds), own_.scope.size(), upper_bound_ - gap_,
                        upper_bound_};
        const bool extends = may_extend();
        extensions_left_ -= extends;
        tested_column_ = -1;
        const Batch &batch = !extends ? propagator.propagate(view)
                             : order  ? propagator.propagate_directional(view, *order)
                                      : propagator.propagate_bound(view);
        if (batch.conflict) THROWCONTRADICTION;
        if (default_cost() > 0)
            live_rows_ = static_cast<Long>(propagator.counter(WSTR_COUNTER_LIVE_ROWS));
        apply(batch);
    }

    void apply(const Batch &batch) {
        if (batch.transfer_count > 0 || batch.gain > 0) has_moved_cost_ = 1;
        for (const wstr_transfer &transfer : transfers(batch)) move_cost(transfer);
        projectLB(static_cast<::Cost>(batch.gain));
        for (int column = 0; batch.transfer_count > 0 && column < arity_; ++column)
            if (scope[column]->unassigned()) scope[column]->findSupport();
        note_domains();
        for (const wstr_removal &removal : removals(batch))
            remove_value(static_cast<int>(removal.column), removal.value);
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
    // No tuple has gained more than this from extensions.
    StoreCost extended_{0};
    StoreLong live_rows_{static_cast<Long>(own_.source->info.row_count)};
    StoreInt has_moved_cost_{0};
    bool is_among_hosts_ = false;
    Long credit_ = first_efforts * revisions_per_effort;
    // The node that extensions are counted for, and the last ones with each kind of effort.
    Long node_ = -1, directional_node_ = -1, existential_node_ = -1;
    int extensions_left_ = 0;
    int tested_column_ = -1;
    size_t next_row_ = 0;
};

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
