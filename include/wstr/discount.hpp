// Internal to the plug-ins: how much a value counts in its domain's size, after diffusion.

#ifndef WSTR_DISCOUNT_HPP
#define WSTR_DISCOUNT_HPP

#include <algorithm>

#include "network.hpp"

namespace wstr {
namespace detail {

// A value counts for less the more of the gap its unary cost takes. A variable whose values nearly
// all come close to the gap is all but decided, whatever its size.
class Discount {
public:
    // For a propagated network, whose fine costs count in so many parts of a unit.
    Discount(const Network &network, Cost parts) {
        const Cost units = std::max<Cost>(network.upper_bound() - network.lower_bound(), 1);
        gap_ = static_cast<double>(units) * static_cast<double>(parts);
    }

    // From 1 for a free value down to 0.
    double of(Cost fine_cost) const {
        const double left = 1 - static_cast<double>(fine_cost) / gap_;
        const double square = left * left, fourth = square * square;
        return fourth * fourth;
    }

private:
    double gap_;
};

} // namespace detail
} // namespace wstr

#endif
