// Internal to wstr/gecode.hpp: the branchers, on the variables and on the objective.

#ifndef WSTR_GECODE_BRANCHERS_HPP
#define WSTR_GECODE_BRANCHERS_HPP

#include <ostream>

#include "../discount.hpp"
#include "propagator.hpp"

namespace wstr {
namespace gecode {
namespace detail {

// Tries variable = value, and then variable != value.
class Decision : public Gecode::Choice {
public:
    Decision(const Gecode::Brancher &brancher, int variable, int value)
        : Choice(brancher, 2), variable(variable), value(value) {}
    void archive(Gecode::Archive &archive) const override {
        Choice::archive(archive);
        archive << variable << value;
    }

    const int variable, value;
};

// dom/wdeg with last conflict, and the value of least unary cost.
//
// After diffusion, unary costs tell which variables are all but decided. A value then counts for
// less the more of the gap its cost takes.
class TablesBrancher : public Gecode::Brancher {
public:
    TablesBrancher(Gecode::Home home, Link &link) : Brancher(home), link_(&link) {}
    TablesBrancher(Gecode::Space &home, TablesBrancher &other)
        : Brancher(home, other), link_(other.link_->in_clone(home)),
          first_open_(other.first_open_) {}
    Gecode::Actor *copy(Gecode::Space &home) override {
        return new (home) TablesBrancher(home, *this);
    }
    size_t dispose(Gecode::Space &home) override {
        Brancher::dispose(home);
        return sizeof *this;
    }

    bool status(const Gecode::Space &) const override {
        while (first_open_ < link_->views.size() && link_->views[first_open_].assigned())
            ++first_open_;
        return first_open_ < link_->views.size();
    }

    const Gecode::Choice *choice(Gecode::Space &) override {
        const Track &track = link_->reflect();
        Mirror &mirror = *link_->mirror;
        if (mirror.last_conflict >= 0 && link_->views[mirror.last_conflict].assigned())
            mirror.last_conflict = -1;
        const int variable =
            mirror.last_conflict >= 0 ? mirror.last_conflict : heaviest(mirror, track);
        return new Decision(*this, variable, cheapest_value(track, variable));
    }
    const Gecode::Choice *choice(const Gecode::Space &, Gecode::Archive &archive) override {
        int variable, value;
        archive >> variable >> value;
        return new Decision(*this, variable, value);
    }

    Gecode::ExecStatus commit(Gecode::Space &home, const Gecode::Choice &choice,
                              unsigned alternative) override {
        const Decision &decision = static_cast<const Decision &>(choice);
        IntView view = link_->views[decision.variable];
        link_->last_assigned = alternative == 0 ? decision.variable : -1;
        GECODE_ME_CHECK(alternative == 0 ? view.eq(home, decision.value)
                                         : view.nq(home, decision.value));
        return Gecode::ES_OK;
    }

    void print(const Gecode::Space &, const Gecode::Choice &choice, unsigned alternative,
               std::ostream &out) const override {
        const Decision &decision = static_cast<const Decision &>(choice);
        out << "x[" << decision.variable << (alternative == 0 ? "] = " : "] != ") << decision.value;
    }

private:
    // The variable with the most failures per value: those of its tables that still bind it to
    // another variable, and those of Gecode's other propagators.
    int heaviest(Mirror &mirror, const Track &track) const {
        const std::vector<std::vector<uint32_t>> &scopes = link_->shared->model.scopes;
        std::fill(mirror.scores.begin(), mirror.scores.end(), 0.0);
        for (size_t constraint = 0; constraint < scopes.size(); ++constraint) {
            int open = 0;
            for (uint32_t variable : scopes[constraint]) open += track.sizes[variable] > 1;
            if (open < 2) continue;
            for (uint32_t variable : scopes[constraint])
                mirror.scores[variable] += mirror.weights[constraint];
        }
        const bool discounts = mirror.diffuses(track);
        const wstr::detail::Discount discount(track.network, track.parts);
        int best = first_open_;
        double best_score = 0;
        for (int variable = first_open_; variable < link_->views.size(); ++variable) {
            const IntView view = link_->views[variable];
            if (view.assigned()) continue;
            const double others = view.degree() > 1 ? view.afc() - link_->failures : 0;
            const double size =
                discounts ? discounted_size(track, variable, discount) : view.size();
            const double score = (mirror.scores[variable] + std::max(others, 0.0)) / size;
            if (score > best_score) {
                best = variable;
                best_score = score;
            }
        }
        return best;
    }

    static double discounted_size(const Track &track, int variable,
                                  const wstr::detail::Discount &discount) {
        const Column &column = track.columns[variable];
        double size = 0;
        for (size_t value = 0; value < column.size; ++value)
            if (contains(column, value)) size += discount.of(track.fine_costs[variable][value]);
        return std::max(size, 1.0);
    }

    int cheapest_value(const Track &track, int variable) const {
        const std::vector<int> &values = link_->shared->model.values[variable];
        const Cost *costs = track.fine_costs[variable];
        Cost least = WSTR_FORBIDDEN;
        int best = link_->views[variable].min();
        size_t value = 0;
        for (Gecode::Int::ViewValues<IntView> kept(link_->views[variable]); kept(); ++kept) {
            while (values[value] < kept.val()) ++value;
            if (costs[value] < least) {
                least = costs[value];
                best = kept.val();
            }
        }
        return best;
    }

    Link *link_;
    mutable int first_open_ = 0;
};

// Tries the objective's values up to a limit, and then those past it. For maximising, the limit
// is on the objective's opposite.
class Probe : public Gecode::Choice {
public:
    Probe(const Gecode::Brancher &brancher, int limit) : Choice(brancher, 2), limit(limit) {}
    void archive(Gecode::Archive &archive) const override {
        Choice::archive(archive);
        archive << limit;
    }

    const int limit;
};

// Cuts the objective's range into ever wider slices, and offers the best first. `View` is IntView
// for minimising, and MinusView for maximising.
template <class View> class ProbeBrancher : public Gecode::Brancher {
public:
    ProbeBrancher(Gecode::Home home, IntView objective, int widest)
        : Brancher(home), objective_(objective), widest_(widest) {}
    ProbeBrancher(Gecode::Space &home, ProbeBrancher &other)
        : Brancher(home, other), widest_(other.widest_), width_(other.width_) {
        objective_.update(home, other.objective_);
    }
    Gecode::Actor *copy(Gecode::Space &home) override {
        return new (home) ProbeBrancher(home, *this);
    }
    size_t dispose(Gecode::Space &home) override {
        Brancher::dispose(home);
        return sizeof *this;
    }

    // A slice that is a good part of the range would be hardly easier to refute than all of it.
    bool status(const Gecode::Space &) const override {
        return width_ > 0 && width_ <= widest_ && width_ <= objective_.width() / 4;
    }

    const Gecode::Choice *choice(Gecode::Space &) override {
        return new Probe(*this, static_cast<int>(objective_.min() + width_ - 1));
    }
    const Gecode::Choice *choice(const Gecode::Space &, Gecode::Archive &archive) override {
        int limit;
        archive >> limit;
        return new Probe(*this, limit);
    }

    Gecode::ExecStatus commit(Gecode::Space &home, const Gecode::Choice &choice,
                              unsigned alternative) override {
        const int limit = static_cast<const Probe &>(choice).limit;
        width_ = alternative == 0 ? 0 : 8 * width_;
        GECODE_ME_CHECK(alternative == 0 ? objective_.lq(home, limit) : objective_.gr(home, limit));
        return Gecode::ES_OK;
    }

    void print(const Gecode::Space &, const Gecode::Choice &choice, unsigned alternative,
               std::ostream &out) const override {
        out << (std::is_same<View, IntView>::value ? "objective" : "-objective")
            << (alternative == 0 ? " <= " : " > ") << static_cast<const Probe &>(choice).limit;
    }

private:
    View objective_;
    int widest_;
    // That of the next slice, or 0 within one.
    int64_t width_ = 1;
};

} // namespace detail
} // namespace gecode
} // namespace wstr

#endif
