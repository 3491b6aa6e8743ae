#include "gather.hpp"

#include <set>

#include <wstr/gecode.hpp>

#include "completion.hpp"

namespace fzn {
namespace {

using namespace Gecode;

// As much as the library gives them by default.
constexpr uint64_t bytes_for_joins = uint64_t{2} << 30;
// The network holds nearly all of an objective if it has so many terms for each that it lacks.
constexpr size_t terms_per_other_term = 8;

std::vector<Facts> survey(const Reading &reading) {
    std::vector<Facts> facts(reading.places.size());
    for (size_t variable = 0; variable < facts.size(); ++variable) {
        const Place place = reading.places[variable];
        Facts &found = facts[variable];
        if (place.kind == Place::integer) {
            const IntVar integer = reading.model->iv[place.number];
            for (IntVarRanges range(integer); range(); ++range)
                found.domain.add_range(range.min(), range.max());
            found.degree = integer.degree();
        } else if (place.kind == Place::boolean) {
            const BoolVar boolean = reading.model->bv[place.number];
            found.domain.add_range(boolean.min(), boolean.max());
            found.degree = boolean.degree();
        } else {
            found.domain.add_range(place.number, place.number);
        }
    }
    for (size_t rank = reading.searched.size(); rank-- > 0;)
        for (Var variable : reading.searched[rank]) facts[variable].rank = static_cast<int>(rank);
    return facts;
}

int to_int(double value) {
    if (std::abs(value) > Int::Limits::max)
        throw std::overflow_error("the costs do not fit Gecode's integers");
    return static_cast<int>(value);
}

// Carries out a plan in a twin.
class Poster {
public:
    Poster(Model &model, const std::vector<Place> &places, const Plan &plan)
        : model_(model), places_(places), plan_(plan) {}

    // Twins may share their propagators' groups, so all of them must use the same `doomed`.
    void remove_replaced(PropagatorGroup doomed) {
        std::set<Tag> tags(plan_.replaced.begin(), plan_.replaced.end());
        std::vector<const Equation *> weakened;
        for (const Equation *equation : plan_.weakened)
            if (tags.insert(*equation->tag).second) weakened.push_back(equation);
        // To kill a group takes a pass over all propagators, so they are put in one first.
        for (Propagators each(model_, PropagatorGroup::all); each(); ++each)
            if (tags.count(each.propagator().group().id()))
                doomed.move(model_, const_cast<Propagator &>(each.propagator()));
        doomed.kill(model_);
        for (const Equation *equation : weakened) post_sum(equation->terms, equation->constant);
    }

    // Returns the variable for the network's total, which it ties to the goal.
    IntVar post_total(Term goal) {
        if (plan_.term_count == 0) return IntVar(model_, 0, 0);
        std::vector<Term> terms = plan_.rest;
        terms.push_back({-goal.coefficient, goal.variable});
        double room = -static_cast<double>(plan_.constant);
        for (const Term &term : terms) {
            const IntVar variable = integer(term.variable);
            room -= static_cast<double>(term.coefficient) *
                    (term.coefficient > 0 ? variable.min() : variable.max());
        }
        // The margin is for the rounding of `room`.
        const double greatest = std::min<double>(plan_.greatest_total, std::max(room, 0.0) + 1e6);
        const IntVar total(model_, 0, to_int(greatest));
        post_sum(terms, -plan_.constant, {total});
        return total;
    }

    void post_network(IntVar total, const wstr::Search &limits) {
        for (const auto &completion : plan_.completions) {
            const IntVarArgs scope = integers(completion->relation.scope);
            if (!model_.failed()) new (model_) Completer(model_, scope, completion);
        }
        wstr::gecode::SoftTables tables;
        for (const auto &[variable, values] : plan_.values)
            tables.set_values(integer(variable), IntSet(IntArgs(values)));
        for (const CostTable &table : plan_.tables) tables.add(integers(table.scope), table.table);
        // The tighter the total, the more rows are dropped for good.
        model_.status();
        tables.set_limits(limits);
        // Diffusion is held back until this twin's first turn.
        limits.cancel();
        tables.post(model_, total);
        limits.clear_cancel();
    }

private:
    void post_sum(const std::vector<Term> &terms, int64_t constant, IntVarArgs variables = {}) {
        IntArgs coefficients = IntArgs::create(variables.size(), 1, 0);
        for (const Term &term : terms) {
            coefficients << to_int(term.coefficient);
            variables << integer(term.variable);
        }
        linear(model_, coefficients, variables, IRT_EQ, to_int(constant), IPL_BND);
    }

    IntVar integer(Var variable) {
        const Place place = places_[variable];
        if (place.kind == Place::integer) return model_.iv[place.number];
        if (place.kind == Place::literal) return IntVar(model_, place.number, place.number);
        const auto [entry, is_new] = twins_.try_emplace(variable);
        if (is_new) {
            const BoolVar boolean = model_.bv[place.number];
            entry->second = IntVar(model_, boolean.min(), boolean.max());
            channel(model_, boolean, entry->second);
        }
        return entry->second;
    }

    IntVarArgs integers(const std::vector<Var> &scope) {
        IntVarArgs all;
        for (Var variable : scope) all << integer(variable);
        return all;
    }

    Model &model_;
    const std::vector<Place> &places_;
    const Plan &plan_;
    // An integer variable for each Boolean one.
    std::map<Var, IntVar> twins_;
};

} // namespace

Gathered gather(Reading &reading, bool branches, bool takes_all, Deadline &deadline) {
    Model &model = *reading.model;
    if (reading.record.tables.empty() && reading.record.elements.empty()) return {};
    if (model.status() == SS_FAILED) return {};
    const Term goal{model.sign(), reading.objective};
    const Plan plan =
        make_plan(reading.record, reading.checker, survey(reading), {goal, branches, takes_all});
    if (plan.relation_count == 0) return {};

    Gathered gathered{nullptr,         nullptr, plan.relation_count,  plan.values.size(),
                      plan.term_count, false,   plan.has_soft_default};
    // Ceilings on the total say little of an objective that has many other terms.
    const bool has_most_terms = terms_per_other_term * plan.rest.size() <= plan.term_count;
    const bool probes = branches && has_most_terms && plan.term_count > 0;
    const PropagatorGroup doomed;
    const auto make_twin = [&](bool dives) {
        std::unique_ptr<Model> twin = model.twin();
        Poster poster(*twin, reading.places, plan);
        poster.remove_replaced(doomed);
        // A term takes up to two propagators of Gecode's, and a function or a tie one. Those do not
        // count as other constraints.
        const size_t own = std::max(2 * plan.term_count, plan.function_count) + plan.tie_count +
                           plan.weakened.size();
        gathered.covers_model =
            has_most_terms && PropagatorGroup::all.size(*twin) <= own + plan.relation_count / 4 + 1;
        const IntVar total = poster.post_total(goal);
        poster.post_network(total, deadline.limits(dives ? 0 : bytes_for_joins));
        if (probes && !dives) wstr::gecode::probe(*twin, total);
        if (branches) wstr::gecode::branch(*twin);
        return twin;
    };
    gathered.model = make_twin(false);
    if (probes) gathered.diver = make_twin(true);
    return gathered;
}

} // namespace fzn
