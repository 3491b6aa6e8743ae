// Internal to wstr/gecode.hpp: a network that follows the spaces of a search.
//
// Gecode clones a space at nearly every node, and a network is dear to clone but cheap to
// restore. So no space owns one, and a space remembers only a checkpoint. A depth-first search
// comes back to its spaces in the order that keeps their checkpoints good. A space whose
// checkpoint is gone, or is another network's, starts again from the root: its domains say all
// that the network needs to know.

#ifndef WSTR_GECODE_TRACK_HPP
#define WSTR_GECODE_TRACK_HPP

#include <tuple>
#include <vector>

#include "../../wstr.hpp"

namespace wstr {
namespace gecode {
namespace detail {

class Track;

// A space's checkpoint. The serial tells it from later ones at the same depth.
struct Position {
    const Track *track;
    size_t depth;
    uint64_t serial;
};

class Track {
public:
    // `root` is propagated.
    explicit Track(Network root)
        : network(std::move(root)), sizes(network.domain_sizes()), fine_costs(sizes.size()),
          root_bound(network.lower_bound()) {
        for (uint32_t variable = 0; variable < sizes.size(); ++variable) {
            columns.push_back(network.variable(variable));
            std::tie(fine_costs[variable], parts) = network.fine_costs(variable);
        }
        save();
    }

    // Goes back to a position and returns true, or else goes to the root.
    bool go_to(const Position &position) {
        const bool is_good = position.track == this && position.depth < path_.size() &&
                             path_[position.depth].serial == position.serial;
        path_.resize(is_good ? position.depth + 1 : 1);
        network.restore(path_.back().checkpoint);
        return is_good;
    }

    Position save() {
        path_.push_back({network.checkpoint(), ++last_serial_});
        return {this, path_.size() - 1, last_serial_};
    }

    Network network;
    // These three follow the network's changes. Fine costs count in `parts` of a unit.
    const Span<uint32_t> sizes;
    std::vector<Column> columns;
    std::vector<const Cost *> fine_costs;
    Cost parts = 1;
    const Cost root_bound;

private:
    struct Step {
        Checkpoint checkpoint;
        uint64_t serial;
    };
    std::vector<Step> path_;
    uint64_t last_serial_ = 0;
};

} // namespace detail
} // namespace gecode
} // namespace wstr

#endif
