#include "ties.hpp"

namespace fzn {
namespace {

// Joins pay on small domains and few rows. A sum of nine Booleans is within these.
constexpr int64_t largest_domain = 16, most_tuples = 1 << 13;
// More ties than this would be most of the network's work, and more tuples a tenth of a second's.
constexpr size_t ties_per_relation = 4;
constexpr int64_t most_tuples_in_all = 1 << 21;

// A constraint, and the variables whose values decide it.
struct Tie {
    size_t constraint;
    // First come the columns, and then the variables that are in no other constraint.
    std::vector<Var> sources{};
    size_t column_count = 0;
    int64_t tuples = 1;
};

class Finder {
public:
    Finder(const Checker &checker, const std::vector<Var> &variables,
           const std::vector<Facts> &facts, const Objective &objective)
        : checker_(checker), variables_(variables), facts_(facts), objective_(objective),
          solution_(variables.size()) {}

    std::optional<Tie> tie_of(size_t constraint) const {
        // These are relations already, or functions.
        for (const char *kind : {"table", "element"})
            if (checker_.name(constraint).find(kind) != std::string::npos) return std::nullopt;
        Tie tie{constraint};
        for (int place : checker_.places(constraint)) {
            const Var variable = variables_[place], source = source_of(variable);
            if (facts_[variable].is_fixed() || position(tie, source) < tie.sources.size()) continue;
            const bool is_column = objective_.column_of(variable) != no_var;
            const int64_t size = facts_[source].domain.size();
            if (size > largest_domain || (tie.tuples *= size) > most_tuples ||
                (!is_column && facts_[variable].degree > 1))
                return std::nullopt;
            tie.sources.insert(tie.sources.begin() + tie.column_count, source);
            tie.column_count += is_column;
        }
        return tie.column_count > 1 ? std::optional(tie) : std::nullopt;
    }

    // Gives nothing if the constraint allows every tuple of its columns.
    std::optional<Relation> tabulate(const Tie &tie) {
        std::vector<std::vector<int>> values;
        for (Var source : tie.sources) values.push_back(facts_[source].domain.values());
        const std::vector<Operand> operands = operands_of(tie, values);
        Relation relation;
        relation.scope.assign(tie.sources.begin(), tie.sources.begin() + tie.column_count);
        int64_t tuples_per_row = 1;
        for (size_t source = tie.column_count; source < values.size(); ++source)
            tuples_per_row *= static_cast<int64_t>(values[source].size());

        std::vector<size_t> tuple(values.size(), 0);
        for (int64_t row = 0; row < tie.tuples / tuples_per_row; ++row) {
            bool is_allowed = false;
            for (int64_t step = 0; step < tuples_per_row; ++step) {
                if (!is_allowed && (is_allowed = holds(tie, operands, tuple)))
                    for (size_t column = 0; column < tie.column_count; ++column)
                        relation.cells.push_back(values[column][tuple[column]]);
                for (size_t at = tuple.size(); at-- > 0 && ++tuple[at] == values[at].size();)
                    tuple[at] = 0;
            }
        }
        if (static_cast<int64_t>(relation.row_count()) * tuples_per_row == tie.tuples) return {};
        return relation;
    }

private:
    // An open variable of the constraint, with its value at each of its source's.
    struct Operand {
        int place;
        size_t source;
        std::vector<std::optional<int64_t>> values{};
    };

    Var source_of(Var variable) const {
        const Var column = objective_.column_of(variable);
        return column == no_var ? variable : column;
    }

    static size_t position(const Tie &tie, Var source) {
        return std::find(tie.sources.begin(), tie.sources.end(), source) - tie.sources.begin();
    }

    // This also puts the fixed variables in the solution.
    std::vector<Operand> operands_of(const Tie &tie, const std::vector<std::vector<int>> &values) {
        std::vector<Operand> operands;
        for (int place : checker_.places(tie.constraint)) {
            const Var variable = variables_[place];
            solution_[place] = facts_[variable].domain.min();
            if (facts_[variable].is_fixed()) continue;
            operands.push_back({place, position(tie, source_of(variable))});
            for (int value : values[operands.back().source])
                operands.back().values.push_back(objective_.evaluate(variable, value));
        }
        return operands;
    }

    bool holds(const Tie &tie, const std::vector<Operand> &operands,
               const std::vector<size_t> &tuple) {
        for (const Operand &operand : operands) {
            const std::optional<int64_t> &value = operand.values[tuple[operand.source]];
            if (!value) return false;
            solution_[operand.place] = static_cast<int>(*value);
        }
        return checker_.holds(tie.constraint, solution_);
    }

    const Checker &checker_;
    const std::vector<Var> &variables_;
    const std::vector<Facts> &facts_;
    const Objective &objective_;
    std::vector<int> solution_;
};

} // namespace

std::vector<Relation> find_ties(const Checker &checker, const std::vector<Var> &variables,
                                const std::vector<Facts> &facts, const Objective &objective,
                                size_t relation_count) {
    Finder finder(checker, variables, facts, objective);
    std::vector<Tie> ties;
    int64_t tuples = 0;
    for (size_t constraint = 0; constraint < checker.size(); ++constraint) {
        const std::optional<Tie> tie = finder.tie_of(constraint);
        if (!tie) continue;
        ties.push_back(*tie);
        tuples += tie->tuples;
        if (ties.size() > ties_per_relation * relation_count || tuples > most_tuples_in_all)
            return {};
    }
    std::vector<Relation> relations;
    for (const Tie &tie : ties)
        if (auto relation = finder.tabulate(tie)) relations.push_back(std::move(*relation));
    return relations;
}

} // namespace fzn
