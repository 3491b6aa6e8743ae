// Part of wstr/toulbar2.hpp: toulbar2's tables, copied into libwstr's.

#ifndef WSTR_TOULBAR2_SOURCES_HPP
#define WSTR_TOULBAR2_SOURCES_HPP

#include <algorithm>
#include <limits>
#include <map>
#include <memory>
#include <tuple>
#include <vector>

#include "guest.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

// What the constraints on one table share.
struct Source {
    explicit Source(Table rows) : table(std::move(rows)), info(table.describe()) {}

    Table table;
    const wstr_table_info &info;
};

inline bool can_be_copied(const Constraint &function) {
    const Variables scope = variables_of(function);
    const auto fits_in_tuples = [](const EnumeratedVariable *variable) {
        return variable->getDomainInitSize() <= unsigned{std::numeric_limits<tValue>::max()};
    };
    return (function.isBinary() || function.isTernary() || function.isNary()) &&
           std::all_of(scope.begin(), scope.end(), fits_in_tuples);
}

// The content of one of toulbar2's tables, over the values that are left.
struct Listing {
    Listing(Constraint &table, ::Cost upper_bound) {
        const auto capped = [upper_bound](::Cost cost) -> Cost {
            return cost < upper_bound ? cost : WSTR_FORBIDDEN;
        };
        for (const EnumeratedVariable *variable : variables_of(table))
            sizes.push_back(variable->getDomainInitSize());
        // A binary or ternary table has no default, and lists every tuple.
        default_cost = table.isNary() ? capped(table.getDefCost()) : WSTR_FORBIDDEN;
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

// Copies each table once, and equal tables into one.
class Sources {
public:
    const std::shared_ptr<const Source> &of(Constraint &table) {
        std::shared_ptr<const Source> &known = by_table_[&table];
        if (known) return known;
        auto &[listing, source] = *by_content_.try_emplace({table, table.wcsp->getUb()}).first;
        if (!source)
            source = std::make_shared<const Source>(
                Table::sparse(listing.sizes, listing.tuples, listing.costs, listing.default_cost));
        return known = source;
    }

private:
    std::map<Listing, std::shared_ptr<const Source>> by_content_;
    std::map<const Constraint *, std::shared_ptr<const Source>> by_table_;
};

// Takes out of the problem a table that has been copied.
inline void retire(Constraint &table) {
    table.deconnect();
    // toulbar2 may bring a binary table back, and counts on its being empty.
    if (table.isBinary() || table.isNary()) table.clearCosts();
}

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
