// Internal to wstr/gecode.hpp: the branchers, on the variables and on the objective.

#ifndef WSTR_GECODE_BRANCHERS_HPP
#define WSTR_GECODE_BRANCHERS_HPP

#include <ostream>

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

// Follows the network's suggestions of a variable and a value.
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
        const Suggestion next = link_->suggest();
        if (!next.has_variable())
            return new Decision(*this, first_open_, link_->views[first_open_].min());
        return new Decision(*this, static_cast<int>(next.variable),
                            link_->shared->model.values[next.variable][next.value]);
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
    Link *link_;
    mutable int first_open_ = 0;
};

// Tries the totals below a ceiling, and then the others. `limit` is that ceiling less the shift.
class Probe : public Gecode::Choice {
public:
    Probe(const Gecode::Brancher &brancher, int limit) : Choice(brancher, 2), limit(limit) {}
    void archive(Gecode::Archive &archive) const override {
        Choice::archive(archive);
        archive << limit;
    }

    const int limit;
};

// Follows the network's ceilings, until it suggests none. It may be posted before the tables.
class ProbeBrancher : public Gecode::Brancher {
public:
    ProbeBrancher(Gecode::Home home, IntView objective, int sign, int widest)
        : Brancher(home), objective_(objective), sign_(sign), widest_(widest) {}
    ProbeBrancher(Gecode::Space &home, ProbeBrancher &other)
        : Brancher(home, other), sign_(other.sign_), widest_(other.widest_), limit_(other.limit_) {
        objective_.update(home, other.objective_);
    }
    Gecode::Actor *copy(Gecode::Space &home) override {
        return new (home) ProbeBrancher(home, *this);
    }
    size_t dispose(Gecode::Space &home) override {
        Brancher::dispose(home);
        return sizeof *this;
    }

    bool status(const Gecode::Space &home) const override {
        Link *const link = tables(home);
        if (!link) return false;
        const Suggestion next = link->suggest();
        if (!next.has_ceiling() || next.ceiling - link->floor() > widest_) return false;
        limit_ = static_cast<int>(next.ceiling - link->shared->model.shift);
        return true;
    }

    const Gecode::Choice *choice(Gecode::Space &) override { return new Probe(*this, limit_); }
    const Gecode::Choice *choice(const Gecode::Space &, Gecode::Archive &archive) override {
        int limit;
        archive >> limit;
        return new Probe(*this, limit);
    }

    Gecode::ExecStatus commit(Gecode::Space &home, const Gecode::Choice &choice,
                              unsigned alternative) override {
        Link &link = *tables(home);
        const Cost ceiling = static_cast<const Probe &>(choice).limit + link.shared->model.shift;
        GECODE_ME_CHECK(alternative == 0 ? link.keep_below(home, ceiling)
                                         : link.keep_from(home, ceiling));
        return Gecode::ES_OK;
    }

    void print(const Gecode::Space &, const Gecode::Choice &choice, unsigned alternative,
               std::ostream &out) const override {
        out << (sign_ > 0 ? "total" : "-total") << (alternative == 0 ? " < " : " >= ")
            << static_cast<const Probe &>(choice).limit;
    }

private:
    // Of the sets with the same goal: the one whose total is the objective, or else the first.
    Link *tables(const Gecode::Space &home) const {
        Link *first = nullptr;
        for (const auto &each : links_in(home)) {
            if (each.second->shared->model.sign != sign_) continue;
            if (each.second->objective.varimp() == objective_.varimp()) return each.second;
            if (!first) first = each.second;
        }
        return first;
    }

    IntView objective_;
    int sign_, widest_;
    // That of the choice which status() has found.
    mutable int limit_ = 0;
};

} // namespace detail
} // namespace gecode
} // namespace wstr

#endif
