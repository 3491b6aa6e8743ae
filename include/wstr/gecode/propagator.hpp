// Internal to wstr/gecode.hpp: the propagator, and the state that it shares with the brancher.

#ifndef WSTR_GECODE_PROPAGATOR_HPP
#define WSTR_GECODE_PROPAGATOR_HPP

#include <algorithm>

#include <gecode/int.hh>

#include "mirror.hpp"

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
    }
    Link(Gecode::Space &home, Link &other)
        : LocalObject(home, other), shared(other.shared), mirror(other.mirror),
          position(other.position), last_assigned(other.last_assigned), failures(other.failures) {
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
    bool start() {
        Network &root = shared->model.root;
        root.tighten(upper_bound());
        for (int variable = 0; variable < views.size(); ++variable)
            reflect_domain(root, root.variable(variable), variable);
        return root.propagate();
    }

    // Makes one of the thread's networks agree with this space, short of propagating it. A domain
    // here is within the one at `position`, so there equal sizes mean equal domains.
    Track &reflect() {
        mirror = &shared->mirror(mirror);
        const Cost upper = upper_bound();
        Track &track = mirror->track_for(upper);
        const bool is_within = track.go_to(position);
        track.network.tighten(upper);
        for (int variable = 0; variable < views.size(); ++variable)
            if (!is_within || views[variable].size() != track.sizes[variable])
                reflect_domain(track.network, track.columns[variable], variable);
        return track;
    }

    // What the network's total must stay below.
    Cost upper_bound() const {
        const Model &model = shared->model;
        const Cost worst = model.sign > 0 ? objective.max() : -objective.min();
        return std::max<Cost>(0, worst + model.shift + 1);
    }

    Gecode::ViewArray<IntView> views;
    IntView objective;
    std::shared_ptr<Shared> shared;
    // That of the thread that was here last, if any was.
    Mirror *mirror = nullptr;
    Position position{};
    // The variable that the brancher has just assigned, or -1.
    int last_assigned = -1;
    // The propagator's AFC, which Gecode counts on every one of the variables.
    double failures = 0;

private:
    void reflect_domain(Network &network, const Column &column, int variable) const {
        const std::vector<int> &values = shared->model.values[variable];
        if (views[variable].assigned()) {
            const auto found =
                std::lower_bound(values.begin(), values.end(), views[variable].val());
            network.assign(variable, static_cast<uint32_t>(found - values.begin()));
            return;
        }
        Gecode::Int::ViewRanges<IntView> range(views[variable]);
        for (uint32_t value = 0; value < values.size(); ++value) {
            while (range() && range.max() < values[value]) ++range;
            const bool is_gone = !range() || values[value] < range.min();
            if (is_gone && contains(column, value)) network.remove(variable, value);
        }
    }
};

// The integers in a network variable's domain, as a value iterator of Gecode's.
class ColumnValues {
public:
    ColumnValues(const Column &column, const std::vector<int> &values)
        : column_(column), values_(values) {
        skip_removed();
    }
    bool operator()() const { return value_ < column_.size; }
    int val() const { return values_[value_]; }
    void operator++() {
        ++value_;
        skip_removed();
    }

private:
    void skip_removed() {
        while (value_ < column_.size && !contains(column_, value_)) ++value_;
    }

    const Column &column_;
    const std::vector<int> &values_;
    size_t value_ = 0;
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
        Track &track = link_->reflect();
        if (!track.network.propagate()) {
            Mirror &mirror = *link_->mirror;
            const uint32_t culprit = track.network.failed_constraint();
            if (culprit != WSTR_NO_CONSTRAINT) ++mirror.weights[culprit];
            if (link_->last_assigned >= 0) mirror.last_conflict = link_->last_assigned;
            return Gecode::ES_FAILED;
        }
        link_->position = track.save();
        link_->failures = afc();

        bool is_complete = true, prices_objective = false;
        for (int variable = 0; variable < link_->views.size(); ++variable) {
            IntView view = link_->views[variable];
            is_complete &= track.sizes[variable] == 1;
            prices_objective |= view.varimp() == link_->objective.varimp();
            if (view.size() == track.sizes[variable]) continue;
            ColumnValues kept(track.columns[variable], link_->shared->model.values[variable]);
            GECODE_ME_CHECK(view.narrow_v(home, kept, false));
        }
        const Model &model = link_->shared->model;
        const long long best = model.sign * (track.network.lower_bound() - model.shift);
        IntView objective = link_->objective;
        GECODE_ME_CHECK(is_complete      ? objective.eq(home, best)
                        : model.sign > 0 ? objective.gq(home, best)
                                         : objective.lq(home, best));
        // It is never subsumed, so that a branching can find the tables in any clone.
        return prices_objective && !is_complete ? Gecode::ES_NOFIX : Gecode::ES_FIX;
    }

    Link &link() const { return *link_; }

private:
    Link *link_;
};

} // namespace detail
} // namespace gecode
} // namespace wstr

#endif
