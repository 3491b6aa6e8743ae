// Gecode's space for a FlatZinc model.

#ifndef FZN_WSTR_MODEL_HPP
#define FZN_WSTR_MODEL_HPP

#include <memory>
#include <unordered_map>

#include <gecode/flatzinc.hh>

#include "assignment.hpp"

namespace fzn {

class Model : public Gecode::FlatZinc::FlatZincSpace {
public:
    explicit Model(Gecode::Rnd &random) : FlatZincSpace(random) {}
    Model(Model &other)
        : FlatZincSpace(other), assignment(*this, other.assignment), is_refuted(other.is_refuted),
          witness_limits(other.witness_limits) {}
    Gecode::Space *copy() override { return new Model(*this); }

    // Gecode's restart engine ends once the root of its restarts has failed, but may then say that
    // it was only stopped. Asked to go on, it would crash or never return.
    bool master(const Gecode::MetaInfo &info) override {
        const bool restarts = FlatZincSpace::master(info);
        if (is_refuted && status() == Gecode::SS_FAILED) *is_refuted = true;
        return restarts;
    }

    // A clone of a stable space that can still be given branchers, and counts its own failures.
    std::unique_ptr<Model> twin() {
        std::unique_ptr<Model> twin(static_cast<Model *>(clone()));
        twin->iv_introduced = iv_introduced;
        twin->bv_introduced = bv_introduced;
        twin->sv_introduced = sv_introduced;
        twin->fv_introduced = fv_introduced;
        twin->afc_unshare();
        return twin;
    }

    // Forgets the variables that are not printed, here and in some twins. Each can then print with
    // the same printer, and be constrained by the others' solutions.
    void shrink(Gecode::FlatZinc::Printer &printer, const std::vector<Model *> &twins) {
        const Gecode::IntVarArgs integers(iv);
        const Gecode::BoolVarArgs booleans(bv);
        const Gecode::SetVarArgs sets(sv);
        const Gecode::FloatVarArgs floats(fv);
        shrinkArrays(printer);
        for (Model *twin : twins) {
            twin->select(twin->iv, integers, iv);
            twin->select(twin->bv, booleans, bv);
            twin->select(twin->sv, sets, sv);
            twin->select(twin->fv, floats, fv);
            twin->_optVar = _optVar;
        }
    }

    // Whether there are variables that only need some value, and do not make solutions differ.
    bool has_auxiliaries() const {
        for (const std::vector<bool> *flags : {&iv_introduced, &bv_introduced})
            for (size_t flag = 0; flag < flags->size(); flag += 2)
                if ((*flags)[flag] && !(*flags)[flag + 1]) return true;
        return false;
    }

    // For an integer objective: 1 if it is minimised, -1 if it is maximised. Otherwise 0.
    int sign() const { return method() == SAT || !optVarIsInt() ? 0 : method() == MIN ? 1 : -1; }

    // The least that sign() times the objective can be.
    int64_t bound() const {
        return sign() == 0 ? 0 : sign() > 0 ? iv[optVar()].min() : -iv[optVar()].max();
    }

    // Empty until the branchers are posted.
    Assignment assignment;
    // Set when a restart finds that no further solution is left. Clones share it.
    bool *is_refuted = nullptr;
    // What stops the search for the variables that are not printed. Clones share it.
    Gecode::Search::Stop *witness_limits = nullptr;

private:
    // Picks from `own` as `after` was picked from `before`.
    template <class Array, class Args>
    void select(Array &own, const Args &before, const Array &after) {
        std::unordered_map<const void *, int> places;
        for (int place = 0; place < before.size(); ++place) places[before[place].varimp()] = place;
        Args picked;
        for (const auto &variable : after) picked << own[places.at(variable.varimp())];
        own = Array(*this, picked);
    }
};

} // namespace fzn

#endif
