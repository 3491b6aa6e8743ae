// Checks a solution against the constraints of the file, with no propagator's help.

#ifndef FZN_WSTR_CHECKER_HPP
#define FZN_WSTR_CHECKER_HPP

#include <stdexcept>

#include "meanings.hpp"
#include "record.hpp"

namespace fzn {

class Checker {
public:
    // A literal, or the place of a variable in a solution.
    struct Operand {
        int number;
        bool is_literal;
    };

    // Starts a constraint, whose arguments follow. Both must outlive the checker.
    void add_constraint(const std::string &name, const Meaning &meaning) {
        constraints_.push_back({&name, &meaning, arguments_.size(), operands_.size()});
    }
    void add_argument(const std::vector<Operand> &operands) {
        operands_.insert(operands_.end(), operands.begin(), operands.end());
        arguments_.push_back({nullptr, operands.size()});
    }
    void add_argument(Integers literals) { arguments_.push_back({std::move(literals), 0}); }

    // Throws std::logic_error, with the name of a constraint that the solution breaks.
    void check(const std::vector<int> &solution) const {
        for (size_t constraint = 0; constraint < size(); ++constraint)
            if (!holds(constraint, solution))
                throw std::logic_error("the search gave a solution that breaks a constraint, " +
                                       name(constraint) +
                                       ". A propagator is at fault, so nothing is proved");
    }

    size_t size() const { return constraints_.size(); }
    const std::string &name(size_t constraint) const { return *constraints_[constraint].name; }

    // The places of a constraint's variables, some perhaps more than once.
    std::vector<int> places(size_t constraint) const {
        const size_t end =
            constraint + 1 < size() ? constraints_[constraint + 1].first_operand : operands_.size();
        std::vector<int> found;
        for (size_t operand = constraints_[constraint].first_operand; operand < end; ++operand)
            if (!operands_[operand].is_literal) found.push_back(operands_[operand].number);
        return found;
    }

    // It reads only those places.
    bool holds(size_t number, const std::vector<int> &solution) const {
        const Constraint &constraint = constraints_[number];
        auto argument = arguments_.begin() + constraint.first_argument;
        auto operand = operands_.begin() + constraint.first_operand;
        scratch_.resize(std::max(scratch_.size(), constraint.meaning->arity));
        filled_.all.clear();
        for (size_t place = 0; place < constraint.meaning->arity; ++place, ++argument) {
            Values &values = scratch_[place];
            values.clear();
            for (; values.size() < argument->operand_count; ++operand)
                values.push_back(operand->is_literal ? operand->number : solution[operand->number]);
            filled_.all.push_back(argument->literals ? argument->literals.get() : &values);
        }
        return constraint.meaning->holds(filled_);
    }

private:
    struct Constraint {
        const std::string *name;
        const Meaning *meaning;
        size_t first_argument, first_operand;
    };
    struct Argument {
        Integers literals;
        size_t operand_count;
    };

    // The constraints take the arguments in turn, and those take the operands.
    std::vector<Constraint> constraints_;
    std::vector<Argument> arguments_;
    std::vector<Operand> operands_;
    mutable std::vector<Values> scratch_;
    mutable Arguments filled_;
};

} // namespace fzn

#endif
