// The constraints of a FlatZinc model that bear on its tables, as plain data.

#ifndef FZN_WSTR_RECORD_HPP
#define FZN_WSTR_RECORD_HPP

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace fzn {

// A number for each integer or Boolean variable. Aliases share one, and a literal gets its own.
using Var = int;
constexpr Var no_var = -1;

// Names the propagators that Gecode has posted for one constraint.
using Tag = unsigned;

// Equal arrays are one object.
using Integers = std::shared_ptr<const std::vector<int>>;

// The scope is one of the rows. With `otherwise`, the last column is a cost, which takes that
// value if the other columns are no row's.
struct Table {
    std::vector<Var> scope;
    Integers cells;
    std::optional<int> otherwise;
    Tag tag;
};

// result = array[index], counting from 1.
struct Element {
    Var index, result;
    Integers array;
    Tag tag;
};

struct Term {
    int64_t coefficient;
    Var variable;
};

// The terms add up to the constant.
struct Equation {
    std::vector<Term> terms;
    int64_t constant;
    // The variable that the model says it defines.
    Var defined;
    // Set if Gecode keeps it domain consistent, which is dear.
    std::optional<Tag> tag;
};

// result = apply(argument). Where that gives nothing, the argument has no solution.
struct Function {
    Var argument, result;
    std::function<std::optional<int64_t>(int)> apply;
};

struct Record {
    std::vector<Table> tables;
    std::vector<Element> elements;
    std::vector<Equation> equations;
    std::vector<Function> functions;
    // The variable at each place of a solution, unless there is no table and no element.
    std::vector<Var> variables;
};

// A set of integers, as rising ranges.
class Domain {
public:
    void add_range(int least, int greatest) {
        ranges_.emplace_back(least, greatest);
        size_ += int64_t{greatest} - least + 1;
    }
    int64_t size() const { return size_; }
    int min() const { return ranges_.front().first; }
    int max() const { return ranges_.back().second; }
    bool contains(int64_t value) const {
        const auto is_below = [&](const Range &range) { return range.second < value; };
        const auto range = std::partition_point(ranges_.begin(), ranges_.end(), is_below);
        return range != ranges_.end() && range->first <= value;
    }
    std::vector<int> values() const {
        std::vector<int> all;
        for (const Range &range : ranges_)
            for (int value = range.first; value <= range.second; ++value) all.push_back(value);
        return all;
    }

private:
    using Range = std::pair<int, int>;
    std::vector<Range> ranges_;
    int64_t size_ = 0;
};

// A variable, once Gecode has propagated the root.
struct Facts {
    static constexpr int unsearched = INT32_MAX;

    Domain domain;
    // The propagators on it.
    unsigned degree = 0;
    // The first of the model's search annotations that names it.
    int rank = unsearched;

    bool is_fixed() const { return domain.size() == 1; }
};

} // namespace fzn

#endif
