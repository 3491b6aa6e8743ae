// Calls every method of wstr.hpp. Given a path to write, it tries the file formats instead.

#include <array>
#include <cstdlib>
#include <iostream>
#include <thread>

#include "wstr.hpp"

#define CHECK(condition) check(condition, #condition, __LINE__)
#define CHECK_THROWS(status, call) check(status_of([&] { call; }) == status, #call, __LINE__)

namespace {

using Costs = std::vector<wstr::Cost>;
using Values = std::vector<uint32_t>;

static_assert(!std::is_copy_constructible<wstr::Propagator>::value, "owners copy by clone()");
static_assert(std::is_nothrow_move_constructible<wstr::Network>::value, "owners move");

void check(bool condition, const char *text, int line) {
    if (condition) return;
    std::cerr << "line " << line << ": " << text << '\n';
    std::exit(1);
}

wstr_status status_of(const std::function<void()> &call) {
    try {
        call();
    } catch (const wstr::Error &error) {
        CHECK(error.what()[0] != '\0');
        return error.status();
    }
    return WSTR_OK;
}

template <class T> std::vector<T> copied(wstr::Span<T> values) {
    return std::vector<T>(values.begin(), values.end());
}

// (0, 0) costs 3, (1, 0) costs 5 and (1, 1) costs 4. Nothing else is allowed.
wstr::Table three_rows() {
    return wstr::Table::sparse({2, 3}, {0, 0, 1, 0, 1, 1}, {3, 5, 4}, WSTR_FORBIDDEN);
}

void tables() {
    const uint32_t sizes[] = {2, 2};
    const std::array<wstr::Cost, 4> costs{{1, 2, 3, 4}};
    wstr::Table table = wstr::Table::dense(sizes, costs);
    CHECK(table.cost({0, 1}) == 2);
    const Values tuple{1, 0};
    CHECK(table.cost({tuple.data(), tuple.size()}) == 3);
    const wstr::Row row = table.row(2);
    CHECK(row.tuple.size() == 2 && table.cost(row.tuple) == row.cost);

    const wstr::Table starred = wstr::Table::with_wildcards({2, 3}, {1, WSTR_WILDCARD}, {4}, 7);
    CHECK(starred.describe().has_wildcards && starred.row(0).tuple[1] == WSTR_WILDCARD);
    CHECK(starred.cost({1, 2}) == 4 && starred.expand(3).cost({0, 2}) == 7);
    CHECK_THROWS(WSTR_LIMIT, starred.expand(2));

    CHECK(three_rows().share().cost({1, 1}) == 4);

    Values scope{7, 7};
    const wstr::Table diagonal = table.merge_repeated(scope);
    CHECK(scope == Values{7} && diagonal.describe().arity == 1 && diagonal.cost({1}) == 4);

    CHECK_THROWS(WSTR_OUT_OF_RANGE, table.cost({0, 2}));
    CHECK_THROWS(WSTR_INVALID_ARGUMENT, wstr::Table::sparse({2, 2}, {0, 0, 1}, {1, 1}, 0));
    const wstr::Table moved = wstr::Table::adopt(table.release());
    CHECK(moved && !table && moved.cost({1, 1}) == 4);
    CHECK_THROWS(WSTR_NULL_POINTER, table.describe());
}

void propagators() {
    const uint64_t domains[] = {3, 7};
    const wstr::Cost first[] = {2, 0}, second[] = {1, 1, 1};
    const wstr::Column columns[] = {{domains, first, 2}, {domains + 1, second, 3}};
    const wstr::View view{columns, 2, 0, 100};
    CHECK(wstr::contains(columns[1], 2) && !wstr::contains(columns[0], 2));

    wstr::Propagator other(three_rows());
    CHECK(other.all_least_costs(view) == (Costs{3, 4, 3, 4, WSTR_FORBIDDEN}));
    CHECK(other.transfer_column(view, 0, {-2, 4}).transfer_count == 2);
    CHECK(other.tuple_cost({0, 0}) == 5 && other.tuple_cost({1, 1}) == 0);

    wstr::Propagator propagator(three_rows());
    CHECK(propagator.least_costs(view, 1) == (Costs{3, 4, WSTR_FORBIDDEN}));
    CHECK(propagator.least_extended_costs(view, 0) == (Costs{6, 5}));
    CHECK(propagator.support(view, 0, 1).tuple == (Values{1, 1}));
    CHECK(propagator.support(view, 1, 2).tuple.empty());
    CHECK(propagator.tuple_extended_cost(view, {0, 0}) == 6);
    CHECK_THROWS(WSTR_OUT_OF_RANGE, propagator.least_costs(view, 2));

    const wstr::Checkpoint start = propagator.checkpoint();
    const wstr::Batch &batch = propagator.propagate(view);
    CHECK(wstr::removals(batch).size() == 1 && wstr::removals(batch)[0].value == 2);
    CHECK(wstr::transfers(batch).size() == 2 && propagator.counter(WSTR_COUNTER_CALLS) == 1);
    const wstr::Propagator clone = propagator.clone();
    propagator.restore(start);
    CHECK(clone.tuple_cost({1, 0}) == 1 && propagator.tuple_cost({1, 0}) == 5);

    CHECK(propagator.clone().propagate_bound(view).gain == 5);
    CHECK(propagator.clone().unary_project(view, 1, 1).gain == 1);
    CHECK(propagator.clone().project(view, 0, 0, 3).transfers[0].amount == 3);
    CHECK(propagator.clone().extend(view, 0, 0, 2).transfers[0].amount == -2);
    propagator.propagate_directional(view, {1, 0});
    CHECK(propagator.tuple_cost({1, 0}) == 0);
    propagator.commit();
    CHECK_THROWS(WSTR_STALE_CHECKPOINT, propagator.restore(start));
}

// Its solutions cost 7 at (0, 0), 6 at (1, 0) and 5 at (1, 1).
wstr::Network small_network() {
    wstr::Network network(WSTR_METHOD_GACW);
    CHECK(network.add_variable(2) == 0 && network.add_variable(3) == 1);
    CHECK(network.add_unary_costs(0, {3, 0}) == 0 && network.add_table(three_rows(), {0, 1}) == 1);
    network.add_constant(1);
    return network;
}

void networks() {
    wstr::Network network = small_network();
    network.tighten(50);
    CHECK(network.propagate() && network.lower_bound() == 5 && network.upper_bound() == 50);
    CHECK(copied(network.domain_sizes()) == (Values{2, 2}) && network.cost({0, 0}) == 7);
    CHECK(!wstr::contains(network.variable(1), 2));

    const wstr::Checkpoint start = network.checkpoint();
    network.assign(0, 0);
    network.remove(1, 0);
    CHECK(!network.propagate() && network.failed_constraint() == 1);
    network.restore(start);
    CHECK(network.clone().propagate());
    network.commit();
    CHECK_THROWS(WSTR_STALE_CHECKPOINT, network.restore(start));
}

void searches() {
    const wstr::Network network = small_network();
    wstr::Search made;
    wstr::Cost last = 0;
    made.on_solution([&](const wstr::Result &result) { last = result.cost; });
    made.on_progress([](const wstr::Result &result) { CHECK(result.lower_bound <= 5); });
    wstr::Search search = std::move(made);
    search.set_time_limit(1e6);
    search.set_node_limit(1000);
    CHECK(copied(wstr::solution(search.run(network))) == (Values{1, 1}) && last == 5);

    search.cancel();
    CHECK(search.run(network).verdict == WSTR_VERDICT_UNKNOWN);
    search.set_upper_bound(5);
    CHECK(search.run(network).verdict == WSTR_VERDICT_INFEASIBLE);
    CHECK_THROWS(WSTR_INVALID_ARGUMENT, search.set_threads(0));
}

void a_callback_may_throw(uint32_t threads) {
    struct Enough {};
    wstr::Search search;
    search.set_threads(threads);
    int calls = 0;
    search.on_solution([&](const wstr::Result &) { ++calls, throw Enough{}; });
    try {
        search.run(small_network());
        CHECK(false);
    } catch (const Enough &) {
        CHECK(calls == 1);
    }
    search.on_solution(nullptr);
    CHECK(search.run(small_network()).verdict == WSTR_VERDICT_OPTIMAL);
}

// Two variables of two values that must be equal, and the prices 5 and 8 on the first.
void advice() {
    wstr::Network network = small_network();
    network.set_limits(wstr::Search());
    CHECK(network.propagate() && network.floor() == 5);
    const wstr::Suggestion first = network.suggest();
    CHECK(first.has_variable() && first.has_ceiling() && first.ceiling == 6);
    const wstr::Checkpoint start = network.checkpoint();
    network.raise_floor(first.ceiling);
    network.remove(first.variable, first.value);
    const wstr::Span<wstr::RemovedValue> removals = network.removals_since(start);
    CHECK(network.floor() >= 6 && removals.size() == 1);
    CHECK(removals[0].variable == first.variable && removals[0].value == first.value);
}

wstr::Network equal_pair() {
    wstr::Network network;
    const uint32_t x = network.add_variable(2), y = network.add_variable(2);
    network.add_table(wstr::Table::sparse({2, 2}, {0, 0, 1, 1}, {0, 0}, WSTR_FORBIDDEN), {x, y});
    network.add_unary_costs(x, {5, 8});
    return network;
}

void questions() {
    wstr::Network network = equal_pair();
    wstr::Search search;
    Costs costs;
    const wstr::Result &all = search.enumerate(network, WSTR_ALL_SOLUTIONS, [&](const wstr::Result &next) {
        costs.push_back(next.cost);
        return true;
    });
    CHECK(costs == (Costs{5, 8}) && all.stop == WSTR_STOP_FINISHED && all.solution_count == 2);
    CHECK(search.enumerate(network, 1, nullptr).stop == WSTR_STOP_SOLUTION_LIMIT);
    CHECK_THROWS(WSTR_IO, search.enumerate(network, 2, [](const wstr::Result &) -> bool {
        throw wstr::Error(WSTR_IO, "from the callback");
    }));

    const wstr::Marginals &marginals = search.marginals(network);
    CHECK(marginals.is_exact && copied(wstr::marginal_costs(marginals, 1)) == (Costs{5, 8}));
    CHECK(copied(wstr::marginal_bounds(marginals, 0)) == (Costs{5, 8}));
    CHECK_THROWS(WSTR_OUT_OF_RANGE, wstr::marginal_costs(marginals, 2));

    network.assign(0, 0);
    network.remove(1, 0);
    const wstr::Explanation &why = search.explain(network);
    CHECK(why.is_minimal && copied(wstr::clashing_constraints(why)) == Values{0});
    CHECK(wstr::clashing_decisions(why).size() == 2 && !wstr::clashing_decisions(why)[1].is_assignment);

    search.cancel();
    search.clear_cancel();
    CHECK(search.run(network).stop == WSTR_STOP_FINISHED);
}

void changes() {
    wstr::Network network = equal_pair();
    wstr::Search search;
    network.assign(1, 1);
    CHECK(network.set_unary_costs(0, {2, 7}) == 1 && search.run(network).cost == 7);
    network.set_enabled(0, false);
    CHECK(search.run(network).cost == 2);
    network.replace_table(0, wstr::Table::dense({2, 2}, {1, 9, 9, 3}));
    network.set_enabled(0, true);
    network.set_upper_bound(10);
    CHECK(search.run(network).verdict == WSTR_VERDICT_INFEASIBLE);
    network.retract(1);
    search.set_start({0, 0});
    search.set_node_limit(0);
    CHECK(search.run(network).cost == 3);
}

void building() {
    wstr::Builder builder = wstr::Builder::maximising("picnic", 1);
    const uint32_t food = builder.add_variable_with_values("food", {"pie", "salad"});
    const uint32_t rugs = builder.add_variable("rugs", 2);
    builder.add_dense("taste", {food}, {builder.parse_amount("2.5"), -5});
    builder.add_shared("comfort", {rugs}, "taste");
    builder.add_sparse("mess", {food, rugs}, {0, WSTR_WILDCARD}, {-40}, 0);
    builder.add_constant(10);
    CHECK(builder.build().price({0, 0}) == "2.0");
    builder.remove_table("mess");
    builder.set_bound(0);
    const wstr::Problem problem = wstr::Problem::read_buffer(builder.build().write_buffer(WSTR_FORMAT_CFN));
    CHECK(problem.price({0, 0}) == "6.0" && problem.price({1, 1}).empty());
    CHECK(problem.constraint_name(1) == "comfort" && problem.difference(30) == "-3.0");
    CHECK(problem.find_variable("rugs") == rugs && problem.find_value(food, "salad") == 1);
    CHECK_THROWS(WSTR_INVALID_ARGUMENT, builder.add_variable(std::string("a\0b", 3), 2));
    CHECK_THROWS(WSTR_INVALID_ARGUMENT, wstr::Builder::minimising().add_sparse("", {}, {0}, {1}, 0));
}

void files(const std::string &path) {
    const std::string text = R"({"problem": {"name": "p", "mustbe": "<9.0"},
        "variables": {"door": ["red", "blue"], "roof": 2},
        "functions": {"f": {"scope": ["door", "roof"], "costs": [4.0, 3.5, 1.5, 2.0]}}})";
    wstr::Problem::read_buffer(text).write(path);
    const wstr::Problem problem = wstr::Problem::read(path);
    CHECK(problem.describe().variable_count == 2 && problem.variable_name(1) == "roof");
    CHECK(problem.value_name(0, 1) == "blue" && problem.price({1, 0}) == "1.5");
    CHECK(problem.amount(problem.cost({0, 1})) == "3.5");
    CHECK(problem.parse_bound("3.5") == problem.cost({0, 1}));
    CHECK(problem.losses(WSTR_FORMAT_CFN).empty() && !problem.losses(WSTR_FORMAT_WCSP).empty());
    CHECK(copied(problem.constraint(0).scope) == (Values{0, 1}));
    const wstr::Table table = wstr::Problem::read(path).constraint(0).table;
    CHECK(table.cost({0, 0}) - table.cost({1, 0}) == 25);
    CHECK(wstr::Search().run(wstr::Network(problem)).cost == problem.cost({1, 0}));
    CHECK_THROWS(WSTR_IO, wstr::Problem::read(path + ".missing"));

    const std::string network = "MARKOV 1 2 1 1 0 2 0.25 0.75";
    CHECK(!wstr::Problem::read_buffer(network).price({1}).empty());
    CHECK(wstr::Problem::read_buffer(network, "1 0 0", "m.uai").price({1}).empty());
}

} // namespace

int main(int count, char **words) {
    if (count > 1) {
        files(words[1]);
        building();
        std::cout << "files\n";
        return 0;
    }
    CHECK(std::atoi(wstr::version()) == WSTR_VERSION_MAJOR);
    tables();
    propagators();
    networks();
    advice();
    searches();
    questions();
    changes();
    a_callback_may_throw(1);
    // Rust keeps a record for a thread that starts others, until that thread ends. On the main
    // thread, valgrind would call it a leak.
    std::thread(a_callback_may_throw, 2).join();
    std::cout << "core\n";
}
