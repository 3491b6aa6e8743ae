// Seeded small problems, and their solutions by enumeration, with no part played by libwstr.

#ifndef INSTANCE_HPP
#define INSTANCE_HPP

#include <algorithm>
#include <cstdint>
#include <map>
#include <random>
#include <vector>

using Tuple = std::vector<uint32_t>;

struct Listing {
    Tuple scope;
    std::map<Tuple, int64_t> rows;
    int64_t default_cost;
};

struct Instance {
    // Per variable: the integers that its values stand for.
    std::vector<std::vector<int>> values;
    std::vector<Listing> tables;
    int constant;
    // The objective's range, and the one integer missing from it.
    int least_total, greatest_total, banned_total;
    // Gecode's own constraints: variables 0, 1 and 2 differ, and all sum to at most this.
    bool has_other_constraints;
    int greatest_sum;

    explicit Instance(unsigned seed) {
        std::mt19937 generator(seed);
        const auto below = [&](size_t end) { return static_cast<int>(generator() % end); };
        const bool has_wide_domain = seed % 16 == 0;
        values.resize(has_wide_domain ? 3 : 5 + below(2));
        for (std::vector<int> &integers : values) {
            // Some count from 0, some have gaps, and a few need more than one word of bits.
            const int size = has_wide_domain && &integers == &values[0] ? 70 : 1 + below(4);
            const bool is_plain = below(2);
            for (int next = is_plain ? 0 : below(7) - 4; int(integers.size()) < size;) {
                integers.push_back(next);
                next += is_plain ? 1 : 1 + below(3);
            }
        }
        tables.resize(3 + below(5));
        for (Listing &table : tables) {
            const int64_t defaults[] = {0, 0, 3, 7, INT64_C(1) << 40, INT64_MAX};
            table.default_cost = defaults[below(6)];
            table.scope.resize(below(5));
            for (uint32_t &variable : table.scope) variable = below(values.size());
            for (int rows = table.default_cost > 7 ? 120 : below(20); rows > 0; --rows) {
                Tuple tuple;
                for (uint32_t variable : table.scope)
                    tuple.push_back(below(values[variable].size()));
                table.rows[tuple] = below(10);
            }
        }
        constant = below(3);
        greatest_total = seed % 8 == 3 ? 2 : 20 + below(30);
        least_total = below(4) ? -5 : below(greatest_total / 2);
        banned_total = below(25);
        has_other_constraints = below(2);
        greatest_sum = 3 + below(12);
    }

    // Each solution's integers, with its cost.
    std::map<std::vector<int>, int> solutions() const {
        std::map<std::vector<int>, int> found;
        Tuple assignment(values.size(), 0);
        for (bool has_next = true; has_next;) {
            std::vector<int> integers;
            for (size_t variable = 0; variable < values.size(); ++variable)
                integers.push_back(values[variable][assignment[variable]]);
            const int64_t total = cost(assignment);
            if (total >= least_total && total <= greatest_total && total != banned_total &&
                satisfies_others(integers))
                found[integers] = static_cast<int>(total);
            has_next = false;
            for (size_t variable = 0; variable < values.size() && !has_next; ++variable) {
                has_next = ++assignment[variable] < values[variable].size();
                if (!has_next) assignment[variable] = 0;
            }
        }
        return found;
    }

private:
    int64_t cost(const Tuple &assignment) const {
        int64_t total = constant;
        for (const Listing &table : tables) {
            Tuple tuple;
            for (uint32_t variable : table.scope) tuple.push_back(assignment[variable]);
            const auto row = table.rows.find(tuple);
            total += std::min<int64_t>(row == table.rows.end() ? table.default_cost : row->second,
                                       greatest_total + 1);
        }
        return total;
    }

    bool satisfies_others(const std::vector<int> &integers) const {
        int sum = 0;
        for (int integer : integers) sum += integer;
        return !has_other_constraints ||
               (integers[0] != integers[1] && integers[0] != integers[2] &&
                integers[1] != integers[2] && sum <= greatest_sum);
    }
};

#endif
