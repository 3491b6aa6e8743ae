#include "relations.hpp"

#include <cstdlib>
#include <map>
#include <unordered_map>

namespace fzn {
namespace {

// Makes a relation from rows over any scope. It leaves out fixed and repeated variables, and the
// rows that they or the domains rule out.
class Builder {
public:
    Builder(const std::vector<Var> &scope, std::optional<int> otherwise,
            const std::vector<Facts> &facts) {
        relation.otherwise = otherwise;
        std::unordered_map<Var, size_t> first;
        for (size_t column = 0; column < scope.size(); ++column) {
            const Var variable = scope[column];
            const bool is_cost = otherwise && column + 1 == scope.size();
            const size_t twin = first.emplace(variable, column).first->second;
            if (!is_cost) checks_.push_back({twin, &facts[variable].domain});
            if (!is_cost && (twin != column || facts[variable].is_fixed())) continue;
            columns_.push_back(column);
            relation.scope.push_back(variable);
        }
    }

    void add(const int *row) {
        for (size_t column = 0; column < checks_.size(); ++column) {
            const Check &check = checks_[column];
            if (row[column] != row[check.twin] || !check.domain->contains(row[column])) return;
        }
        for (size_t column : columns_) relation.cells.push_back(row[column]);
    }

    Relation relation;

private:
    struct Check {
        // The first column with the same variable.
        size_t twin;
        const Domain *domain;
    };
    std::vector<Check> checks_;
    std::vector<size_t> columns_;
};

// An element constraint, whose index is a constant plus some terms.
struct Lookup {
    const Element *element;
    int64_t constant;
    // By rising variable.
    std::vector<Term> terms;
    const Equation *equation;
};

// MiniZinc turns `cost[x, y]` and `array[x + 1]` into an equation and an element constraint. It is
// x and y that other tables share, so look through the equation unless that multiplies the rows.
Lookup look_through(const Element &element, const Equation *equation,
                    const std::vector<Facts> &facts) {
    const Lookup direct{&element, 0, {{1, element.index}}, nullptr};
    if (!equation) return direct;
    std::map<Var, int64_t> coefficients;
    for (const Term &term : equation->terms) coefficients[term.variable] += term.coefficient;
    const int64_t sign = coefficients[element.index];
    if (std::abs(sign) != 1) return direct;
    Lookup lookup{&element, sign * equation->constant, {}, equation};
    double tuples = 1, reach = 0;
    for (const auto &[variable, coefficient] : coefficients) {
        if (variable == element.index) continue;
        const Domain &domain = facts[variable].domain;
        tuples *= static_cast<double>(domain.size());
        reach += std::abs(static_cast<double>(coefficient)) *
                 std::max(std::abs(domain.min()), std::abs(domain.max()));
        if (tuples > 4.0 * static_cast<double>(element.array->size()) || reach > 1e18)
            return direct;
        if (domain.size() == 1)
            lookup.constant -= sign * coefficient * domain.min();
        else
            lookup.terms.push_back({-sign * coefficient, variable});
    }
    return lookup.terms.empty() ? direct : lookup;
}

// A row for each tuple of the variables behind an index, with what each array then gives.
Relation tabulate(const std::vector<Var> &sources, const std::vector<Lookup> &group,
                  const std::vector<Facts> &facts) {
    std::vector<Var> scope = sources;
    for (const Lookup &lookup : group) scope.push_back(lookup.element->result);
    Builder builder(scope, std::nullopt, facts);

    std::vector<std::vector<int>> values;
    for (Var source : sources) values.push_back(facts[source].domain.values());
    std::vector<size_t> places(sources.size(), 0);
    std::vector<int> row(scope.size());
    for (bool has_next = true; has_next;) {
        size_t column = 0;
        for (; column < sources.size(); ++column) row[column] = values[column][places[column]];
        for (const Lookup &lookup : group) {
            int64_t index = lookup.constant;
            for (size_t term = 0; term < sources.size(); ++term)
                index += lookup.terms[term].coefficient * row[term];
            // Propagation has left only indices that lie within the array.
            if (!facts[lookup.element->index].domain.contains(index)) break;
            row[column++] = lookup.element->array->at(index - 1);
        }
        if (column == scope.size()) builder.add(row.data());
        has_next = false;
        for (size_t source = sources.size(); source-- > 0 && !has_next;) {
            has_next = ++places[source] < values[source].size();
            if (!has_next) places[source] = 0;
        }
    }

    for (const Lookup &lookup : group) {
        builder.relation.tags.push_back(lookup.element->tag);
        const auto shares_index = [&](const Lookup &other) {
            return other.element->index == lookup.element->index;
        };
        if (lookup.equation && lookup.equation->tag &&
            facts[lookup.element->index].degree <=
                1 + std::count_if(group.begin(), group.end(), shares_index))
            builder.relation.indexing.push_back(lookup.equation);
    }
    return std::move(builder.relation);
}

std::map<std::vector<Var>, std::vector<Lookup>> group_elements(const Record &record,
                                                               const std::vector<Facts> &facts) {
    std::vector<const Equation *> definitions(facts.size(), nullptr);
    for (const Equation &equation : record.equations)
        if (equation.defined != no_var) definitions[equation.defined] = &equation;
    std::map<std::vector<Var>, std::vector<Lookup>> groups;
    for (const Element &element : record.elements) {
        if (facts[element.index].is_fixed()) continue;
        Lookup lookup = look_through(element, definitions[element.index], facts);
        std::vector<Var> sources;
        for (const Term &term : lookup.terms) sources.push_back(term.variable);
        groups[sources].push_back(std::move(lookup));
    }
    return groups;
}

} // namespace

std::vector<Relation> find_relations(const Record &record, const std::vector<Facts> &facts) {
    std::vector<Relation> relations;
    for (const Table &table : record.tables) {
        Builder builder(table.scope, table.otherwise, facts);
        if (builder.relation.scope.size() < (table.otherwise ? 2 : 1)) continue;
        for (size_t cell = 0; cell < table.cells->size(); cell += table.scope.size())
            builder.add(&(*table.cells)[cell]);
        builder.relation.tags = {table.tag};
        relations.push_back(std::move(builder.relation));
    }

    const auto groups = group_elements(record, facts);
    const auto is_lone = [](const auto &group) {
        return group.first.size() == 1 && group.second.size() == 1;
    };
    for (const auto &group : groups)
        if (!is_lone(group)) relations.push_back(tabulate(group.first, group.second, facts));

    // A lone element constraint is only a function of one variable, unless it joins two tables.
    std::vector<bool> is_column(facts.size(), false);
    for (const Relation &relation : relations)
        for (Var variable : relation.scope) is_column[variable] = true;
    for (const auto &group : groups)
        if (is_lone(group) && is_column[group.first[0]] &&
            is_column[group.second[0].element->result])
            relations.push_back(tabulate(group.first, group.second, facts));
    return relations;
}

} // namespace fzn
