// Part of wstr/toulbar2.hpp: many tables as one cost function, which guides toulbar2's search.

#ifndef WSTR_TOULBAR2_NETWORK_HPP
#define WSTR_TOULBAR2_NETWORK_HPP

#include <algorithm>
#include <deque>
#include <map>
#include <ostream>
#include <vector>

#include "guest.hpp"
#include "sources.hpp"
#include "trailed.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

// Tables, and the unary costs of their variables, in libwstr's terms.
struct Model {
    explicit Model(wstr_kernel kernel) : network(WSTR_METHOD_ADAPTIVE, kernel) {}

    void add(const Table &table, const Variables &scope) {
        std::vector<uint32_t> numbers;
        for (EnumeratedVariable *variable : scope) {
            const auto [place, is_new] = columns.try_emplace(variable, variables.size());
            if (is_new) variables.push_back(variable);
            if (is_new) network.add_variable(variable->getDomainInitSize());
            numbers.push_back(place->second);
        }
        network.add_table(table, numbers);
    }

    // After the last table. Only solutions below `gap` count.
    void close(Cost gap) {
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
    }

    Network network;
    Variables variables;
    std::map<const EnumeratedVariable *, uint32_t> columns;
};

// What diffusion and joins move stays inside the network. toulbar2 gets the floor, the removals
// and the suggested assignment. It gets no ceiling, since it cannot take back an upper bound.
class NetworkConstraint final : public Guest {
public:
    struct Parts {
        explicit Parts(Model model)
            : base(std::move(model.variables)), network(std::move(model.network)),
              sizes(network.read().domain_sizes()), tuple(sizes.size()) {
            for (uint32_t column = 0; column < sizes.size(); ++column)
                columns.push_back(network.read().variable(column));
        }

        Base base;
        Trailed<Network> network;
        Span<uint32_t> sizes;
        std::vector<Column> columns;
        std::vector<uint32_t> tuple;
    };

    // The unary costs are now the network's. The caller takes the tables out of the problem.
    NetworkConstraint(WCSP *problem, Parts &&parts)
        : Guest(problem, parts.base), own_(std::move(parts)) {
        for (EnumeratedVariable *variable : own_.base.variables) {
            // Or toulbar2 would halve the domain, and not try the suggested value.
            ToulBar2::dichotomicBranchingSize =
                std::max(ToulBar2::dichotomicBranchingSize, variable->getDomainSize());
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
        return column == suggested_ ? decisive_weight : 0;
    }

    void print(std::ostream &out) override {
        out << this << " wstr network, variables: " << arity_ << '\n';
    }

private:
    // toulbar2 branches on the variable whose domain size over weighted degree is least.
    static constexpr Long decisive_weight = Long{1} << 48;

    void before_handing_back() override {
        for (DropGuard &guard : guards_) guard.withdraw();
    }

    void revise() override {
        Network &network = own_.network.change();
        if (begin_revision()) network.tighten(gap_ + given_);
        show_domains(network);
        if (!network.propagate()) THROWCONTRADICTION;
        // With a cost multiplier, toulbar2 rounds its bound up to the next multiple on its own.
        // That is wrong if its upper bound is no multiple, so it is given no other bound.
        const Cost unit = ToulBar2::getCostMultiplierInt();
        const ::Cost gain = static_cast<::Cost>(network.floor() / unit * unit - given_);
        if (gain > 0) {
            given_ += gain;
            projectLB(gain);
        }
        pass_on(network.suggest());
        note_domains();
        take_domains();
        if (ToulBar2::FullEAC && connected()) reviseEACGreedySolution();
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

    void pass_on(const Suggestion &next) {
        if (!next.has_variable()) return;
        suggested_ = static_cast<int>(next.variable);
        const EnumeratedVariable &variable = *scope[next.variable];
        wcsp->setBestValue(variable.wcspIndex, variable.toValue(next.value));
    }

    Parts own_;
    std::deque<DropGuard> guards_;
    StoreInt suggested_{-1};
    // The part of the network's floor that toulbar2 has had.
    StoreCost given_{0};
};

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
