// Internal to wstr/gecode.hpp: the networks that follow the spaces of a search, one per thread.
//
// Gecode clones a space at nearly every node, and a network is dear to clone but cheap to
// restore. So no space owns one, and a space remembers only a checkpoint. A depth-first search
// comes back to its spaces in the order that keeps their checkpoints good. A space whose
// checkpoint is gone, or is another network's, starts again from the root: its domains say all
// that the network needs to know.

#ifndef WSTR_GECODE_TRACK_HPP
#define WSTR_GECODE_TRACK_HPP

#include <map>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "../../wstr.hpp"

namespace wstr {
namespace gecode {
namespace detail {

// What is fixed once the tables are posted.
struct Model {
    Model(wstr_method method, wstr_kernel kernel)
        : root(method == WSTR_METHOD_AUTO ? wstr_method(WSTR_METHOD_ADAPTIVE) : method, kernel),
          is_adaptive(method == WSTR_METHOD_AUTO || method == WSTR_METHOD_ADAPTIVE) {}

    // Once posted, it is propagated, and its clones pool what they learn.
    Network root;
    bool is_adaptive;
    // Per variable: the integer that each of its values stands for, in rising order.
    std::vector<std::vector<int>> values;
    // The network's total is `sign` times the objective, plus `shift`.
    int sign = 1;
    Cost shift = 0;
};

class Track;

// A space's checkpoint. The serial tells it from later ones at the same depth.
struct Position {
    Track *track;
    size_t depth;
    uint64_t serial;
};

class Track {
public:
    explicit Track(const Network &root) : network(root.clone()), sizes(network.domain_sizes()) {
        save();
    }

    // Goes back to a position and returns true, or else goes to the root.
    bool go_to(const Position &position) {
        const bool is_good = position.track == this && position.depth < path_.size() &&
                             path_[position.depth].serial == position.serial;
        path_.resize(is_good ? position.depth + 1 : 1);
        network.restore(last_checkpoint());
        return is_good;
    }

    Position save() {
        path_.push_back({network.checkpoint(), ++last_serial_});
        return {this, path_.size() - 1, last_serial_};
    }
    Checkpoint last_checkpoint() const { return path_.back().checkpoint; }

    const std::thread::id thread = std::this_thread::get_id();
    Network network;
    // It follows the network's changes.
    const Span<uint32_t> sizes;

private:
    struct Step {
        Checkpoint checkpoint;
        uint64_t serial;
    };
    std::vector<Step> path_;
    uint64_t last_serial_ = 0;
};

// What all descendants of the space in which the tables were posted share. The last frees it.
class Shared {
public:
    explicit Shared(Model posted) : model(std::move(posted)) {}

    // The calling thread's track, which may well be `last`. No other thread ever changes it.
    Track &track(Track *last) {
        if (last && last->thread == std::this_thread::get_id()) return *last;
        const std::lock_guard<std::mutex> lock(mutex_);
        std::unique_ptr<Track> &track = tracks_[std::this_thread::get_id()];
        if (!track) track.reset(new Track(model.root));
        return *track;
    }

    // It changes only while the tables are being posted.
    Model model;

private:
    std::mutex mutex_;
    std::map<std::thread::id, std::unique_ptr<Track>> tracks_;
};

} // namespace detail
} // namespace gecode
} // namespace wstr

#endif
