// Soft tables for Gecode 6.2 to 6.4, beside any other constraints. In a model's constructor:
//
//     wstr::gecode::SoftTables tables;
//     tables.add(scope, table);              // any number of times
//     tables.post(*this, objective);         // objective = the total cost of the tables
//     wstr::gecode::probe(*this, objective); // to prove the optimum sooner
//     tables.branch(*this);
//
// Errors are thrown as wstr::Error. Link with -lwstr -lgecodeint -lgecodekernel -lgecodesupport.

#ifndef WSTR_GECODE_HPP
#define WSTR_GECODE_HPP

#include <numeric>
#include <string>
#include <unordered_map>

#include "gecode/branchers.hpp"
#include "gecode/engines.hpp"
#include "gecode/signed_table.hpp"

namespace wstr {
namespace gecode {

// Which way the search drives the objective. The tables bound it from that side.
enum class Goal { minimize, maximize };

// A variable of a scope: an IntVar or a BoolVar.
class Variable {
public:
    Variable(const Gecode::IntVar &integer) : integer_(integer) {}
    Variable(const Gecode::BoolVar &boolean) : boolean_(boolean) {}

private:
    friend class SoftTables;

    const void *identity() const {
        return integer_.varimp() ? static_cast<const void *>(integer_.varimp()) : boolean_.varimp();
    }
    Gecode::IntVar as_integer(Gecode::Home home) const {
        if (integer_.varimp()) return integer_;
        const Gecode::IntVar twin(home, boolean_.min(), boolean_.max());
        Gecode::channel(home, boolean_, twin);
        return twin;
    }

    Gecode::IntVar integer_;
    Gecode::BoolVar boolean_;
};

namespace detail {

// Branches on each set of tables in a space that `accepts`, in the order of their posting.
template <class Accepts> void branch_on(Gecode::Home home, Accepts accepts) {
    if (home.failed()) return;
    bool has_found = false;
    for (const auto &each : links_in(home)) {
        if (!accepts(*each.second)) continue;
        new (home) TablesBrancher(home, *each.second);
        has_found = true;
    }
    if (!has_found) throw Error(WSTR_INVALID_ARGUMENT, "the tables are not posted in this space");
}

} // namespace detail

// Gathers tables over the variables of one space, and posts them as one propagator, so that
// cost can move between them. Add and post before that space is cloned or searched. After that
// nothing needs it, nor the tables that it was given.
class SoftTables {
    template <class Scope>
    using IfOtherScope = typename std::enable_if<
        !std::is_convertible<const Scope &, Gecode::IntVarArgs>::value>::type;

public:
    // Here WSTR_METHOD_AUTO stands for WSTR_METHOD_ADAPTIVE.
    explicit SoftTables(wstr_method method = WSTR_METHOD_AUTO,
                        wstr_kernel kernel = WSTR_KERNEL_TUNED)
        : model_(method, kernel) {}
    explicit SoftTables(Goal goal, wstr_method method = WSTR_METHOD_AUTO,
                        wstr_kernel kernel = WSTR_KERNEL_TUNED)
        : model_(method, kernel) {
        model_.sign = goal == Goal::minimize ? 1 : -1;
    }

    // Makes value v, in each column that `variable` stands in, mean the v-th smallest of
    // `values`. Without this it means the integer v. Call it before the variable is in a table.
    void set_values(Variable variable, const Gecode::IntSet &values) {
        check_not_posted();
        if (numbers_.count(variable.identity()))
            throw Error(WSTR_INVALID_ARGUMENT, "the variable already has its values");
        add_variable(variable, values);
    }
    void set_values(Gecode::IntVar variable, const Gecode::IntSet &values) {
        set_values(Variable(variable), values);
    }

    // Puts a wstr::Table or a SignedTable on a scope, in which a variable may stand more than once.
    // The scope is a braced list or a container, of IntVars, BoolVars or Variables.
    void add(const Gecode::IntVarArgs &scope, const Table &table) { add_table(scope, table); }
    void add(const Gecode::IntVarArgs &scope, const SignedTable &table) { add_table(scope, table); }
    void add(std::initializer_list<Variable> scope, const Table &table) { add_table(scope, table); }
    void add(std::initializer_list<Variable> scope, const SignedTable &table) {
        add_table(scope, table);
    }
    template <class Scope, class AnyTable, class = IfOtherScope<Scope>>
    void add(const Scope &scope, const AnyTable &table) {
        add_table(scope, table);
    }

    // Adds to the cost of every assignment. It may be negative.
    //
    // This and add() throw WSTR_OVERFLOW once the best costs of all the terms, where those lie on
    // the goal's side of 0, add up to 2^62.
    void add_constant(Cost cost) {
        check_not_posted();
        if (cost < -WSTR_FORBIDDEN) throw Error(WSTR_OVERFLOW, "the constant is too low");
        add_to_total(cost == WSTR_FORBIDDEN ? cost : model_.sign * cost);
    }

    // Holds diffusion and joins to the time limit, the memory limit, the threads and the
    // cancellation of `limits`, as wstr_network_set_limits does. The time counts from this call.
    void set_limits(const Search &limits) {
        check_not_posted();
        model_.root.set_limits(limits);
    }

    // Constrains `objective` to equal the total cost. Its worst value bounds the tables.
    //
    // Throws WSTR_OUT_OF_RANGE if a variable still has an integer that no value stands for.
    void post(Gecode::Home home, Gecode::IntVar objective) {
        check_not_posted();
        if (!home.failed()) {
            Gecode::IntVarArgs integers;
            for (size_t number = 0; number < variables_.size(); ++number) {
                integers << variables_[number].as_integer(home);
                check_domain(integers[static_cast<int>(number)], model_.values[number]);
            }
            const Gecode::PostInfo info(home);
            auto *link = new (home) detail::Link(home, integers, objective, std::move(model_));
            new (home) detail::TablesPropagator(home, *link);
            if (!link->start(home)) home.fail();
            posted_ = link->shared;
            negated_.clear();
        }
        is_posted_ = true;
    }

    // Branches on the variables of the tables, after post(), in that space or any clone of it. It
    // takes the variable and the value that the network suggests, and leaves ceilings to probe().
    //
    // Throws WSTR_INVALID_ARGUMENT for any other space.
    void branch(Gecode::Home home) const {
        if (!is_posted_) throw Error(WSTR_INVALID_ARGUMENT, "the tables are not posted yet");
        const std::shared_ptr<detail::Shared> ours = posted_.lock();
        detail::branch_on(home, [&](const detail::Link &link) { return link.shared == ours; });
    }

private:
    void check_not_posted() const {
        if (is_posted_) throw Error(WSTR_INVALID_ARGUMENT, "the tables are posted already");
    }

    void add_variable(Variable variable, const Gecode::IntSet &values) {
        std::vector<int> integers;
        for (Gecode::IntSetValues value(values); value(); ++value) integers.push_back(value.val());
        const uint32_t number = model_.root.add_variable(static_cast<uint32_t>(integers.size()));
        numbers_.emplace(variable.identity(), number);
        model_.values.push_back(std::move(integers));
        variables_.push_back(variable);
    }

    template <class Scope> void add_table(const Scope &scope, const SignedTable &table) {
        add_table(scope, table.table());
        add_constant(table.offset());
    }

    template <class Scope> void add_table(const Scope &scope, const Table &table) {
        check_not_posted();
        const wstr_table_info &info = table.describe();
        if (info.arity != static_cast<size_t>(scope.size()))
            throw Error(WSTR_INVALID_ARGUMENT, "the scope must have one variable per column");
        std::vector<uint32_t> numbers;
        for (const auto &member : scope) {
            const Variable variable(member);
            if (!numbers_.count(variable.identity()))
                add_variable(variable, Gecode::IntSet(0, int(info.sizes[numbers.size()] - 1)));
            numbers.push_back(numbers_.at(variable.identity()));
        }
        model_.root.add_table(model_.sign > 0 ? table : negated(table).table(), numbers);
        if (model_.sign < 0) add_to_total(negated(table).offset());
    }

    // A table that stands on many scopes is negated once. Its handles share their array of sizes.
    const SignedTable &negated(const Table &table) {
        const wstr_table_info &info = table.describe();
        if (info.arity == 0) negated_.erase(info.sizes);
        if (!negated_.count(info.sizes))
            negated_.emplace(info.sizes, Negated{table.share(), SignedTable::negated(table)});
        return negated_.at(info.sizes).opposite;
    }

    // The network minimises, and takes no negative cost.
    void add_to_total(Cost cost) {
        if (cost >= 0) return model_.root.add_constant(cost);
        if (cost <= model_.shift - (Cost{1} << 62))
            throw Error(WSTR_OVERFLOW, "the best costs of the terms add up to 2^62");
        model_.shift -= cost;
    }

    // To remove such an integer in silence would hide a model that counts from 1.
    static void check_domain(Gecode::IntVar variable, const std::vector<int> &values) {
        for (Gecode::IntVarValues value(variable); value(); ++value) {
            if (std::binary_search(values.begin(), values.end(), value.val())) continue;
            const std::string cause = "a variable can be " + std::to_string(value.val()) +
                                      ", which its tables have no value for: see set_values";
            throw Error(WSTR_OUT_OF_RANGE, cause.c_str());
        }
    }

    struct Negated {
        // Kept, so that no other table gets its address.
        Table original;
        SignedTable opposite;
    };

    detail::Model model_;
    std::vector<Variable> variables_;
    std::unordered_map<const void *, uint32_t> numbers_;
    std::unordered_map<const void *, Negated> negated_;
    std::weak_ptr<detail::Shared> posted_;
    bool is_posted_ = false;
};

// Branches on all the sets of tables in a space, as SoftTables::branch does on one. It needs no
// SoftTables, so it suits a portfolio's slave().
//
// Throws WSTR_INVALID_ARGUMENT if the space has none.
inline void branch(Gecode::Home home) {
    detail::branch_on(home, [](const detail::Link &) { return true; });
}

// Makes a search try a tight bound first, and loosen it on failure. The bounds are the ceilings
// that the network suggests, on the total of the tables whose objective is `objective`, or else of
// the first set with this goal. Under a tight bound the tables drop most of their rows at once.
// Post it before any other branching. No solution is lost, but the first may come later. Probing
// ends at a ceiling that would let in more than `widest` totals.
inline void probe(Gecode::Home home, Gecode::IntVar objective, Goal goal = Goal::minimize,
                  int widest = Gecode::Int::Limits::max) {
    if (home.failed()) return;
    new (home) detail::ProbeBrancher(home, objective, goal == Goal::minimize ? 1 : -1, widest);
}

} // namespace gecode
} // namespace wstr

#endif
