// A table and some changes to its domains, as per_call.py writes them, and the clock that times them.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <iostream>
#include <stdexcept>
#include <vector>

struct Change {
    std::size_t column;
    // The values that stay, as bits.
    std::uint64_t kept;
};

struct Trial {
    double seconds;
    std::size_t arity;
    std::uint32_t size;
    std::vector<std::uint32_t> tuples;
    std::vector<std::int64_t> costs;
    std::vector<Change> changes;

    explicit Trial(std::istream &input) {
        std::size_t rows = 0, change_count = 0;
        if (!(input >> seconds >> arity >> size >> rows >> change_count) || size > 63)
            throw std::runtime_error("the trial has no valid heading");
        tuples.resize(rows * arity);
        costs.resize(rows);
        changes.resize(change_count);
        for (auto &value : tuples) input >> value;
        for (auto &cost : costs) input >> cost;
        for (auto &change : changes) input >> change.column >> change.kept;
        if (!input) throw std::runtime_error("the trial is cut short");
    }
};

template <typename Work> double seconds_of(Work work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// Repeats a pass over the changes for the trial's time. The pass returns the seconds that count.
// The result is the nanoseconds per change of the quickest pass.
template <typename Pass> double nanoseconds_each(const Trial &trial, Pass pass) {
    double least = pass();
    for (double spent = 0; spent < trial.seconds;)
        spent += seconds_of([&] { least = std::min(least, pass()); });
    return 1e9 * least / static_cast<double>(trial.changes.size());
}
