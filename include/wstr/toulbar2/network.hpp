// Part of wstr/toulbar2.hpp: many tables as one of toulbar2's cost functions, bounded by diffusion.

#ifndef WSTR_TOULBAR2_NETWORK_HPP
#define WSTR_TOULBAR2_NETWORK_HPP

#include <algorithm>
#include <deque>
#include <map>
#include <ostream>
#include <tuple>
#include <vector>

#include "../discount.hpp"
#include "guest.hpp"
#include "sources.hpp"
#include "trailed.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

// Tables, and the unary costs of their variables, in libwstr's terms.
struct Model {
    struct Term {
        std::shared_ptr<const Source> source;
        std::vector<uint32_t> columns;
    };

    void add(std::shared_ptr<const Source> source, const Variables &scope) {
        Term term{std::move(source), {}};
        for (EnumeratedVariable *variable : scope) {
            const auto [place, is_new] = columns.try_emplace(variable, variables.size());
            if (is_new) variables.push_back(variable);
            term.columns.push_back(place->second);
        }
        terms.push_back(std::move(term));
    }

    // Term i is its constraint i. Only solutions below `gap` count.
    Network network(wstr_method method, wstr_kernel kernel, Cost gap) const {
        Network network(method, kernel);
        for (const EnumeratedVariable *variable : variables)
            network.add_variable(variable->getDomainInitSize());
        for (const Term &term : terms) network.add_table(term.source->table, term.columns);
        for (uint32_t column = 0; column < variables.size(); ++column) {
            EnumeratedVariable &variable = *variables[column];
            std::vector<Cost> costs(variable.getDomainInitSize(), WSTR_FORBIDDEN);
            for (const Value value : variable) {
                const Cost cost = variable.assigned() ? 0 : variable.getCost(value);
                if (cost < gap) costs[variable.toIndex(value)] = cost;
            }
            network.add_unary_costs(column, costs);
        }
        network.tighten(gap);
        return network;
    }

    Variables variables;
    std::map<const EnumeratedVariable *, uint32_t> columns;
    std::vector<Term> terms;
};

// Diffusion moves fractions of a cost, which stay inside the network. toulbar2 gets the bound,
// rounded up, and the removals, so its costs keep their unit.
class NetworkConstraint final : public Guest {
public:
    struct Parts {
        // `diffusing` is the model's network.
        Parts(Model whole, Network diffusing)
            : base(whole.variables), model(std::move(whole)), network(std::move(diffusing)),
              sizes(network.read().domain_sizes()), weights(model.terms.size(), 1),
              pulls(sizes.size()), tuple(sizes.size()), fine_costs(sizes.size()) {
            for (uint32_t column = 0; column < sizes.size(); ++column) {
                columns.push_back(network.read().variable(column));
                std::tie(fine_costs[column], parts) = network.read().fine_costs(column);
            }
        }

        Base base;
        Model model;
        Trailed<Network> network;
        Span<uint32_t> sizes;
        std::vector<Column> columns;
        // Per table, one more than its conflicts; and per column, its weighted degree.
        std::vector<double> weights, pulls;
        std::vector<uint32_t> tuple;
        // The unary costs, in so many parts of a unit.
        std::vector<const Cost *> fine_costs;
        Cost parts = 1;
    };

    // The unary costs are now the network's. The caller takes the tables out of the problem.
    NetworkConstraint(WCSP *problem, Parts &&parts)
        : Guest(problem, parts.base), own_(std::move(parts)) {
        for (EnumeratedVariable *variable : own_.model.variables) {
            if (variable->assigned()) continue;
            guards_.emplace_back(variable, *this);
            for (const Value value : *variable) variable->extend(value, variable->getCost(value));
        }
    }

    ::Cost eval(const Tuple &tuple) override {
        read_tuple(tuple, own_.tuple);
        const Cost cost = own_.network.read().cost(own_.tuple);
        // A tuple that costs less than was given has a value that is gone.
        return to_host(cost == WSTR_FORBIDDEN || cost < given_ ? WSTR_FORBIDDEN : cost - given_);
    }
    ::Cost getMaxFiniteCost() override { return wcsp->getUb(); }
    double computeTightness() override { return 0; }

    using Constraint::getConflictWeight;
    Long getConflictWeight(int column) const override {
        return static_cast<Long>(own_.pulls[column]);
    }
    void resetConflictWeight() override { std::fill(own_.weights.begin(), own_.weights.end(), 1); }

    void print(std::ostream &out) override {
        out << this << " wstr network, variables: " << arity_
            << ", tables: " << own_.model.terms.size() << '\n';
    }

private:
    void before_handing_back() override {
        for (DropGuard &guard : guards_) guard.withdraw();
    }

    void revise() override {
        Network &network = own_.network.change();
        if (begin_revision()) network.tighten(gap_ + given_);
        show_domains(network);
        if (!network.propagate()) {
            const uint32_t failed = network.failed_constraint();
            if (failed < own_.weights.size()) own_.weights[failed] += 1;
            THROWCONTRADICTION;
        }
        // With a cost multiplier, toulbar2 rounds its bound up to the next multiple on its own.
        // That is wrong if its upper bound is no multiple, so it is given no other bound.
        const Cost unit = ToulBar2::getCostMultiplierInt();
        const ::Cost gain = static_cast<::Cost>(network.lower_bound() / unit * unit - given_);
        if (gain > 0) {
            given_ += gain;
            projectLB(gain);
        }
        note_domains();
        take_domains();
        if (deconnected()) return;
        advise(network);
        if (ToulBar2::FullEAC) reviseEACGreedySolution();
    }

    bool is_left(int column, uint32_t index) const {
        return own_.columns[column].domain[index / 64] >> index % 64 & 1;
    }

    void show_domains(Network &network) {
        for (int column = 0; column < arity_; ++column) {
            const EnumeratedVariable &variable = *scope[column];
            if (variable.assigned()) {
                const uint32_t index = variable.toIndex(variable.getValue());
                if (own_.sizes[column] > 1 || !is_left(column, index))
                    network.assign(column, index);
            } else if (!has_seen(column)) {
                for (uint32_t index = 0; index < own_.columns[column].size; ++index)
                    if (is_left(column, index) && variable.cannotbe(variable.toValue(index)))
                        network.remove(column, index);
            }
        }
    }

    void take_domains() {
        for (int column = 0; column < arity_; ++column) {
            EnumeratedVariable &variable = *scope[column];
            if (has_seen(column) && domain_size(column) == static_cast<int>(own_.sizes[column]))
                continue;
            for (uint32_t index = 0; index < own_.columns[column].size; ++index)
                if (!is_left(column, index) && variable.canbe(variable.toValue(index)))
                    remove_value(column, index);
        }
    }

    // Points toulbar2 at each variable's cheapest value. The weighted degree is that of the tables
    // that are still open, raised so that toulbar2 in effect divides by the discounted size.
    void advise(const Network &network) {
        std::fill(own_.pulls.begin(), own_.pulls.end(), 0);
        const wstr::detail::Discount discount(network, own_.parts);
        const auto is_open = [this](uint32_t column) { return own_.sizes[column] > 1; };
        for (size_t term = 0; term < own_.weights.size(); ++term) {
            const std::vector<uint32_t> &columns = own_.model.terms[term].columns;
            if (std::count_if(columns.begin(), columns.end(), is_open) < 2) continue;
            for (const uint32_t column : columns) own_.pulls[column] += own_.weights[term];
        }
        for (int column = 0; column < arity_; ++column) {
            EnumeratedVariable &variable = *scope[column];
            if (variable.assigned()) continue;
            const Cost *costs = own_.fine_costs[column];
            double size = 0;
            for (const Value value : variable) {
                const Cost cost = costs[variable.toIndex(value)];
                size += discount.of(cost);
                if (cost < costs[variable.toIndex(variable.getSupport())] &&
                    variable.getCost(value) == 0)
                    variable.setSupport(value);
            }
            own_.pulls[column] *= domain_size(column) / std::max(1.0, size);
        }
    }

    Parts own_;
    std::deque<DropGuard> guards_;
    // The part of the network's bound that toulbar2 has had.
    StoreCost given_{0};
};

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
