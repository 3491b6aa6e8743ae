// Part of wstr/toulbar2.hpp: toulbar2's variables, as a propagator is shown them.

#ifndef WSTR_TOULBAR2_SCOPE_HPP
#define WSTR_TOULBAR2_SCOPE_HPP

#include <algorithm>
#include <vector>

#include "core/tb2enumvar.hpp"

#include "../../wstr.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

// toulbar2 keeps a domain as a linked list, and unary costs relative to an offset, so a view
// cannot point at them. This holds the copies.
class Scope {
public:
    explicit Scope(std::vector<EnumeratedVariable *> variables) : variables_(std::move(variables)) {
        for (const EnumeratedVariable *variable : variables_) {
            const size_t size = variable->getDomainInitSize();
            copies_.push_back({std::vector<uint64_t>((size + 63) / 64), std::vector<Cost>(size)});
            columns_.push_back({copies_.back().domain.data(), nullptr, size});
        }
    }
    Scope(Scope &&) = default;

    size_t size() const { return variables_.size(); }

    // The present domains, with the present unary costs or else with zeros. An assigned
    // variable shows none, since toulbar2 would never collect a cost put on it.
    const Column *show(bool with_costs) {
        for (size_t column = 0; column < variables_.size(); ++column) {
            EnumeratedVariable &variable = *variables_[column];
            Copy &copy = copies_[column];
            std::fill(copy.domain.begin(), copy.domain.end(), 0);
            if (variable.assigned()) {
                copy.insert(variable.toIndex(variable.getValue()), 0);
                columns_[column].unary_costs = nullptr;
                continue;
            }
            for (const Value value : variable)
                copy.insert(variable.toIndex(value), with_costs ? variable.getCost(value) : 0);
            columns_[column].unary_costs = copy.unary_costs.data();
        }
        return columns_.data();
    }

private:
    struct Copy {
        std::vector<uint64_t> domain;
        std::vector<Cost> unary_costs;

        void insert(size_t index, Cost cost) {
            domain[index / 64] |= uint64_t{1} << index % 64;
            unary_costs[index] = cost;
        }
    };

    std::vector<EnumeratedVariable *> variables_;
    std::vector<Copy> copies_;
    std::vector<Column> columns_;
};

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
