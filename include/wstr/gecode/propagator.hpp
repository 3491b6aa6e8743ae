// Internal to wstr/gecode.hpp: the propagator, and the state that it shares with the branchers.

#ifndef WSTR_GECODE_PROPAGATOR_HPP
#define WSTR_GECODE_PROPAGATOR_HPP

#include <algorithm>

#include <gecode/int.hh>

#include "track.hpp"

namespace wstr {
namespace gecode {
namespace detail {

using Gecode::Int::IntView;

// One space's side of the tables.
class Link : public Gecode::LocalObject {
public:
    Link(Gecode::Home home, const Gecode::IntVarArgs &variables, Gecode::IntVar total, Model model)
        : LocalObject(home), views(home, variables), objective(total),
          shared(std::make_shared<Shared>(std::move(model))) {
        home.notice(*this, Gecode::AP_DISPOSE);
        for (IntView view : views) prices_objective_ |= view.varimp() == objective.varimp();
    }
    Link(Gecode::Space &home, Link &other)
        : LocalObject(home, other), shared(other.shared), position_(other.position_),
          prices_objective_(other.prices_objective_) {
        views.update(home, other.views);
        objective.update(home, other.objective);
    }
    Gecode::Actor *copy(Gecode::Space &home) override { return new (home) Link(home, *this); }
    size_t dispose(Gecode::Space &home) override {
        home.ignore(*this, Gecode::AP_DISPOSE);
        shared.~shared_ptr();
        return sizeof *this;
    }
    Link *in_clone(Gecode::Space &home) { return static_cast<Link *>(fwd(home)); }

    // Propagates the root that every network starts from. Returns false on a conflict. This is for
    // the space in which the tables are posted, since all others lie within it.
    bool start(Gecode::Space &home) {
        Network &root = shared->model.root;
        root.tighten(upper_bound());
        for (int variable = 0; variable < views.size(); ++variable) reflect_domain(root, variable);
        const Checkpoint before = root.checkpoint();
        if (!run(root) || !remove(home, root.removals_since(before))) return false;
        root.commit();
        return true;
    }

    Gecode::ExecStatus propagate(Gecode::Space &home) {
        Track &track = shared->track(position_.track);
        reflect(track);
        Network &network = track.network;
        if (!run(network) || !remove(home, network.removals_since(track.last_checkpoint())))
            return Gecode::ES_FAILED;
        position_ = track.save();
        const bool is_complete = views.assigned();
        if (is_complete) GECODE_ME_CHECK(keep_below(home, network.lower_bound() + 1));
        GECODE_ME_CHECK(keep_from(home, network.floor()));
        // It is never subsumed, so that a branching can find the tables in any clone.
        return prices_objective_ && !is_complete ? Gecode::ES_NOFIX : Gecode::ES_FIX;
    }

    // A network that has to catch up may find out more than this space knows. It may then suggest
    // nothing, though some variables are open here.
    Suggestion suggest() {
        Track &track = shared->track(position_.track);
        if (reflect(track) || run(track.network)) return track.network.suggest();
        return {WSTR_NO_VARIABLE, 0, WSTR_FORBIDDEN};
    }

    // The objective's bounds, in the network's terms: its total lies in [floor, upper_bound).
    Cost floor() const { return total(shared->model.sign > 0 ? objective.min() : objective.max()); }
    Cost upper_bound() const {
        const int worst = shared->model.sign > 0 ? objective.max() : objective.min();
        return std::max<Cost>(0, total(worst) + 1);
    }
    Gecode::ModEvent keep_from(Gecode::Space &home, Cost floor) {
        const long long best = floor - shared->model.shift;
        return shared->model.sign > 0 ? objective.gq(home, best) : objective.lq(home, -best);
    }
    Gecode::ModEvent keep_below(Gecode::Space &home, Cost ceiling) {
        const long long limit = ceiling - shared->model.shift;
        return shared->model.sign > 0 ? objective.le(home, limit) : objective.gr(home, -limit);
    }

    Gecode::ViewArray<IntView> views;
    IntView objective;
    std::shared_ptr<Shared> shared;

private:
    Cost total(Cost value) const { return shared->model.sign * value + shared->model.shift; }

    // With an effort as small as a node's, joins take one step at a time. Between two steps the
    // engine gets to ask its Search::Stop.
    bool run(Network &network) const {
        if (shared->model.is_adaptive) network.set_effort(1000);
        return network.propagate();
    }

    // Makes a network agree with this space, short of propagating it, and returns whether it did
    // so at this space's checkpoint already. A domain here is within the one at that checkpoint and
    // at the root, so equal sizes mean equal domains.
    bool reflect(Track &track) const {
        Network &network = track.network;
        bool agrees = track.go_to(position_) && upper_bound() >= network.upper_bound();
        network.tighten(upper_bound());
        if (floor() > network.floor()) network.raise_floor(floor());
        for (int variable = 0; variable < views.size(); ++variable) {
            if (views[variable].size() == track.sizes[variable]) continue;
            reflect_domain(network, variable);
            agrees = false;
        }
        return agrees;
    }

    // The network learns from the fate of the value that it has suggested. So of two values, it is
    // told both which has gone and which is left.
    void reflect_domain(Network &network, int variable) const {
        const std::vector<int> &values = shared->model.values[variable];
        const IntView view = views[variable];
        if (!view.assigned() || network.domain_sizes()[variable] == 2) {
            const Column column = network.variable(variable);
            Gecode::Int::ViewRanges<IntView> range(view);
            for (uint32_t value = 0; value < values.size(); ++value) {
                while (range() && range.max() < values[value]) ++range;
                const bool is_gone = !range() || values[value] < range.min();
                if (is_gone && contains(column, value)) network.remove(variable, value);
            }
        }
        if (!view.assigned()) return;
        const auto found = std::lower_bound(values.begin(), values.end(), view.val());
        network.assign(variable, static_cast<uint32_t>(found - values.begin()));
    }

    // Returns false if a domain is wiped out.
    bool remove(Gecode::Space &home, Span<RemovedValue> removals) {
        Gecode::Region region;
        int *const integers = region.alloc<int>(static_cast<unsigned long>(removals.size()));
        for (size_t next = 0; next < removals.size();) {
            const uint32_t variable = removals[next].variable;
            int count = 0;
            for (; next < removals.size() && removals[next].variable == variable; ++next)
                integers[count++] = shared->model.values[variable][removals[next].value];
            Gecode::Iter::Values::Array gone(integers, count);
            if (Gecode::me_failed(views[variable].minus_v(home, gone, false))) return false;
        }
        return true;
    }

    Position position_{};
    // Whether the objective is one of the tables' variables too.
    bool prices_objective_ = false;
};

// Keeps the objective equal to the total cost of all the tables.
class TablesPropagator : public Gecode::Propagator {
public:
    TablesPropagator(Gecode::Home home, Link &link) : Propagator(home), link_(&link) {
        // How much cost moves depends on the order of events, so a recomputed space may differ.
        home.notice(*this, Gecode::AP_WEAKLY);
        link.views.subscribe(home, *this, Gecode::Int::PC_INT_DOM);
        link.objective.subscribe(home, *this, Gecode::Int::PC_INT_BND);
        reschedule(home);
    }
    TablesPropagator(Gecode::Space &home, TablesPropagator &other)
        : Propagator(home, other), link_(other.link_->in_clone(home)) {}
    Gecode::Actor *copy(Gecode::Space &home) override {
        return new (home) TablesPropagator(home, *this);
    }
    size_t dispose(Gecode::Space &home) override {
        home.ignore(*this, Gecode::AP_WEAKLY);
        link_->views.cancel(home, *this, Gecode::Int::PC_INT_DOM);
        link_->objective.cancel(home, *this, Gecode::Int::PC_INT_BND);
        Propagator::dispose(home);
        return sizeof *this;
    }

    // Dear, so that cheaper propagators reach their fixpoint first.
    Gecode::PropCost cost(const Gecode::Space &, const Gecode::ModEventDelta &) const override {
        return Gecode::PropCost::crazy(Gecode::PropCost::HI, link_->views.size());
    }
    void reschedule(Gecode::Space &home) override {
        IntView::schedule(home, *this, Gecode::Int::ME_INT_DOM);
    }

    Gecode::ExecStatus propagate(Gecode::Space &home, const Gecode::ModEventDelta &) override {
        return link_->propagate(home);
    }

    Link &link() const { return *link_; }

private:
    Link *link_;
};

// The sets of tables in a space, in the order of their posting.
inline std::map<unsigned, Link *> links_in(const Gecode::Space &home) {
    std::map<unsigned, Link *> links;
    for (Gecode::Propagators each(home, Gecode::PropagatorGroup::all); each(); ++each)
        if (const auto *tables = dynamic_cast<const TablesPropagator *>(&each.propagator()))
            links[tables->id()] = &tables->link();
    return links;
}

} // namespace detail
} // namespace gecode
} // namespace wstr

#endif
