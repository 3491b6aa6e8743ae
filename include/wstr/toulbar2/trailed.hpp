// Part of wstr/toulbar2.hpp: a propagator or a network that follows toulbar2's backtracking.

#ifndef WSTR_TOULBAR2_TRAILED_HPP
#define WSTR_TOULBAR2_TRAILED_HPP

#include <vector>

#include "toulbar2lib.hpp"
#include "utils/tb2store.hpp"

#include "../../wstr.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

// toulbar2 tells no constraint that it has backtracked. So the number of checkpoints that
// belong to the present branch lies on toulbar2's trail, and any others are undone on entry.
template <class Handle> class Trailed {
public:
    explicit Trailed(Handle handle) : handle_(std::move(handle)) {}

    // The handle as of toulbar2's present node.
    const Handle &read() {
        const size_t count = static_cast<size_t>(count_);
        if (count < checkpoints_.size()) {
            handle_.restore(checkpoints_[count]);
            checkpoints_.resize(count);
        }
        return handle_;
    }

    // The same, with a checkpoint before the first change at each depth.
    Handle &change() {
        read();
        const int depth = Store::getDepth();
        if (depth == 0) {
            handle_.commit();
        } else if (depth != depth_) {
            // The trail is a static member of a template. A copy of it that is private to
            // this program would never be unwound, and answers would be wrong.
            if (StoreInt::mystore.isFrozen())
                throw Error(WSTR_UNSUPPORTED, "this code does not share toulbar2's trail: compile "
                                              "and link it without hiding toulbar2's symbols");
            checkpoints_.push_back(handle_.checkpoint());
            count_ = static_cast<int>(checkpoints_.size());
            depth_ = depth;
        }
        return handle_;
    }

private:
    Handle handle_;
    std::vector<Checkpoint> checkpoints_;
    StoreInt count_{0};
    StoreInt depth_{0};
};

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
