// Seeded random problems, and their answers by enumeration. Nothing here knows either solver.

#ifndef MODEL_HPP
#define MODEL_HPP

#include <algorithm>
#include <cstdint>
#include <map>
#include <numeric>
#include <random>
#include <vector>

namespace model {

using Values = std::vector<int>;

struct Table {
    std::vector<int> scope;
    std::map<Values, int64_t> rows;
    int64_t default_cost;
};

// Counts the variables that take `value`. Each one short of `least` costs `price`.
struct Quota {
    std::vector<int> scope;
    int value;
    int least;
    int64_t price;
};

inline Values restrict_to(const Values &assignment, const std::vector<int> &scope) {
    Values tuple;
    for (const int variable : scope) tuple.push_back(assignment[variable]);
    return tuple;
}

inline int64_t cost_of(const Table &table, const Values &tuple) {
    const auto row = table.rows.find(tuple);
    return row == table.rows.end() ? table.default_cost : row->second;
}

inline int64_t cost_of(const Quota &quota, const Values &tuple) {
    const int64_t missing = quota.least - std::count(tuple.begin(), tuple.end(), quota.value);
    return std::max<int64_t>(missing, 0) * quota.price;
}

struct Problem {
    std::vector<Values> domains;
    std::vector<Table> tables;
    std::vector<Quota> quotas;
    int64_t top;

    // The cost of the functions whose last variable is `last`.
    int64_t cost_at(int last, const Values &assignment) const {
        int64_t total = 0;
        const auto add = [&](const auto &functions) {
            for (const auto &function : functions)
                if (*std::max_element(function.scope.begin(), function.scope.end()) == last)
                    total += cost_of(function, restrict_to(assignment, function.scope));
        };
        add(tables);
        add(quotas);
        return total;
    }

    int64_t cost(const Values &assignment) const {
        int64_t total = 0;
        for (int last = 0; last < static_cast<int>(domains.size()); ++last)
            total += cost_at(last, assignment);
        return total;
    }

    // Calls `visit` with the cost of each assignment below `bound`, which `visit` may lower.
    template <class Visit> void enumerate(const int64_t &bound, Visit visit) const {
        Values assignment;
        extend(assignment, 0, bound, visit);
    }

private:
    template <class Visit>
    void extend(Values &assignment, int64_t paid, const int64_t &bound, Visit &visit) const {
        if (paid >= bound) return;
        if (assignment.size() == domains.size()) return visit(paid);
        const int variable = static_cast<int>(assignment.size());
        for (const int value : domains[variable]) {
            assignment.push_back(value);
            extend(assignment, paid + cost_at(variable, assignment), bound, visit);
            assignment.pop_back();
        }
    }
};

// What a mode of toulbar2 demands of a problem.
struct Shape {
    int max_variables = 13;
    // Only costs of 0 and `top`, which is 1.
    bool is_hard = false;
    // If not 0, the scale of the costs, and no sum of finite costs reaches `top`.
    int64_t unit = 0;
    bool starts_at_zero = false;
    // Whether every cost is a multiple of `unit`.
    bool is_whole = false;
    bool has_quotas = true;
    // If not 0, the variables are Booleans in a grid, and each square of four has tables of this
    // arity: its sides and a diagonal, or one over all.
    int grid_arity = 0;
};

class Generator {
public:
    Generator(unsigned seed, Shape shape) : random_(seed), shape_(shape) {}

    Problem problem() {
        unit_ = shape_.unit > 0 ? shape_.unit : one_of<int64_t>({1, 1, 1, 1000, 1000000000000});
        problem_.top = unit_ * (shape_.unit > 0 ? 1000 : one_of({12, 25, 40, 1000}));
        if (shape_.is_hard) problem_.top = 1;
        if (shape_.grid_arity > 0) return grid();
        const int count = between(6, shape_.max_variables);
        // A narrow window gives a problem that decomposes into many clusters.
        window_ = one_of({5, 5, 6, count});
        const bool starts_at_zero = chance(40) || shape_.starts_at_zero;
        for (int variable = 0; variable < count; ++variable) add_domain(starts_at_zero);
        for (int left = between(2, count / 2 + 1); left > 0; --left)
            add_table(scope(between(4, window_)));
        for (int left = between(0, count); left > 0; --left) add_table(scope(between(1, 3)));
        if (starts_at_zero && shape_.has_quotas && chance(50))
            problem_.quotas.push_back(
                {scope(4), 1, between(1, 2), shape_.is_hard || chance(50) ? problem_.top : unit_});
        return problem_;
    }

private:
    // The distributions of <random> differ between standard libraries; the engine does not.
    int between(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }
    bool chance(int percent) { return between(1, 100) <= percent; }
    template <class T> T one_of(std::initializer_list<T> choices) {
        return choices.begin()[between(0, static_cast<int>(choices.size()) - 1)];
    }

    // toulbar2 stores values with small gaps as a range with holes, and others through a map.
    void add_domain(bool starts_at_zero) {
        const int step = starts_at_zero ? 1 : one_of({1, 1, 2, 7});
        Values domain{starts_at_zero ? 0 : between(-5, 5)};
        for (int size = one_of({starts_at_zero ? 2 : 1, 2, 2, 3, 3, 3, 4}); size > 1; --size)
            domain.push_back(domain.back() + step);
        problem_.domains.push_back(domain);
    }

    std::vector<int> scope(int arity) {
        std::vector<int> window(window_), chosen;
        const int count = static_cast<int>(problem_.domains.size());
        std::iota(window.begin(), window.end(), between(0, count - window_));
        while (static_cast<int>(chosen.size()) < std::min(arity, 6)) {
            const auto place = window.begin() + between(0, static_cast<int>(window.size()) - 1);
            chosen.push_back(*place);
            window.erase(place);
        }
        return chosen;
    }

    int64_t finite_cost() {
        if (shape_.is_hard) return 0;
        const int64_t whole = unit_ * between(0, 6);
        return whole + (!shape_.is_whole && chance(20) ? between(0, 1) : 0);
    }

    Problem grid() {
        constexpr int width = 3, count = 6 * width;
        problem_.top = unit_ * 1000;
        problem_.domains.assign(count, {0, 1});
        for (int cell = 0; cell < count; ++cell) {
            const bool has_right = (cell + 1) % width > 0, has_below = cell + width < count;
            if (shape_.grid_arity == 2 && has_right) add_table({cell, cell + 1});
            if (shape_.grid_arity == 2 && has_below) add_table({cell, cell + width});
            if (!has_right || !has_below) continue;
            if (shape_.grid_arity == 2) add_table({cell, cell + width + 1});
            else add_table({cell, cell + 1, cell + width, cell + width + 1});
        }
        return problem_;
    }

    void add_table(const std::vector<int> &variables) {
        Table table{variables, {}, 0};
        const size_t arity = variables.size();
        if (arity > 3) table.default_cost = one_of({int64_t{0}, finite_cost(), problem_.top});
        int tuples = 1;
        for (const int variable : table.scope) tuples *= problem_.domains[variable].size();
        const int percent = shape_.grid_arity > 0                 ? 250
                            : table.default_cost == problem_.top ? one_of({40, 100, 250})
                                                                 : one_of({3, 15, 60, 250});
        for (int left = tuples * percent / 100 + 2; left > 0; --left) {
            Values tuple;
            for (const int variable : table.scope) {
                const Values &domain = problem_.domains[variable];
                tuple.push_back(domain[between(0, static_cast<int>(domain.size()) - 1)]);
            }
            table.rows[tuple] = chance(arity > 3 ? 12 : 4) ? problem_.top : finite_cost();
        }
        problem_.tables.push_back(table);
    }

    std::mt19937 random_;
    Shape shape_;
    Problem problem_;
    int64_t unit_ = 1;
    int window_ = 0;
};

} // namespace model

#endif
