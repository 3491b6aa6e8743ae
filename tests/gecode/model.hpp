// A random instance as a Gecode space, posted in each of the styles that the plug-in offers.

#ifndef MODEL_HPP
#define MODEL_HPP

#include <wstr/gecode.hpp>

#include "../c_interface/expect.h"
#include "instance.hpp"

using namespace Gecode;
using Solutions = std::map<std::vector<int>, int>;
using wstr::gecode::Goal;
using wstr::gecode::SignedTable;
using wstr::gecode::SoftTables;

// How an instance is posted. The seed decides, so every case meets every style.
struct Style {
    wstr_method method;
    // The tables go into two propagators, whose objectives are summed.
    bool is_split;
    bool uses_our_branching;
    bool probes;
    // With -1, the opposite of the total is maximised.
    int sign;
    // Taken off every cost of a table, and given back as a constant.
    int discount;
    // A variable with no value but 0 and 1 stands in its tables as a BoolVar.
    bool uses_booleans;

    explicit Style(unsigned seed)
        : method(seed % 3 ? WSTR_METHOD_AUTO : seed / 3 % (WSTR_METHOD_ADAPTIVE + 1)),
          is_split(seed % 5 == 0), uses_our_branching(seed % 7 != 0), probes(seed % 11 < 5),
          sign(seed % 4 == 1 ? -1 : 1), discount(seed % 3 == 1 ? 6 : 0),
          uses_booleans(seed % 9 < 6) {}
};

class Model : public Space {
public:
    IntVarArray variables;
    IntVar total;
    // What the clones of a portfolio branch by: one set of tables, or else all.
    const SoftTables *branching = nullptr;

    Model(int count, int least, int greatest)
        : variables(*this, count, least, greatest), total(*this, 0, 100) {}

    Model(const Instance &instance, Style style)
        : variables(*this, int(instance.values.size())),
          total(*this, instance.least_total, instance.greatest_total) {
        const Goal goal = style.sign > 0 ? Goal::minimize : Goal::maximize;
        SoftTables first(goal, style.method), second(goal, style.method);
        std::vector<wstr::gecode::Variable> columns;
        for (int index = 0; index < variables.size(); ++index) {
            const IntSet integers{IntArgs(instance.values[index])};
            variables[index] = IntVar(*this, integers);
            columns.push_back(variables[index]);
            if (style.uses_booleans && integers.min() >= 0 && integers.max() <= 1) {
                const BoolVar boolean(*this, integers.min(), integers.max());
                channel(*this, boolean, variables[index]);
                columns.back() = boolean;
            }
            if (integers.min() == 0 && integers.ranges() == 1) continue;
            first.set_values(columns.back(), integers);
            second.set_values(columns.back(), integers);
        }
        rel(*this, total, IRT_NQ, instance.banned_total);
        if (instance.has_other_constraints) {
            distinct(*this, variables.slice(0, 1, 3), IPL_DOM);
            linear(*this, variables, IRT_LQ, instance.greatest_sum);
        }
        for (size_t index = 0; index < instance.tables.size(); ++index)
            add(style.is_split && index % 2 ? second : first, columns, instance, index, style);
        first.add_constant(style.sign * instance.constant);
        const IntVar objective = style.sign > 0 ? total : IntVar(*this, -100, 100);
        linear(*this, {style.sign, -1}, IntVarArgs{objective, total}, IRT_EQ, 0);
        if (style.is_split) {
            const IntVarArgs parts(*this, 2, -instance.greatest_total, instance.greatest_total);
            first.post(*this, parts[0]);
            second.post(*this, parts[1]);
            linear(*this, parts, IRT_EQ, objective);
        } else {
            first.post(*this, objective);
        }
        if (style.probes) wstr::gecode::probe(*this, objective, goal);
        if (style.uses_our_branching) first.branch(*this);
        branch(*this, variables, INT_VAR_SIZE_MAX(), INT_VAL_SPLIT_MAX());
    }

    Model(Model &other) : Space(other), branching(other.branching) {
        variables.update(*this, other.variables);
        total.update(*this, other.total);
    }
    Space *copy() override { return new Model(*this); }
    void constrain(const Space &best) override {
        rel(*this, total, IRT_LE, static_cast<const Model &>(best).total.val());
    }

    // A portfolio has killed every brancher.
    bool slave(const MetaInfo &info) override {
        if (info.type() != MetaInfo::PORTFOLIO) return true;
        if (branching) {
            branching->branch(*this);
        } else {
            wstr::gecode::branch(*this);
            branch(*this, variables, INT_VAR_NONE(), INT_VAL_MIN());
        }
        return true;
    }

    // Adds this solution to those found, among which it must be new.
    void record(Solutions &found) const {
        std::vector<int> integers;
        for (const IntVar &variable : variables) integers.push_back(variable.val());
        EXPECT(found.emplace(integers, total.val()).second);
    }

private:
    static void add(SoftTables &tables, const std::vector<wstr::gecode::Variable> &columns,
                    const Instance &instance, size_t number, Style style) {
        const Listing &listing = instance.tables[number];
        const auto posted = [&](wstr::Cost cost) {
            return cost == WSTR_FORBIDDEN ? cost : style.sign * (cost - style.discount);
        };
        std::vector<wstr::gecode::Variable> scope;
        Tuple sizes, tuples;
        std::vector<wstr::Cost> costs;
        for (uint32_t variable : listing.scope) {
            scope.push_back(columns[variable]);
            sizes.push_back(instance.values[variable].size());
        }
        for (const auto &row : listing.rows) {
            tuples.insert(tuples.end(), row.first.begin(), row.first.end());
            costs.push_back(posted(row.second));
        }
        if (style.sign > 0 && style.discount == 0)
            return tables.add(scope,
                              wstr::Table::sparse(sizes, tuples, costs, listing.default_cost));
        tables.add(scope, SignedTable::sparse(sizes, tuples, costs, posted(listing.default_cost)));
        tables.add_constant(style.sign * style.discount);
    }
};

using Owned = std::unique_ptr<Model>;

#endif
