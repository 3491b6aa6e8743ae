#include "plan.hpp"

#include <numeric>

#include "selection.hpp"
#include "ties.hpp"

namespace fzn {
namespace {

using wstr::Cost;

// The kernels are quickest up to about this many values. A column of more is usually a row number.
constexpr int64_t wide_domain = 64;

// Moves the columns that are not `left_out` to the front, and sorts the rows.
Completion rearrange(const Relation &relation, const std::vector<bool> &left_out) {
    const size_t arity = relation.scope.size();
    std::vector<size_t> columns(arity), rows(relation.row_count());
    std::iota(columns.begin(), columns.end(), 0);
    std::iota(rows.begin(), rows.end(), 0);
    const auto key_end = std::stable_partition(columns.begin(), columns.end(),
                                               [&](size_t column) { return !left_out[column]; });
    const auto is_before = [&](size_t left, size_t right) {
        const int *first = relation.row(left), *second = relation.row(right);
        for (size_t column : columns)
            if (first[column] != second[column]) return first[column] < second[column];
        return false;
    };
    if (!std::is_sorted(rows.begin(), rows.end(), is_before))
        std::sort(rows.begin(), rows.end(), is_before);

    Completion sorted{{}, static_cast<size_t>(key_end - columns.begin())};
    sorted.relation.otherwise = relation.otherwise;
    sorted.relation.cells.reserve(relation.cells.size());
    for (size_t column : columns) sorted.relation.scope.push_back(relation.scope[column]);
    for (size_t row : rows)
        for (size_t column : columns) sorted.relation.cells.push_back(relation.row(row)[column]);
    return sorted;
}

class Planner {
public:
    Planner(const std::vector<Facts> &facts, const Objective &objective, const Wishes &wishes,
            const std::vector<Relation> &relations)
        : facts_(facts), objective_(objective), wishes_(wishes), occurrences_(facts.size(), 0),
          is_taken_(facts.size(), false) {
        for (const Relation &relation : relations)
            for (Var variable : relation.scope) ++occurrences_[variable];
    }

    void add(const Relation &relation) {
        if (relation.otherwise) return add_with_default(relation);
        // Costs can be left out only if the other columns decide them.
        for (bool may_have_costs : {true, false})
            if (try_to_add(relation, spare_columns(relation, may_have_costs), true)) return;
    }

    // After all other relations. A tie is no reason to take in a variable.
    void add_tie(const Relation &tie) {
        const auto is_in = [&](Var variable) { return plan_.values.count(variable) > 0; };
        if (!std::all_of(tie.scope.begin(), tie.scope.end(), is_in)) return;
        plan_.tie_count += try_to_add(tie, std::vector<bool>(tie.scope.size(), false), false);
    }

    Plan finish() {
        for (const auto &[variable, values] : plan_.values) {
            if (objective_.term_count(variable) == 0) continue;
            std::vector<uint32_t> tuples(values.size());
            std::iota(tuples.begin(), tuples.end(), 0);
            std::vector<Cost> costs;
            for (int value : values) costs.push_back(cost_of(variable, value));
            add_table({variable}, tuples, std::move(costs), WSTR_FORBIDDEN);
        }
        for (Var variable = 0; variable < static_cast<Var>(facts_.size()); ++variable) {
            const Var column = objective_.column_of(variable);
            if (is_taken_[variable])
                plan_.term_count += objective_.term_count(variable);
            else if (column != no_var && is_taken_[column])
                ++plan_.function_count;
        }
        plan_.rest = objective_.terms_outside(is_taken_);
        plan_.constant += objective_.constant();
        return std::move(plan_);
    }

private:
    // The columns that the network is quicker without: row numbers, and costs. No other relation
    // has them, and a Completion fixes them once the others are fixed.
    std::vector<bool> spare_columns(const Relation &relation, bool may_have_costs) const {
        std::vector<bool> is_spare;
        for (Var variable : relation.scope) {
            const bool is_wide = facts_[variable].domain.size() > wide_domain;
            is_spare.push_back(occurrences_[variable] == 1 && (is_wide || is_mere_cost(variable)) &&
                               (may_have_costs || objective_.term_count(variable) == 0));
        }
        if (std::find(is_spare.begin(), is_spare.end(), false) == is_spare.end())
            is_spare[0] = false;
        // Each column that stays may make the search come to another too soon.
        for (bool has_changed = true; has_changed;) {
            has_changed = false;
            const int last = last_rank(relation, is_spare);
            for (size_t column = 0; column < is_spare.size(); ++column) {
                if (!is_spare[column] || comes_after(relation.scope[column], last)) continue;
                is_spare[column] = false;
                has_changed = true;
            }
        }
        return is_spare;
    }

    // Only its relation and the objective's sum know of it.
    bool is_mere_cost(Var variable) const {
        return objective_.is_term(variable) && facts_[variable].degree <= 2;
    }

    int last_rank(const Relation &relation, const std::vector<bool> &left_out) const {
        int last = 0;
        for (size_t column = 0; column < left_out.size(); ++column)
            if (!left_out[column]) last = std::max(last, facts_[relation.scope[column]].rank);
        return last;
    }

    // Nothing prunes a variable that is left out, so the search must not come to it first.
    bool comes_after(Var variable, int rank) const {
        return wishes_.branches || facts_[variable].rank > rank;
    }

    // A default is a cost of the table itself, so the cost column can never be in the network.
    void add_with_default(const Relation &relation) {
        const Var cost = relation.scope.back();
        if (occurrences_[cost] > 1 && !facts_[cost].is_fixed()) return;
        std::vector<bool> left_out(relation.scope.size(), false);
        left_out.back() = true;
        // Gecode has two propagators on it for this table, and one for the objective.
        const bool is_private = facts_[cost].degree <= 2u + objective_.is_term(cost);
        const bool replaces = is_private && comes_after(cost, last_rank(relation, left_out));
        plan_.has_soft_default |= try_to_add(relation, left_out, replaces);
    }

    // Fails if rows that differ only in the columns left out differ in cost.
    bool try_to_add(const Relation &relation, const std::vector<bool> &left_out, bool replaces) {
        const auto sorted = std::make_shared<const Completion>(rearrange(relation, left_out));
        const std::vector<Var> &scope = sorted->relation.scope;
        const size_t key_size = sorted->key_size;
        std::vector<const int *> keys;
        std::vector<Cost> costs;
        for (size_t number = 0; number < sorted->relation.row_count(); ++number) {
            const int *row = sorted->relation.row(number);
            Cost cost = 0;
            for (size_t column = key_size; column < scope.size() && cost != WSTR_FORBIDDEN;
                 ++column) {
                const Cost part = cost_of(scope[column], row[column]);
                cost = part == WSTR_FORBIDDEN ? part : cost + part;
            }
            if (keys.empty() || !std::equal(row, row + key_size, keys.back())) {
                keys.push_back(row);
                costs.push_back(cost);
            } else if (costs.back() == WSTR_FORBIDDEN) {
                costs.back() = cost;
            } else if (cost != WSTR_FORBIDDEN && cost != costs.back()) {
                return false;
            }
        }

        const std::vector<Var> key(scope.begin(), scope.begin() + key_size);
        if (!std::all_of(key.begin(), key.end(), [&](Var variable) { return fits(variable); }))
            return false;
        add_table(key, number_values(key, keys), std::move(costs),
                  relation.otherwise ? cost_of(scope.back(), *relation.otherwise) : WSTR_FORBIDDEN);
        for (Var variable : scope) is_taken_[variable] = true;
        ++plan_.relation_count;
        if (!replaces) return true;
        if (key_size < scope.size()) plan_.completions.push_back(sorted);
        plan_.replaced.insert(plan_.replaced.end(), relation.tags.begin(), relation.tags.end());
        plan_.weakened.insert(plan_.weakened.end(), relation.indexing.begin(),
                              relation.indexing.end());
        return true;
    }

    // A table with a default leaves its variables unbounded, and the network holds every value.
    bool fits(Var variable) const { return facts_[variable].domain.size() <= 1 << 20; }

    Cost cost_of(Var variable, int value) const {
        return objective_.cost(variable, value).value_or(WSTR_FORBIDDEN);
    }

    // The rows, with each integer replaced by its place in its variable's domain.
    std::vector<uint32_t> number_values(const std::vector<Var> &scope,
                                        const std::vector<const int *> &rows) {
        std::vector<uint32_t> tuples(rows.size() * scope.size());
        for (size_t column = 0; column < scope.size(); ++column) {
            std::vector<int> &values = plan_.values[scope[column]];
            if (values.empty()) values = facts_[scope[column]].domain.values();
            for (size_t row = 0; row < rows.size(); ++row) {
                const auto place =
                    std::lower_bound(values.begin(), values.end(), rows[row][column]);
                tuples[row * scope.size() + column] = static_cast<uint32_t>(place - values.begin());
            }
        }
        return tuples;
    }

    void add_table(const std::vector<Var> &scope, const std::vector<uint32_t> &tuples,
                   std::vector<Cost> costs, Cost default_cost) {
        costs.push_back(default_cost);
        const Cost least = *std::min_element(costs.begin(), costs.end());
        Cost dearest = 0;
        for (Cost &cost : costs)
            if (cost != WSTR_FORBIDDEN) dearest = std::max(dearest, cost -= least);
        if (least != WSTR_FORBIDDEN) plan_.constant += least;
        plan_.greatest_total += dearest;
        std::vector<uint32_t> sizes;
        for (Var variable : scope) sizes.push_back(plan_.values.at(variable).size());
        const wstr::Span<Cost> listed(costs.data(), costs.size() - 1);
        plan_.tables.push_back({scope, wstr::Table::sparse(sizes, tuples, listed, costs.back())});
    }

    const std::vector<Facts> &facts_;
    const Objective &objective_;
    const Wishes &wishes_;
    // Per variable: the relations that it is in, and whether the network counts its costs.
    std::vector<int> occurrences_;
    std::vector<bool> is_taken_;
    Plan plan_;
};

} // namespace

Plan make_plan(const Record &record, const Checker &checker, const std::vector<Facts> &facts,
               const Wishes &wishes) {
    std::vector<Relation> relations = find_relations(record, facts);
    if (relations.empty()) return {};
    std::vector<bool> is_column(facts.size(), false);
    for (const Relation &relation : relations)
        for (Var variable : relation.scope) is_column[variable] = true;
    const Objective objective(wishes.goal, record, facts, is_column);
    std::vector<Relation> ties;
    if (wishes.goal.variable != no_var && (wishes.branches || wishes.takes_all))
        ties = find_ties(checker, record.variables, facts, objective, relations.size());
    if (!wishes.takes_all)
        relations = select_relations(std::move(relations), ties, objective, facts.size());

    Planner planner(facts, objective, wishes, relations);
    for (Relation &relation : relations) planner.add(std::exchange(relation, {}));
    for (const Relation &tie : ties) planner.add_tie(tie);
    return planner.finish();
}

} // namespace fzn
