// Internal to wstr/gecode.hpp: the network that follows the spaces of a search.
//
// Gecode clones a space at nearly every node, and a network is dear to clone but cheap to
// restore. So no space owns one. Each thread has a single network, its mirror, and a space
// remembers only a checkpoint in it. A depth-first search comes back to its spaces in the
// order that keeps their checkpoints good. A space whose checkpoint is gone, or is another
// thread's, starts again from the root: its domains say all that the network needs to know.

#ifndef WSTR_GECODE_MIRROR_HPP
#define WSTR_GECODE_MIRROR_HPP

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
    explicit Model(wstr_method method, wstr_kernel kernel) : root(method, kernel) {}

    Network root;
    // Per variable: the integer that each of its values stands for, in rising order.
    std::vector<std::vector<int>> values;
    // Per constraint: its distinct variables.
    std::vector<std::vector<uint32_t>> scopes;
};

class Mirror;

// A space's checkpoint. The serial tells it from later ones at the same depth.
struct Position {
    Mirror *mirror;
    size_t depth;
    uint64_t serial;
};

// One thread's network, and what that thread has learnt from its conflicts.
class Mirror {
public:
    explicit Mirror(const Model &model)
        : thread(std::this_thread::get_id()), network(model.root.clone()),
          sizes(network.domain_sizes()), weights(model.scopes.size(), 1.0),
          scores(model.values.size()) {
        for (uint32_t variable = 0; variable < sizes.size(); ++variable)
            columns.push_back(network.variable(variable));
        save();
    }

    // Goes back to a position if it is still to be had, and else to the root.
    void go_to(const Position &position) {
        const bool is_good = position.mirror == this && position.depth < path_.size() &&
                             path_[position.depth].serial == position.serial;
        path_.resize(is_good ? position.depth + 1 : 1);
        network.restore(path_.back().checkpoint);
    }

    Position save() {
        path_.push_back({network.checkpoint(), ++last_serial_});
        return {this, path_.size() - 1, last_serial_};
    }

    const std::thread::id thread;
    Network network;
    // These two follow the network's changes.
    const Span<uint32_t> sizes;
    std::vector<Column> columns;
    // Per constraint: one more than the conflicts that it has caused.
    std::vector<double> weights;
    // The variable whose assignment failed last, or -1.
    int last_conflict = -1;
    // Scratch memory for the brancher, per variable.
    std::vector<double> scores;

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

    // The calling thread's mirror, taken to a position. No other thread ever touches it.
    Mirror &mirror_at(const Position &position) {
        const bool is_ours =
            position.mirror && position.mirror->thread == std::this_thread::get_id();
        Mirror &mirror = is_ours ? *position.mirror : own_mirror();
        mirror.go_to(position);
        return mirror;
    }

    const Model model;

private:
    Mirror &own_mirror() {
        const std::lock_guard<std::mutex> lock(mutex_);
        std::unique_ptr<Mirror> &mirror = mirrors_[std::this_thread::get_id()];
        if (!mirror) mirror.reset(new Mirror(model));
        return *mirror;
    }

    std::mutex mutex_;
    std::map<std::thread::id, std::unique_ptr<Mirror>> mirrors_;
};

} // namespace detail
} // namespace gecode
} // namespace wstr

#endif
