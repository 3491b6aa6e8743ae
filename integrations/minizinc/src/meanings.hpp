// What FlatZinc's constraints over integers and Booleans mean, written without Gecode.

#ifndef FZN_WSTR_MEANINGS_HPP
#define FZN_WSTR_MEANINGS_HPP

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace fzn {

// The values of one argument. A scalar has one, and a set has the two ends of each of its ranges.
using Values = std::vector<int>;

// The arguments of a constraint, in a solution. Reading past the end of one throws.
class Arguments {
public:
    const Values &array(size_t place) const { return *all.at(place); }
    int64_t operator[](size_t place) const { return array(place).at(0); }

    std::vector<const Values *> all;
};

struct Meaning {
    size_t arity;
    std::function<bool(const Arguments &)> holds;
};

// By the constraint's name, less any "gecode_" before it.
const std::map<std::string, Meaning> &meanings();

} // namespace fzn

#endif
