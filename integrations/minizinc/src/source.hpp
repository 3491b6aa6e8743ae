// What the text of a FlatZinc file says and Gecode's parser does not pass on.

#ifndef FZN_WSTR_SOURCE_HPP
#define FZN_WSTR_SOURCE_HPP

#include <string>

namespace fzn {

// Says what Gecode's integers can hold, for a message.
extern const char *const integer_range;

struct Source {
    // The objective's literal, if it is a constant. Gecode takes any such objective for 0.
    std::string constant_objective;
    // The first integer variable that has no bounds, if any. Gecode gives it those of 32 bits.
    std::string unbounded_variable;
    // Whether a constraint is over floats, even if they are all constants.
    bool has_floats = false;
};

// Throws std::range_error for an integer that Gecode cannot hold. Syntax is left to Gecode.
Source scan(const std::string &text);

} // namespace fzn

#endif
