#include "gather.hpp"

#include <set>

#include <wstr/gecode.hpp>

#include "completion.hpp"

namespace fzn {
namespace {

using namespace Gecode;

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

    void remove_replaced() {
        std::set<Tag> tags(plan_.replaced.begin(), plan_.replaced.end());
        std::vector<const Equation *> weakened;
        for (const Equation *equation : plan_.weakened)
            if (tags.insert(*equation->tag).second) weakened.push_back(equation);
        // To kill a group takes a pass over all propagators, so they are put in one first.
        PropagatorGroup doomed;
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

    void post_network(IntVar total) {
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
        tables.post(model_, total);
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

Gathered gather(Reading &reading, bool branches, bool takes_all) {
    Model &model = *reading.model;
    if (reading.record.tables.empty() && reading.record.elements.empty()) return {};
    if (model.status() == SS_FAILED) return {};
    const Term goal{model.sign(), reading.objective};
    const Plan plan = make_plan(reading.record, survey(reading), {goal, branches, takes_all});
    if (plan.relation_count == 0) return {};

    std::unique_ptr<Model> twin = model.twin();
    Poster poster(*twin, reading.places, plan);
    poster.remove_replaced();
    // A term takes up to two propagators of Gecode's, and those do not count as other constraints.
    const size_t others = PropagatorGroup::all.size(*twin);
    const bool covers_model =
        plan.rest.empty() &&
        others <= 2 * plan.term_count + plan.weakened.size() + plan.relation_count / 4 + 1;
    const IntVar total = poster.post_total(goal);
    poster.post_network(total);
    if (branches) {
        // Slices of the total are slices of the objective only if there is no other term. One
        // slice gives most of the gain, and more could hold up the first solution for long.
        if (plan.rest.empty()) wstr::gecode::probe(*twin, total, wstr::gecode::Goal::minimize, 1);
        wstr::gecode::branch(*twin);
    }
    return {std::move(twin), plan.relation_count, plan.values.size(),
            plan.term_count, covers_model,        plan.has_soft_default};
}

} // namespace fzn
