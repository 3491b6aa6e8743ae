// Soft tables for Gecode 6.2, beside any other constraints. In a model's constructor:
//
//     wstr::gecode::SoftTables tables;
//     tables.add(scope, table);      // any number of times
//     tables.post(*this, objective); // objective = the total cost of the tables
//     tables.branch(*this);
//
// Errors are thrown as wstr::Error. Link with -lwstr -lgecodeint -lgecodekernel -lgecodesupport.

#ifndef WSTR_GECODE_HPP
#define WSTR_GECODE_HPP

#include <numeric>
#include <string>
#include <unordered_map>

#include "gecode/branchers.hpp"

namespace wstr {
namespace gecode {

// Gathers tables over the variables of one space, and posts them as one propagator, so that
// cost can move between them. Use it before that space is cloned or searched. After that
// nothing needs it, nor the tables that it was given.
class SoftTables {
public:
    explicit SoftTables(wstr_method method = WSTR_METHOD_AUTO,
                        wstr_kernel kernel = WSTR_KERNEL_TUNED)
        : model_(method, kernel) {}

    // Makes value v, in each column that `variable` stands in, mean the v-th smallest of
    // `values`. Without this it means the integer v. Call it before the variable is in a table.
    void set_values(Gecode::IntVar variable, const Gecode::IntSet &values) {
        check_not_posted();
        if (numbers_.count(variable.varimp()))
            throw Error(WSTR_INVALID_ARGUMENT, "the variable already has its values");
        add_variable(variable, values);
    }

    // Puts a table on a scope, in which a variable may stand more than once.
    void add(const Gecode::IntVarArgs &scope, const Table &table) {
        check_not_posted();
        const wstr_table_info &info = table.describe();
        if (info.arity != static_cast<size_t>(scope.size()))
            throw Error(WSTR_INVALID_ARGUMENT, "the scope must have one variable per column");
        std::vector<uint32_t> numbers;
        for (int column = 0; column < scope.size(); ++column) {
            if (!numbers_.count(scope[column].varimp()))
                add_variable(scope[column], Gecode::IntSet(0, int(info.sizes[column] - 1)));
            numbers.push_back(numbers_.at(scope[column].varimp()));
        }
        model_.root.add_table(table, numbers);
        std::sort(numbers.begin(), numbers.end());
        numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
        model_.scopes.push_back(std::move(numbers));
    }

    // Adds to the cost of every assignment.
    void add_constant(Cost cost) {
        check_not_posted();
        model_.root.add_constant(cost);
    }

    // Constrains `objective` to equal the total cost. Its largest value is the upper bound.
    //
    // Throws WSTR_OUT_OF_RANGE if a variable still has an integer that no value stands for.
    void post(Gecode::Home home, Gecode::IntVar objective) {
        check_not_posted();
        if (!home.failed()) {
            for (int number = 0; number < variables_.size(); ++number) check_domain(number);
            const Gecode::PostInfo info(home);
            link_ = new (home) detail::Link(home, variables_, objective, std::move(model_));
            new (home) detail::TablesPropagator(home, *link_);
        }
        is_posted_ = true;
    }

    // Branches on the variables of the tables, after post(). It takes the variable that failed
    // last, or else the one with the most failures per value, and tries its cheapest value first.
    void branch(Gecode::Home home) const {
        if (!is_posted_) throw Error(WSTR_INVALID_ARGUMENT, "the tables are not posted yet");
        if (!home.failed()) new (home) detail::TablesBrancher(home, *link_);
    }

private:
    void check_not_posted() const {
        if (is_posted_) throw Error(WSTR_INVALID_ARGUMENT, "the tables are posted already");
    }

    void add_variable(Gecode::IntVar variable, const Gecode::IntSet &values) {
        numbers_.emplace(variable.varimp(), model_.root.add_variable(values.size()));
        variables_ << variable;
        model_.values.emplace_back();
        for (Gecode::IntSetValues value(values); value(); ++value)
            model_.values.back().push_back(value.val());
    }

    // To remove such an integer in silence would hide a model that counts from 1.
    void check_domain(int number) const {
        const std::vector<int> &values = model_.values[number];
        for (Gecode::IntVarValues value(variables_[number]); value(); ++value) {
            if (std::binary_search(values.begin(), values.end(), value.val())) continue;
            const std::string cause = "a variable can be " + std::to_string(value.val()) +
                                      ", which its tables have no value for: see set_values";
            throw Error(WSTR_OUT_OF_RANGE, cause.c_str());
        }
    }

    detail::Model model_;
    Gecode::IntVarArgs variables_;
    std::unordered_map<const void *, uint32_t> numbers_;
    detail::Link *link_ = nullptr;
    bool is_posted_ = false;
};

// Makes a search try a tight upper bound on `objective` first, and loosen it on failure. Under a
// tight bound the tables drop most of their rows at once. Post it before any other branching.
// No solution is lost, but the first may come later.
inline void probe(Gecode::Home home, Gecode::IntVar objective) {
    if (!home.failed()) new (home) detail::ProbeBrancher(home, objective);
}

} // namespace gecode
} // namespace wstr

#endif
