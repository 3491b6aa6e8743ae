// wstr/gecode.hpp against enumeration, under each of Gecode's ways to move between spaces.
// usage: soft_tables CASE

#include <wstr/gecode.hpp>

#include <gecode/search.hh>

#include "../c_interface/expect.h"
#include "grid.hpp"
#include "model.hpp"

namespace {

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

// Gecode's plain engines can end early on several threads, whatever the propagators.
void parallel() {
    for_seeds(24, [](Owned root, const Solutions &all) {
        EXPECT(drain(wstr::gecode::CompleteDFS<Model>(root.get(), with(1, 4))) == all);
        expect_optimum(drain(wstr::gecode::CompleteBAB<Model>(root.get(), with(3, 3))), all);
    });
}

// A parallel engine at its worst. A thief is counted only once the workers have been waited for.
// The search ends early after a node, then with no new node, then after a node again.
class Hasty : public Search::Engine {
public:
    Space *next() override {
        if (!is_thief_counted_ || round_ == 4) return nullptr;
        is_thief_counted_ = false;
        statistics_.node += ++round_ != 2;
        return round_ == 4 ? new Model(1, 0, 0) : nullptr;
    }
    NoGoods &nogoods() override {
        is_thief_counted_ = true;
        return NoGoods::eng;
    }
    Search::Statistics statistics() const override { return statistics_; }
    bool stopped() const override { return false; }

private:
    Search::Statistics statistics_;
    int round_ = 0;
    bool is_thief_counted_ = true;
};

void early_end() {
    wstr::gecode::detail::Persistent engine(new Hasty);
    EXPECT(std::unique_ptr<Space>(engine.next()) != nullptr);
    EXPECT(engine.next() == nullptr);
}

void portfolio() {
    for_seeds(24, [](Owned root, const Solutions &all) {
        if (root->status() == SS_FAILED) return EXPECT(all.empty());
        // On one thread, since Gecode's parallel portfolio leaks its solutions.
        Search::Options options = with(1);
        options.assets = 2;
        expect_optimum(drain(PBS<Model, BAB>(root.get(), options)), all);
    });

    // The set's own branching, in clones whose original is gone.
    Owned root(new Model(3, 0, 2));
    SoftTables tables;
    const auto table = wstr::Table::sparse({3, 3}, {0, 0, 1, 2, 2, 0}, {4, 1, 2}, 5);
    tables.add({root->variables[0], root->variables[1]}, table);
    tables.add({root->variables[1], root->variables[2]}, table);
    tables.post(*root, root->total);
    root->branching = &tables;
    EXPECT(root->status() != SS_FAILED);
    root.reset(static_cast<Model *>(root->clone()));
    Search::Options options;
    options.assets = 2;
    EXPECT(drain(PBS<Model, BAB>(root.get(), options)).at({1, 2, 0}) == 3);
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
    // A slice of one value finds only the total that the bound gives, and that one is ruled out.
    for (int widest : {0, 1, 8}) {
        for (Goal goal : {Goal::minimize, Goal::maximize}) {
            const auto total = [&](int cost) { return goal == Goal::minimize ? cost : 100 - cost; };
            Model model(2, 0, 2);
            SoftTables tables(goal);
            tables.add({model.variables[0]},
                       wstr::Table::dense({3}, {total(50), total(7), total(3)}));
            tables.post(model, model.total);
            // Only a branching finds out that the first variable cannot be 2.
            for (int sum : {10, 11, 12}) linear(model, {5, 1}, model.variables, IRT_NQ, sum);
            if (widest > 0) wstr::gecode::probe(model, model.total, goal, widest);
            branch(model, model.variables, INT_VAR_NONE(), INT_VAL_MIN());
            EXPECT(Owned(DFS<Model>(&model).next())->total.val() == total(widest == 8 ? 7 : 50));
        }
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

// Every tuple of a table with wildcards, whose rows overlap, under each form of scope.
void maximising() {
    const uint32_t any = WSTR_WILDCARD;
    for (wstr::Cost second : {2, 7}) {
        Model model(2, 0, 1);
        BoolVarArray booleans(model, 2, 0, 1);
        for (int index = 0; index < 2; ++index)
            channel(model, booleans[index], model.variables[index]);
        const auto table = wstr::Table::with_wildcards({2, 2}, {0, any, any, 0}, {2, second}, 4);
        SoftTables tables(Goal::maximize);
        tables.add(booleans, table);
        tables.add(BoolVarArgs(booleans), table);
        tables.add({booleans[0], booleans[1]}, table);
        tables.add({model.variables[0], booleans[1]}, table);
        tables.add(model.variables, SignedTable::dense({2, 2}, {-1, -1, -1, -1}));
        tables.post(model, model.total);
        tables.branch(model);
        const int best = 4 * std::max<int>(second, 4) - 1;
        EXPECT(model.status() == SS_BRANCH && model.total.max() >= best && model.total.max() < 100);
        const Solutions all = {
            {{0, 0}, 7}, {{0, 1}, 7}, {{1, 0}, 4 * int(second) - 1}, {{1, 1}, 15}};
        EXPECT(drain(DFS<Model>(&model)) == all);
    }
}

// On a chain, diffusion's bound is the optimum, and light propagation's is far below.
void strength() {
    const int length = 40, size = 4;
    std::mt19937 generator(2);
    std::vector<std::vector<wstr::Cost>> steps(length - 1, std::vector<wstr::Cost>(size * size));
    std::vector<wstr::Cost> cheapest(size, 0);
    for (auto &step : steps) {
        std::vector<wstr::Cost> next(size, WSTR_FORBIDDEN);
        for (int cell = 0; cell < size * size; ++cell) {
            step[cell] = 1 + generator() % 20;
            next[cell % size] = std::min(next[cell % size], cheapest[cell / size] + step[cell]);
        }
        cheapest = next;
    }
    const wstr::Cost optimum = *std::min_element(cheapest.begin(), cheapest.end());

    for (wstr_method method :
         {WSTR_METHOD_AUTO, WSTR_METHOD_VAC, WSTR_METHOD_OSAC, WSTR_METHOD_GACW}) {
        Model model(length, 0, size - 1);
        model.total = IntVar(model, 0, 1000);
        SoftTables tables(method);
        for (int index = 0; index + 1 < length; ++index)
            tables.add(model.variables.slice(index, 1, 2),
                       wstr::Table::dense({size, size}, steps[index]));
        tables.post(model, model.total);
        tables.branch(model);
        EXPECT(model.status() == SS_BRANCH && model.total.min() <= optimum);
        EXPECT((model.total.min() > 0.95 * optimum) == (method != WSTR_METHOD_GACW));
        if (method == WSTR_METHOD_GACW) continue;
        BAB<Model> search(&model, with(1));
        Owned best;
        while (Model *better = search.next()) best.reset(better);
        EXPECT(best->total.val() == optimum && search.statistics().node < 1000);
    }
}

// One of Gecode's constraints fixes the number of ones.
Owned model_of(const Grid &grid, int ones, const wstr::Search &limits) {
    Owned model(new Model(Grid::cells, 0, 1));
    model->total = IntVar(*model, 0, 1000);
    const IntVarArray &x = model->variables;
    const int width = Grid::width;
    SoftTables tables;
    for (int square = 0; square < int(grid.squares.size()); ++square) {
        const int at = square + square / (width - 1);
        tables.add({x[at + 1], x[at], x[at + width + 1], x[at + width]},
                   wstr::Table::dense({2, 2, 2, 2}, grid.squares[square]));
    }
    tables.set_limits(limits);
    tables.post(*model, model->total);
    linear(*model, x, IRT_EQ, ones);
    wstr::gecode::probe(*model, model->total);
    tables.branch(*model);
    return model;
}

template <class Engine> int optimum_of(Engine &&engine) {
    int best = -1;
    while (const Owned better{engine.next()}) best = better->total.val();
    return best;
}

// Gecode refuses every optimum of the tables alone.
void joins() {
    const Grid grid;
    const std::vector<int> optima = grid.optima();
    const auto least = std::min_element(optima.begin(), optima.end());
    const auto dearer = std::find_if(least, optima.end(), [&](int it) { return it > *least + 1; });
    const auto nodes_within = [&](uint64_t bytes) {
        wstr::Search limits;
        limits.set_memory_limit(bytes);
        BAB<Model> search(model_of(grid, int(dearer - optima.begin()), limits).get(), with(1));
        EXPECT(optimum_of(search) == *dearer);
        return search.statistics().node;
    };
    EXPECT(nodes_within(1 << 30) < nodes_within(0));
    const Owned root = model_of(grid, int(dearer - optima.begin()), wstr::Search());
    EXPECT(optimum_of(wstr::gecode::CompleteBAB<Model>(root.get(), with(3, 2))) == *dearer);
}

// Past its limits, a set has only the bound of light propagation.
void limits() {
    const Grid grid;
    wstr::Search cancelled, late;
    cancelled.cancel();
    late.set_time_limit(0);
    const auto bound = [&](const wstr::Search &limits) {
        const Owned root = model_of(grid, Grid::cells / 2, limits);
        EXPECT(root->status() == SS_BRANCH);
        return root->total.min();
    };
    EXPECT(bound(cancelled) == bound(late) && bound(late) < bound(wstr::Search()));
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

    Model stranger(2, 1, 2);
    EXPECT(throws(invalid, "in this space", [&] { tables.branch(stranger); }));
    EXPECT(throws(invalid, "in this space", [&] { wstr::gecode::branch(stranger); }));
    const wstr::Cost huge = INT64_C(1) << 62;
    EXPECT(throws(WSTR_OVERFLOW, "apart", [&] { SignedTable::dense({2}, {-huge, huge}); }));
    EXPECT(throws(WSTR_OVERFLOW, "apart", [&] { SignedTable::dense({2}, {INT64_MIN, 0}); }));
    EXPECT(throws(WSTR_OVERFLOW, "2^62", [&] { SoftTables().add_constant(-huge); }));
    EXPECT(throws(WSTR_OVERFLOW, "2^62", [&] { SoftTables(Goal::maximize).add_constant(huge); }));
}

} // namespace

int main(int count, char **arguments) {
    const Case cases[] = {
        CASE(recomputation), CASE(restarts),    CASE(parallel), CASE(portfolio),
        CASE(any_order),     CASE(propagation), CASE(probing),  CASE(objective_in_a_scope),
        CASE(maximising),    CASE(strength),    CASE(misuse),   CASE(early_end),
        CASE(joins),         CASE(limits),      {nullptr, nullptr}};
    return run_case(cases, count, arguments);
}
