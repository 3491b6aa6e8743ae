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
        constraints_.push_back({&name, &meaning});
    }
    void add_argument(const std::vector<Operand> &operands) {
        operands_.insert(operands_.end(), operands.begin(), operands.end());
        arguments_.push_back({nullptr, operands.size()});
    }
    void add_argument(Integers literals) { arguments_.push_back({std::move(literals), 0}); }

    // Throws std::logic_error, with the name of a constraint that the solution breaks.
    void check(const std::vector<int> &solution) const {
        auto argument = arguments_.begin();
        auto operand = operands_.begin();
        std::vector<Values> scratch;
        Arguments filled;
        for (const Constraint &constraint : constraints_) {
            const size_t arity = constraint.meaning->arity;
            scratch.resize(std::max(scratch.size(), arity));
            filled.all.clear();
            for (size_t place = 0; place < arity; ++place, ++argument) {
                Values &values = scratch[place];
                values.clear();
                for (; values.size() < argument->operand_count; ++operand)
                    values.push_back(operand->is_literal ? operand->number
                                                         : solution[operand->number]);
                filled.all.push_back(argument->literals ? argument->literals.get() : &values);
            }
            if (!constraint.meaning->holds(filled))
                throw std::logic_error("the search gave a solution that breaks a constraint, " +
                                       *constraint.name +
                                       ". A propagator is at fault, so nothing is proved");
        }
    }

private:
    struct Constraint {
        const std::string *name;
        const Meaning *meaning;
    };
    struct Argument {
        Integers literals;
        size_t operand_count;
    };

    // The constraints take the arguments in turn, and those take the operands.
    std::vector<Constraint> constraints_;
    std::vector<Argument> arguments_;
    std::vector<Operand> operands_;
};

} // namespace fzn

#endif
