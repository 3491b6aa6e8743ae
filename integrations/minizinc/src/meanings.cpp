#include "meanings.hpp"

#include <algorithm>
#include <numeric>
#include <set>

namespace fzn {
namespace {

using Meanings = std::map<std::string, Meaning>;
using In = const Arguments &;

int64_t count(const Values &values, int64_t value) {
    return std::count(values.begin(), values.end(), value);
}

int64_t count_distinct(const Values &values) {
    return static_cast<int64_t>(std::set<int>(values.begin(), values.end()).size());
}

int64_t size(const Values &values) { return static_cast<int64_t>(values.size()); }

// Whether `values`, counting from `first`, has `value` at `index`.
bool has_at(const Values &values, int64_t first, int64_t index, int64_t value) {
    return index >= first && index - first < size(values) && values[index - first] == value;
}

bool is_in(int64_t value, const Values &ranges) {
    for (size_t end = 1; end < ranges.size(); end += 2)
        if (ranges[end - 1] <= value && value <= ranges[end]) return true;
    return false;
}

// The sign of the weighted sum less the constant.
int compare_sum(In a) {
    __extension__ __int128 sum = -a[2];
    for (size_t term = 0; term < a.array(1).size(); ++term)
        sum += int64_t{a.array(0).at(term)} * a.array(1)[term];
    return (sum > 0) - (sum < 0);
}

bool is_power(In a) {
    int64_t power = 1;
    // Past this exponent only its parity matters, or the power is out of range.
    const int64_t exponent = a[1] > 64 ? 64 + a[1] % 2 : a[1];
    for (int64_t step = 0; step < exponent && std::abs(power) <= INT32_MAX; ++step) power *= a[0];
    return power == a[2];
}

// The first row that starts with the first `columns` values of the scope, or null.
const int *find_row(const Values &scope, size_t columns, const Values &cells) {
    for (size_t cell = 0; cell + scope.size() <= cells.size(); cell += scope.size())
        if (std::equal(scope.begin(), scope.begin() + columns, &cells[cell])) return &cells[cell];
    return nullptr;
}

bool is_row(In a) {
    return a.array(0).empty() || find_row(a.array(0), a.array(0).size(), a.array(1));
}

bool has_its_cost(In a) {
    const Values &scope = a.array(0);
    return find_row(scope, scope.size(), a.array(1)) ||
           (scope.back() == a[2] && !find_row(scope, scope.size() - 1, a.array(1)));
}

bool is_accepted(In a) {
    int64_t state = a[4];
    for (int symbol : a.array(0)) {
        if (symbol < 1 || symbol > a[2] || state == 0) return false;
        state = a.array(3).at((state - 1) * a[2] + symbol - 1);
    }
    return is_in(state, a.array(5));
}

bool is_circuit(In a) {
    const Values &next = a.array(1);
    int64_t node = 0, steps = 0;
    do {
        node = next.at(node) - a[0];
        if (node < 0 || node >= size(next)) return false;
    } while (++steps < size(next) && node != 0);
    return node == 0 && steps == size(next);
}

bool is_inverse(In a) {
    for (int64_t place = 0; place < size(a.array(0)); ++place)
        if (!has_at(a.array(2), a[1], a.array(0)[place], place + a[3])) return false;
    return a.array(0).size() == a.array(2).size();
}

bool has_loads(In a) {
    std::vector<int64_t> loads(a.array(0).size(), 0);
    for (size_t item = 0; item < a.array(1).size(); ++item) {
        const int64_t bin = a.array(1)[item] - a[3];
        if (bin >= 0 && bin < size(a.array(0)))
            loads[bin] += a.array(2).at(item);
        else if (a.array(2).at(item) != 0)
            return false;
    }
    return std::equal(loads.begin(), loads.end(), a.array(0).begin());
}

bool has_counts(In a, const Values &least, const Values &most) {
    std::map<int, int> counts;
    for (int value : a.array(0)) ++counts[value];
    for (size_t place = 0; place < a.array(1).size(); ++place) {
        const int found = counts[a.array(1)[place]];
        if (found < least.at(place) || found > most.at(place)) return false;
    }
    return true;
}

// The arguments start with the tasks' starts, durations and uses.
bool fits_capacity(In a, const Values *is_present, int64_t capacity) {
    std::map<int64_t, int64_t> changes;
    for (size_t task = 0; task < a.array(0).size(); ++task) {
        if (is_present && !is_present->at(task)) continue;
        const int64_t start = a.array(0)[task];
        changes[start] += a.array(2).at(task);
        changes[start + a.array(1).at(task)] -= a.array(2).at(task);
    }
    int64_t use = 0;
    for (const auto &[time, change] : changes)
        if ((use += change) > capacity) return false;
    return true;
}

bool has_no_overlap(In a) {
    const auto overlap = [&](size_t axis, size_t one, size_t other) {
        const Values &start = a.array(2 * axis), &length = a.array(2 * axis + 1);
        const int64_t distance = int64_t{start.at(other)} - start.at(one);
        return distance < length.at(one) && -distance < length.at(other);
    };
    for (size_t one = 0; one < a.array(0).size(); ++one)
        for (size_t other = 0; other < one; ++other)
            if (overlap(0, one, other) && overlap(1, one, other)) return false;
    return true;
}

bool precedes(In a) {
    for (int value : a.array(0))
        if (value == a[1] || value == a[2]) return value != a[2];
    return true;
}

int64_t first_least(const Values &x) { return std::min_element(x.begin(), x.end()) - x.begin(); }
int64_t first_greatest(const Values &x) { return std::max_element(x.begin(), x.end()) - x.begin(); }

Values sorted(Values values) {
    std::sort(values.begin(), values.end());
    return values;
}

// Those that may also be reified, or half reified.
Meanings relations() {
    Meanings all = {
        {"bool_clause", {2, [](In a) { return count(a.array(0), 1) + count(a.array(1), 0) > 0; }}},
        {"int_in", {2, [](In a) { return is_in(a[0], a.array(1)); }}},
        {"set_in", {2, [](In a) { return is_in(a[0], a.array(1)); }}},
        {"count", {3, [](In a) { return count(a.array(0), a[1]) == a[2]; }}},
        {"member_int", {2, [](In a) { return count(a.array(0), a[1]) > 0; }}},
        {"table_int", {2, is_row}},
        {"table_bool", {2, is_row}},
    };
    const std::map<std::string, std::function<bool(int64_t, int64_t)>> comparisons = {
        {"eq", std::equal_to<>()}, {"ne", std::not_equal_to<>()}, {"le", std::less_equal<>()},
        {"lt", std::less<>()},     {"ge", std::greater_equal<>()}, {"gt", std::greater<>()},
    };
    for (const std::string type : {"int_", "bool_"}) {
        for (const auto &[name, compare] : comparisons) {
            all[type + name] = {2, [is = compare](In a) { return is(a[0], a[1]); }};
            all[type + "lin_" + name] = {3, [is = compare](In a) { return is(compare_sum(a), 0); }};
        }
    }
    return all;
}

Meanings builtins() {
    const Meaning element = {3, [](In a) { return has_at(a.array(1), 1, a[0], a[2]); }};
    return {
        {"bool2int", {2, [](In a) { return a[0] == a[1]; }}},
        {"bool_not", {2, [](In a) { return a[0] != a[1]; }}},
        {"bool_and", {3, [](In a) { return (a[0] & a[1]) == a[2]; }}},
        {"bool_or", {3, [](In a) { return (a[0] | a[1]) == a[2]; }}},
        {"bool_xor", {3, [](In a) { return (a[0] ^ a[1]) == a[2]; }}},
        {"array_bool_and", {2, [](In a) { return (count(a.array(0), 0) == 0) == a[1]; }}},
        {"array_bool_or", {2, [](In a) { return (count(a.array(0), 1) > 0) == a[1]; }}},
        {"array_bool_xor", {1, [](In a) { return count(a.array(0), 1) % 2 == 1; }}},
        {"int_abs", {2, [](In a) { return std::abs(a[0]) == a[1]; }}},
        {"int_plus", {3, [](In a) { return a[0] + a[1] == a[2]; }}},
        {"int_times", {3, [](In a) { return a[0] * a[1] == a[2]; }}},
        {"int_div", {3, [](In a) { return a[1] != 0 && a[0] / a[1] == a[2]; }}},
        {"int_mod", {3, [](In a) { return a[1] != 0 && a[0] % a[1] == a[2]; }}},
        {"int_pow", {3, is_power}},
        {"int_min", {3, [](In a) { return std::min(a[0], a[1]) == a[2]; }}},
        {"int_max", {3, [](In a) { return std::max(a[0], a[1]) == a[2]; }}},
        {"array_int_minimum",
         {2, [](In a) { return has_at(a.array(1), 0, first_least(a.array(1)), a[0]); }}},
        {"array_int_maximum",
         {2, [](In a) { return has_at(a.array(1), 0, first_greatest(a.array(1)), a[0]); }}},
        {"array_int_element", element},
        {"array_bool_element", element},
        {"array_var_int_element", element},
        {"array_var_bool_element", element},
    };
}

// Those that the MiniZinc library hands to Gecode.
Meanings globals() {
    const Meaning rising = {1, [](In a) { return a.array(0) == sorted(a.array(0)); }};
    const Meaning falling = {
        1, [](In a) { return std::is_sorted(a.array(0).rbegin(), a.array(0).rend()); }};
    const Meaning before = {2, [](In a) { return a.array(0) < a.array(1); }};
    const Meaning not_after = {2, [](In a) { return a.array(0) <= a.array(1); }};
    const auto among = [](In a) {
        const auto is_counted = [&](int value) { return is_in(value, a.array(2)); };
        return std::count_if(a.array(1).begin(), a.array(1).end(), is_counted) == a[0];
    };
    const Meaning counts = {3, [](In a) { return has_counts(a, a.array(2), a.array(2)); }};
    const Meaning ranges = {4, [](In a) { return has_counts(a, a.array(2), a.array(3)); }};
    return {
        {"all_different_int",
         {1, [](In a) { return count_distinct(a.array(0)) == size(a.array(0)); }}},
        {"all_equal_int", {1, [](In a) { return count_distinct(a.array(0)) <= 1; }}},
        {"among", {3, among}},
        {"array_bool_lq", not_after},
        {"array_bool_lt", before},
        {"array_int_lq", not_after},
        {"array_int_lt", before},
        {"at_least_int", {3, [](In a) { return count(a.array(1), a[2]) >= a[0]; }}},
        {"at_most_int", {3, [](In a) { return count(a.array(1), a[2]) <= a[0]; }}},
        {"bin_packing_load", {4, has_loads}},
        {"circuit", {2, is_circuit}},
        {"cumulatives", {4, [](In a) { return fits_capacity(a, nullptr, a[3]); }}},
        {"decreasing_bool", falling},
        {"decreasing_int", falling},
        {"global_cardinality", counts},
        {"global_cardinality_closed", counts},
        {"global_cardinality_low_up", ranges},
        {"global_cardinality_low_up_closed", ranges},
        {"increasing_bool", rising},
        {"increasing_int", rising},
        {"inverse_offsets", {4, is_inverse}},
        {"maximum_arg_int_offset",
         {3, [](In a) { return first_greatest(a.array(0)) + a[1] == a[2]; }}},
        {"minimum_arg_int_offset",
         {3, [](In a) { return first_least(a.array(0)) + a[1] == a[2]; }}},
        {"nooverlap", {4, has_no_overlap}},
        {"nvalue", {2, [](In a) { return count_distinct(a.array(1)) == a[0]; }}},
        {"precede", {3, precedes}},
        {"regular", {6, is_accepted}},
        {"schedule_cumulative_optional",
         {5, [](In a) { return fits_capacity(a, &a.array(3), a[4]); }}},
        {"sort", {2, [](In a) { return sorted(a.array(0)) == a.array(1); }}},
        {"wstr_soft_table", {3, has_its_cost}},
    };
}

} // namespace

const Meanings &meanings() {
    static const Meanings all = [] {
        Meanings all = builtins();
        all.merge(globals());
        for (const auto &[name, relation] : relations()) {
            const size_t last = relation.arity;
            const auto holds = relation.holds;
            all[name] = relation;
            all[name + "_reif"] = {last + 1, [=](In a) { return holds(a) == a[last]; }};
            all[name + "_imp"] = {last + 1, [=](In a) { return holds(a) || !a[last]; }};
        }
        return all;
    }();
    return all;
}

} // namespace fzn
