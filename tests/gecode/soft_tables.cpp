// wstr/gecode.hpp against enumeration, under each of Gecode's ways to move between spaces.
// usage: soft_tables CASE

#include <wstr/gecode.hpp>

#include <gecode/search.hh>

#include "../c_interface/expect.h"
#include "instance.hpp"

namespace {

using namespace Gecode;
using Solutions = std::map<std::vector<int>, int>;
using wstr::gecode::SoftTables;

// How an instance is posted. The seed decides, so every case meets every style.
struct Style {
    wstr_method method;
    // The tables go into two propagators, whose objectives are summed.
    bool is_split;
    bool uses_our_branching;
    bool probes;

    explicit Style(unsigned seed)
        : method(seed % 3 ? WSTR_METHOD_AUTO : seed / 3 % (WSTR_METHOD_OSAC + 1)),
          is_split(seed % 5 == 0), uses_our_branching(seed % 7 != 0), probes(seed % 11 < 5) {}
};

class Model : public Space {
public:
    IntVarArray variables;
    IntVar total;

    Model(int count, int least, int greatest)
        : variables(*this, count, least, greatest), total(*this, 0, 100) {}

    Model(const Instance &instance, Style style)
        : variables(*this, int(instance.values.size())),
          total(*this, instance.least_total, instance.greatest_total) {
        SoftTables first(style.method), second(style.method);
        for (int index = 0; index < variables.size(); ++index) {
            const IntSet integers{IntArgs(instance.values[index])};
            variables[index] = IntVar(*this, integers);
            if (integers.min() == 0 && integers.ranges() == 1) continue;
            first.set_values(variables[index], integers);
            second.set_values(variables[index], integers);
        }
        rel(*this, total, IRT_NQ, instance.banned_total);
        if (instance.has_other_constraints) {
            distinct(*this, variables.slice(0, 1, 3), IPL_DOM);
            linear(*this, variables, IRT_LQ, instance.greatest_sum);
        }
        for (size_t index = 0; index < instance.tables.size(); ++index)
            add(style.is_split && index % 2 ? second : first, instance, instance.tables[index]);
        first.add_constant(instance.constant);
        if (style.is_split) {
            const IntVarArgs parts(*this, 2, 0, instance.greatest_total);
            first.post(*this, parts[0]);
            second.post(*this, parts[1]);
            linear(*this, parts, IRT_EQ, total);
        } else {
            first.post(*this, total);
        }
        if (style.probes) wstr::gecode::probe(*this, total);
        if (style.uses_our_branching) first.branch(*this);
        branch(*this, variables, INT_VAR_SIZE_MAX(), INT_VAL_SPLIT_MAX());
    }

    Model(Model &other) : Space(other) {
        variables.update(*this, other.variables);
        total.update(*this, other.total);
    }
    Space *copy() override { return new Model(*this); }
    void constrain(const Space &best) override {
        rel(*this, total, IRT_LE, static_cast<const Model &>(best).total.val());
    }

    // Adds this solution to those found, among which it must be new.
    void record(Solutions &found) const {
        std::vector<int> integers;
        for (const IntVar &variable : variables) integers.push_back(variable.val());
        EXPECT(found.emplace(integers, total.val()).second);
    }

private:
    void add(SoftTables &tables, const Instance &instance, const Listing &listing) {
        IntVarArgs scope;
        Tuple sizes, tuples;
        std::vector<wstr::Cost> costs;
        for (uint32_t variable : listing.scope) {
            scope << variables[variable];
            sizes.push_back(instance.values[variable].size());
        }
        for (const auto &row : listing.rows) {
            tuples.insert(tuples.end(), row.first.begin(), row.first.end());
            costs.push_back(row.second);
        }
        tables.add(scope, wstr::Table::sparse(sizes, tuples, costs, listing.default_cost));
    }
};

using Owned = std::unique_ptr<Model>;

template <class Engine> Solutions drain(Engine &&engine) {
    Solutions found;
    while (const Owned solution{engine.next()}) solution->record(found);
    return found;
}

Search::Options with(unsigned clone_distance, unsigned threads = 1) {
    Search::Options options;
    options.c_d = clone_distance;
    options.threads = threads;
    return options;
}

// Each solution found is one, at its true cost, and a cheapest is among them.
void expect_optimum(const Solutions &found, const Solutions &all) {
    int best_found = INT_MAX, best = INT_MAX;
    for (const auto &solution : found) {
        EXPECT(all.count(solution.first) && all.at(solution.first) == solution.second);
        best_found = std::min(best_found, solution.second);
    }
    for (const auto &solution : all) best = std::min(best, solution.second);
    EXPECT(best_found == best);
}

template <class Check> void for_seeds(unsigned count, Check check) {
    unsigned feasible = 0;
    for (unsigned seed = 0; seed < count; ++seed) {
        const Instance instance(seed);
        const Solutions all = instance.solutions();
        feasible += !all.empty();
        check(Owned(new Model(instance, Style(seed))), all);
    }
    EXPECT(feasible > count / 3 && feasible < count);
}

void recomputation() {
    for_seeds(48, [](Owned root, const Solutions &all) {
        for (unsigned clone_distance : {1, 2, 5, 1000}) {
            EXPECT(drain(DFS<Model>(root.get(), with(clone_distance))) == all);
            expect_optimum(drain(BAB<Model>(root.get(), with(clone_distance))), all);
        }
    });
}

void restarts() {
    for_seeds(48, [](Owned root, const Solutions &all) {
        // Given a failed space, Gecode's restart engine leaks its own cutoff.
        if (root->status() == SS_FAILED) return EXPECT(all.empty());
        Search::Options options = with(2);
        options.cutoff = Search::Cutoff::luby(1);
        options.nogoods_limit = 64;
        expect_optimum(drain(RBS<Model, BAB>(root.get(), options)), all);
    });
}

void parallel() {
    for_seeds(24, [](Owned root, const Solutions &all) {
        EXPECT(drain(DFS<Model>(root.get(), with(1, 4))) == all);
        expect_optimum(drain(BAB<Model>(root.get(), with(3, 3))), all);
    });
}

// Expands some open spaces in a random order, each long after its propagation, with the
// choices passed through archives.
void expand(std::vector<Owned> &open, Solutions &found, std::mt19937 &generator) {
    for (int step = 0; step < 30 && !open.empty(); ++step) {
        std::swap(open[generator() % open.size()], open.back());
        const Owned space = std::move(open.back());
        open.pop_back();
        if (space->status() == SS_SOLVED) space->record(found);
        if (space->status() != SS_BRANCH) continue;
        Archive archive;
        std::unique_ptr<const Choice>(space->choice())->archive(archive);
        const std::unique_ptr<const Choice> choice(space->choice(archive));
        for (unsigned alternative = 0; alternative < choice->alternatives(); ++alternative) {
            open.emplace_back(static_cast<Model *>(space->clone()));
            open.back()->commit(*choice, alternative);
            open.back()->status();
        }
    }
}

// No engine of Gecode's is this unkind: spaces outlive their parents, and change threads.
void any_order() {
    std::mt19937 generator(1);
    for_seeds(24, [&](Owned root, const Solutions &all) {
        std::vector<Owned> open;
        open.push_back(std::move(root));
        Solutions found;
        while (!open.empty()) {
            expand(open, found, generator);
            std::thread([&] { expand(open, found, generator); }).join();
        }
        EXPECT(found == all);
    });
}

void propagation() {
    Model model(2, 0, 2);
    SoftTables tables;
    tables.add(model.variables, wstr::Table::sparse({3, 3}, {0, 2, 1, 1, 2, 0}, {9, 6, 4}, 101));
    tables.post(model, model.total);
    tables.branch(model);
    EXPECT(model.status() == SS_BRANCH && model.total.min() == 4);
    rel(model, model.total, IRT_LE, 9);
    EXPECT(model.status() == SS_BRANCH);
    EXPECT(model.variables[0].min() == 1 && model.variables[1].max() == 1);
    // The cheapest value comes first, though it is the largest.
    const Owned first(DFS<Model>(&model).next());
    EXPECT(first->variables[0].val() == 2 && first->total.val() == 4);
}

void probing() {
    for (bool probes : {false, true}) {
        Model model(1, 0, 2);
        SoftTables tables;
        tables.add(model.variables, wstr::Table::dense({3}, {50, 7, 3}));
        tables.post(model, model.total);
        if (probes) wstr::gecode::probe(model, model.total);
        branch(model, model.variables, INT_VAR_NONE(), INT_VAL_MIN());
        EXPECT(Owned(DFS<Model>(&model).next())->total.val() == (probes ? 3 : 50));
    }
}

void objective_in_a_scope() {
    Model model(2, 0, 3);
    SoftTables tables;
    const wstr::Cost costs[] = {1, 1, 3, 2, /**/ 0, 2, 2, 0, /**/ 3, 3, 3, 3, /**/ 2, 3, 1, 1};
    tables.add(model.variables, wstr::Table::dense({4, 4}, costs));
    model.total = model.variables[1];
    tables.post(model, model.total);
    tables.branch(model);
    const Solutions expected = {{{0, 1}, 1}, {{1, 0}, 0}, {{1, 2}, 2}, {{2, 3}, 3}};
    EXPECT(drain(DFS<Model>(&model)) == expected);
}

template <class Misuse> bool throws(wstr_status status, const char *cause, Misuse misuse) {
    try {
        misuse();
    } catch (const wstr::Error &error) {
        return error.status() == status && strstr(error.what(), cause);
    }
    return false;
}

void misuse() {
    Model model(2, 1, 2);
    const IntVar x = model.variables[0];
    const wstr::Table table = wstr::Table::dense({2, 2}, {5, 6, 7, 8});
    const wstr_status invalid = WSTR_INVALID_ARGUMENT;
    SoftTables tables;
    EXPECT(throws(invalid, "per column", [&] { tables.add({x}, table); }));
    EXPECT(throws(invalid, "not posted", [&] { tables.branch(model); }));
    tables.add(model.variables, table);
    EXPECT(throws(invalid, "already", [&] { tables.set_values(x, IntSet(1, 2)); }));
    EXPECT(throws(WSTR_OUT_OF_RANGE, "can be 2", [&] { tables.post(model, model.total); }));
    rel(model, model.variables, IRT_EQ, 1);
    tables.post(model, model.total);
    EXPECT(throws(invalid, "posted", [&] { tables.add(model.variables, table); }));
    EXPECT(model.status() == SS_SOLVED && model.total.val() == 8);
}

} // namespace

int main(int count, char **arguments) {
    const Case cases[] = {CASE(recomputation),        CASE(restarts),    CASE(parallel),
                          CASE(any_order),            CASE(propagation), CASE(probing),
                          CASE(objective_in_a_scope), CASE(misuse),      {nullptr, nullptr}};
    return run_case(cases, count, arguments);
}
