// A grid of Booleans with a random cost on each square of four, which is hard enough for joins to
// start.

#ifndef GRID_HPP
#define GRID_HPP

#include <algorithm>
#include <cstdint>
#include <random>
#include <vector>

struct Grid {
    static const int width = 8, height = 12, cells = width * height;
    std::vector<std::vector<int64_t>> squares;

    Grid() : squares((width - 1) * (height - 1), std::vector<int64_t>(16)) {
        std::mt19937 generator(3);
        for (auto &costs : squares)
            for (int64_t &cost : costs) cost = generator() % 4;
    }

    // Per number of ones: the least cost, by dynamic programming over the rows.
    std::vector<int> optima() const {
        using Layer = std::vector<std::vector<int>>;
        const Layer unreached(1 << width, std::vector<int>(cells + width + 1, 1000));
        Layer best = unreached;
        for (int row = 0; row < 1 << width; ++row) best[row][__builtin_popcount(row)] = 0;
        for (int line = 0; line + 1 < height; ++line) {
            Layer next = unreached;
            for (int upper = 0; upper < 1 << width; ++upper)
                for (int lower = 0; lower < 1 << width; ++lower) {
                    int cost = 0;
                    for (int at = 0; at + 1 < width; ++at)
                        cost += squares[line * (width - 1) + at]
                                       [(upper >> at & 3) << 2 | (lower >> at & 3)];
                    const int *from = best[upper].data();
                    int *to = next[lower].data() + __builtin_popcount(lower);
                    for (int ones = 0; ones <= (line + 1) * width; ++ones)
                        if (from[ones] + cost < to[ones]) to[ones] = from[ones] + cost;
                }
            best = next;
        }
        std::vector<int> least = unreached[0];
        for (const std::vector<int> &costs : best)
            for (int ones = 0; ones <= cells; ++ones)
                least[ones] = std::min(least[ones], costs[ones]);
        return least;
    }
};

#endif
