// Gecode with libwstr plugged in or, for comparison, with its own tables.

#include <algorithm>
#include <iostream>
#include <map>
#include <memory>
#include <set>
#include <string>

#include <gecode/search.hh>
#include <wstr/gecode.hpp>

namespace {

using wstr::Cost;

const char *const usage =
    "usage: gecode_solve [--native] [--probe | --no-probe] FILE\n"
    "  FILE      a .wcsp file, or any other that libwstr reads\n"
    "  --native  use Gecode's extensional with a cost column, and AFC, for comparison\n"
    "  --probe   try the network's tight upper bounds first: the default, but --native has none\n";

struct Arguments {
    bool is_native = false;
    bool probes = true;
    std::string path;

    bool parse(int count, char **words) {
        if (count < 2) return false;
        std::set<std::string> flags(words + 1, words + count - 1);
        path = words[count - 1];
        is_native = flags.erase("--native");
        probes = flags.erase("--probe") || !flags.erase("--no-probe");
        return flags.empty() && path[0] != '-';
    }
};

const Cost largest_integer = Gecode::Int::Limits::max;

// The first solution comes late under the network's ceilings, and the last ceiling may be far above
// the optimum. So a dive with no ceilings and no joins goes first, for so many failures.
const unsigned long failures_per_dive = 300;

enum class Search { native, plain, dive, probing };

// Calls visit(tuple, cost) on each tuple of a table that costs less than `bound`.
template <class Visit> void each_tuple(const wstr::Table &given, Cost bound, Visit visit) {
    const wstr::Table table = given.expand(10000000);
    const wstr_table_info &info = table.describe();
    if (info.default_cost >= bound) {
        for (size_t index = 0; index < info.row_count; ++index) {
            const wstr::Row row = table.row(index);
            if (row.cost < bound) visit(row.tuple, static_cast<int>(row.cost));
        }
        return;
    }
    double count = 1;
    for (size_t column = 0; column < info.arity; ++column) count *= info.sizes[column];
    if (count * info.arity > 1e8) throw std::runtime_error("a default is too large to write out");
    std::vector<uint32_t> tuple(info.arity, 0);
    for (; count > 0; --count) {
        const Cost cost = table.cost(tuple);
        if (cost < bound) visit(tuple, static_cast<int>(cost));
        for (size_t column = info.arity; column-- > 0 && ++tuple[column] == info.sizes[column];)
            tuple[column] = 0;
    }
}

// A table as Gecode's own extensional takes it: all its tuples below a bound, with a cost
// column if their costs differ.
class Relation {
public:
    Relation(const wstr::Table &table, Cost bound) {
        each_tuple(table, bound,
                   [&](const std::vector<uint32_t> &, int cost) { costs_.insert(cost); });
        // Gecode 6.2 frees an empty tuple set wrongly.
        if (costs_.empty()) return;
        Gecode::IntArgs row(static_cast<int>(table.describe().arity) + has_cost_column());
        tuples_.init(row.size());
        each_tuple(table, bound, [&](const std::vector<uint32_t> &tuple, int cost) {
            std::copy(tuple.begin(), tuple.end(), row.begin());
            if (has_cost_column()) row[row.size() - 1] = cost;
            tuples_.add(row);
        });
        tuples_.finalize();
    }

    // Posts it on a scope, and returns the variable that holds its cost.
    Gecode::IntVar post(Gecode::Space &home, Gecode::IntVarArgs scope) const {
        if (costs_.empty()) {
            home.fail();
            return Gecode::IntVar(home, 0, 0);
        }
        const Gecode::IntArgs costs(costs_.begin(), costs_.end());
        const Gecode::IntVar cost(home, Gecode::IntSet(costs));
        if (has_cost_column()) scope << cost;
        Gecode::extensional(home, scope, tuples_);
        return cost;
    }

private:
    bool has_cost_column() const { return costs_.size() > 1; }

    std::set<int> costs_;
    Gecode::TupleSet tuples_;
};

class Model : public Gecode::Space {
public:
    // Its solutions are those of the problem that cost less than `bound`.
    Model(const wstr::Problem &problem, Cost bound, Search search)
        : total(*this, 0, static_cast<int>(std::max<Cost>(bound - 1, 0))) {
        const wstr_problem_info &info = problem.describe();
        variables = Gecode::IntVarArray(*this, static_cast<int>(info.variable_count));
        for (int index = 0; index < variables.size(); ++index)
            variables[index] = Gecode::IntVar(*this, 0, static_cast<int>(info.sizes[index] - 1));
        if (info.constant >= bound) {
            fail();
            return;
        }

        if (search == Search::probing) wstr::gecode::probe(*this, total);
        wstr::gecode::SoftTables tables;
        std::map<size_t, Relation> relations;
        Gecode::IntVarArgs terms;
        for (uint32_t number = 0; number < info.constraint_count; ++number) {
            const wstr::ScopedTable constraint = problem.constraint(number);
            Gecode::IntVarArgs scope;
            for (uint32_t variable : constraint.scope)
                scope << variables[static_cast<int>(variable)];
            if (search == Search::native) {
                if (!relations.count(constraint.table_number))
                    relations.emplace(constraint.table_number, Relation(constraint.table, bound));
                terms << relations.at(constraint.table_number).post(*this, scope);
            } else {
                tables.add(scope, constraint.table);
            }
        }

        if (search == Search::native) {
            const int constant = static_cast<int>(info.constant);
            terms << Gecode::IntVar(*this, constant, constant);
            Gecode::linear(*this, terms, Gecode::IRT_EQ, total);
        } else {
            tables.add_constant(info.constant);
            wstr::Search limits;
            if (search == Search::dive) limits.set_memory_limit(0);
            tables.set_limits(limits);
            tables.post(*this, total);
            tables.branch(*this);
        }
        // With the plug-in, this is left only the variables that are in no table.
        Gecode::branch(*this, variables, Gecode::INT_VAR_AFC_SIZE_MAX(), Gecode::INT_VAL_MIN());
    }

    Model(Model &other) : Space(other) {
        variables.update(*this, other.variables);
        total.update(*this, other.total);
    }
    Space *copy() override { return new Model(*this); }

    void constrain(const Space &best) override {
        Gecode::rel(*this, total, Gecode::IRT_LE, static_cast<const Model &>(best).total.val());
    }

    Gecode::IntVarArray variables;
    Gecode::IntVar total;
};

void solve(const Arguments &arguments) {
    const wstr::Problem problem = wstr::Problem::read(arguments.path);
    for (const std::string &warning : problem.warnings())
        std::cerr << "warning: " << warning << '\n';
    const Cost bound = std::min(problem.describe().upper_bound, largest_integer);
    std::unique_ptr<Model> best;
    uint64_t nodes = 0;
    // Looks for better solutions than the best, and returns whether it has finished.
    const auto improve = [&](Search search) {
        std::unique_ptr<Model> root(new Model(problem, bound, search));
        if (best) root->constrain(*best);
        Gecode::Search::FailStop stop(failures_per_dive);
        Gecode::Search::Options options;
        if (search == Search::dive) options.stop = &stop;
        // With either kind of table, a clone at each node is cheaper than recomputing.
        options.c_d = 1;
        Gecode::BAB<Model> engine(root.get(), options);
        root.reset();
        while (Model *better = engine.next()) best.reset(better);
        nodes += engine.statistics().node;
        return !engine.stopped();
    };
    if (arguments.is_native || !arguments.probes)
        improve(arguments.is_native ? Search::native : Search::plain);
    else if (!improve(Search::dive))
        improve(Search::probing);

    const std::string effort = " in " + std::to_string(nodes) + " nodes";
    if (best) {
        std::vector<uint32_t> solution;
        for (const Gecode::IntVar &variable : best->variables) solution.push_back(variable.val());
        std::cout << "Optimum: " << problem.price(solution) << effort << "\nSolution:";
        for (uint32_t value : solution) std::cout << ' ' << value;
        std::cout << '\n';
    } else if (bound < problem.describe().upper_bound) {
        throw std::runtime_error("no solution has a cost that fits Gecode's 32-bit integers");
    } else {
        std::cout << "No solution" << effort << '\n';
    }
}

} // namespace

int main(int count, char **words) {
    Arguments arguments;
    if (!arguments.parse(count, words)) {
        std::cerr << usage;
        return 2;
    }
    try {
        solve(arguments);
    } catch (const std::exception &error) {
        std::cerr << "error: " << error.what() << '\n';
        return 2;
    }
    return 0;
}
