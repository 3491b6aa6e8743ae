// A linear objective, as costs on the columns of relations.

#ifndef FZN_WSTR_OBJECTIVE_HPP
#define FZN_WSTR_OBJECTIVE_HPP

#include <map>

#include "record.hpp"

namespace fzn {

// What is to be minimised: the objective variable, or its opposite. That equals a constant plus
// terms, each of which is a function of one column or else has nothing to do with the relations.
class Objective {
public:
    // A goal of `no_var` has no terms.
    Objective(Term goal, const Record &record, const std::vector<Facts> &facts,
              const std::vector<bool> &is_column);

    // How many terms are functions of a column.
    size_t term_count(Var column) const;
    // Whether a column is a term itself.
    bool is_term(Var column) const;
    // What those terms add up to at a value, or nothing if no solution has that value.
    //
    // Throws std::overflow_error for a cost far past any that Gecode can hold.
    std::optional<int64_t> cost(Var column, int value) const;
    // The terms that are functions of none of these columns.
    std::vector<Term> terms_outside(const std::vector<bool> &is_taken) const;
    int64_t constant() const { return constant_; }

    // The column that any variable is a function of, or `no_var`.
    Var column_of(Var variable) const { return origins_[variable].column; }
    // The value of such a variable, or nothing if no solution has that value of its column.
    std::optional<int64_t> evaluate(Var variable, int column_value) const;

private:
    void trace_functions(const Record &record, const std::vector<bool> &is_column);
    std::vector<const Equation *> definitions(Term term,
                                              const std::vector<const Equation *> &unused) const;
    void expand(Term goal, const Record &record);

    // How a variable follows from a column: by `step` from a variable that is nearer to it.
    struct Origin {
        Var column = no_var;
        const Function *step = nullptr;
        int depth = 0;
    };
    const std::vector<Facts> &facts_;
    std::vector<Origin> origins_;
    // By the column that they are functions of, or `no_var`.
    std::map<Var, std::vector<Term>> terms_;
    int64_t constant_ = 0;
};

} // namespace fzn

#endif
