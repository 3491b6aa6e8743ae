// Part of wstr/toulbar2.hpp: a propagator that follows toulbar2's backtracking.

#ifndef WSTR_TOULBAR2_TRAILED_PROPAGATOR_HPP
#define WSTR_TOULBAR2_TRAILED_PROPAGATOR_HPP

#include <vector>

#include "toulbar2lib.hpp"
#include "utils/tb2store.hpp"

#include "../../wstr.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

// toulbar2 tells no constraint that it has backtracked. So the number of checkpoints that
// belong to the present branch lies on toulbar2's trail, and any others are undone on entry.
class TrailedPropagator {
public:
    explicit TrailedPropagator(Propagator propagator) : propagator_(std::move(propagator)) {}

    // The propagator as of toulbar2's present node.
    const Propagator &read() {
        const size_t count = static_cast<size_t>(count_);
        if (count < checkpoints_.size()) {
            propagator_.restore(checkpoints_[count]);
            checkpoints_.resize(count);
        }
        return propagator_;
    }

    // The same, with a checkpoint before the first change at each depth.
    Propagator &change() {
        read();
        const int depth = Store::getDepth();
        if (depth == 0) {
            propagator_.commit();
        } else if (depth != depth_) {
            // The trail is a static member of a template. A copy of it that is private to
            // this program would never be unwound, and answers would be wrong.
            if (StoreInt::mystore.isFrozen())
                throw Error(WSTR_UNSUPPORTED, "this code does not share toulbar2's trail: compile "
                                              "and link it without hiding toulbar2's symbols");
            checkpoints_.push_back(propagator_.checkpoint());
            count_ = static_cast<int>(checkpoints_.size());
            depth_ = depth;
        }
        return propagator_;
    }

private:
    Propagator propagator_;
    std::vector<Checkpoint> checkpoints_;
    StoreInt count_{0};
    StoreInt depth_{0};
};

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
