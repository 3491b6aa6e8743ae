#include "objective.hpp"

#include <cstdlib>
#include <deque>
#include <stdexcept>

namespace fzn {
namespace {

// Functions of functions are followed this far.
constexpr int max_depth = 16;

// Each product stays below this, so no sum of them overflows.
int64_t product(int64_t left, int64_t right) {
    int64_t result;
    if (__builtin_mul_overflow(left, right, &result) || result > int64_t{1} << 40 ||
        result < -(int64_t{1} << 40))
        throw std::overflow_error("a term of the objective is too large");
    return result;
}

int64_t coefficient_of(Var variable, const Equation &equation) {
    int64_t sum = 0;
    for (const Term &term : equation.terms)
        if (term.variable == variable) sum += term.coefficient;
    return sum;
}

// Any unused equation in which a variable has a coefficient of 1 or -1 could stand in for it. Take
// the one that the model says defines it, or else the only one.
const Equation *definition(Var variable, const std::vector<const Equation *> &unused) {
    const Equation *found = unused.size() == 1 ? unused[0] : nullptr;
    for (const Equation *equation : unused)
        if (equation->defined == variable) found = equation;
    return found && std::abs(coefficient_of(variable, *found)) == 1 ? found : nullptr;
}

} // namespace

Objective::Objective(Term goal, const Record &record, const std::vector<Facts> &facts,
                     const std::vector<bool> &is_column)
    : facts_(facts), origins_(facts.size()) {
    if (goal.variable == no_var) return;
    trace_functions(record, is_column);
    expand(goal, record);
}

// Breadth first from the columns.
void Objective::trace_functions(const Record &record, const std::vector<bool> &is_column) {
    std::vector<std::vector<const Function *>> functions_of(facts_.size());
    for (const Function &function : record.functions)
        functions_of[function.argument].push_back(&function);
    std::deque<Var> queue;
    for (Var variable = 0; variable < static_cast<Var>(facts_.size()); ++variable) {
        if (!is_column[variable] || facts_[variable].is_fixed()) continue;
        origins_[variable].column = variable;
        queue.push_back(variable);
    }
    for (; !queue.empty(); queue.pop_front()) {
        const Origin from = origins_[queue.front()];
        for (const Function *function : functions_of[queue.front()]) {
            if (origins_[function->result].column != no_var || from.depth == max_depth) continue;
            origins_[function->result] = {from.column, function, from.depth + 1};
            queue.push_back(function->result);
        }
    }
}

// Given `left = right`, MiniZinc makes `left + right` twice one variable, which equals two sums.
// Either sum alone would leave half the columns with no costs, so they share the term.
std::vector<const Equation *>
Objective::definitions(Term term, const std::vector<const Equation *> &unused) const {
    const auto is_known = [&](const Term &other) {
        return other.variable == term.variable || column_of(other.variable) != no_var ||
               facts_[other.variable].is_fixed();
    };
    std::vector<const Equation *> sums;
    for (const Equation *equation : unused)
        if (std::abs(coefficient_of(term.variable, *equation)) == 1 &&
            std::all_of(equation->terms.begin(), equation->terms.end(), is_known))
            sums.push_back(equation);
    if (sums.size() > 1 && term.coefficient % static_cast<int64_t>(sums.size()) == 0) return sums;
    if (const Equation *equation = definition(term.variable, unused)) return {equation};
    return sums.size() == 1 ? sums : std::vector<const Equation *>();
}

// Replaces each term that no column decides by the sum that defines it. An equation serves once.
void Objective::expand(Term goal, const Record &record) {
    std::vector<std::vector<const Equation *>> unused(facts_.size());
    for (const Equation &equation : record.equations)
        for (const Term &term : equation.terms) unused[term.variable].push_back(&equation);

    std::map<Var, int64_t> sum{{goal.variable, goal.coefficient}};
    for (std::deque<Var> queue{goal.variable}; !queue.empty(); queue.pop_front()) {
        const Var variable = queue.front();
        if (origins_[variable].column != no_var || facts_[variable].is_fixed()) continue;
        const auto equations = definitions({sum[variable], variable}, unused[variable]);
        if (equations.empty()) continue;
        const int64_t share = sum[variable] / static_cast<int64_t>(equations.size());
        for (const Equation *equation : equations) {
            const int64_t factor = share * coefficient_of(variable, *equation);
            constant_ += product(factor, equation->constant);
            for (const Term &term : equation->terms) {
                sum[term.variable] -= product(factor, term.coefficient);
                std::vector<const Equation *> &left = unused[term.variable];
                left.erase(std::remove(left.begin(), left.end(), equation), left.end());
                if (term.variable != variable) queue.push_back(term.variable);
            }
        }
    }

    for (const auto &[variable, coefficient] : sum) {
        if (facts_[variable].is_fixed())
            constant_ += product(coefficient, facts_[variable].domain.min());
        else if (coefficient != 0)
            terms_[origins_[variable].column].push_back({coefficient, variable});
    }
}

size_t Objective::term_count(Var column) const {
    const auto found = terms_.find(column);
    return found == terms_.end() ? 0 : found->second.size();
}

bool Objective::is_term(Var column) const {
    const auto found = terms_.find(column);
    const auto is_itself = [&](const Term &term) { return term.variable == column; };
    return found != terms_.end() &&
           std::any_of(found->second.begin(), found->second.end(), is_itself);
}

std::optional<int64_t> Objective::cost(Var column, int value) const {
    if (!facts_[column].domain.contains(value)) return std::nullopt;
    const auto found = terms_.find(column);
    if (found == terms_.end()) return 0;
    int64_t total = 0;
    for (const Term &term : found->second) {
        const std::optional<int64_t> result = evaluate(term.variable, value);
        if (!result) return std::nullopt;
        total += product(term.coefficient, *result);
    }
    return total;
}

std::optional<int64_t> Objective::evaluate(Var variable, int column_value) const {
    const Function *step = origins_[variable].step;
    if (!step) return column_value;
    const std::optional<int64_t> argument = evaluate(step->argument, column_value);
    if (!argument) return std::nullopt;
    const std::optional<int64_t> result = step->apply(static_cast<int>(*argument));
    return result && facts_[variable].domain.contains(*result) ? result : std::nullopt;
}

std::vector<Term> Objective::terms_outside(const std::vector<bool> &is_taken) const {
    std::vector<Term> outside;
    for (const auto &[column, terms] : terms_)
        if (column == no_var || !is_taken[column])
            outside.insert(outside.end(), terms.begin(), terms.end());
    return outside;
}

} // namespace fzn
