// The last brancher, which finds some value for each variable that the search has left open.
//
// Gecode has one for this too. But it passes over the variables that the file calls defined, and so
// can report a solution that is none. It also forgets the values, and ignores every limit.

#ifndef FZN_WSTR_WITNESS_HPP
#define FZN_WSTR_WITNESS_HPP

#include <cstring>
#include <typeinfo>

#include "model.hpp"

namespace fzn {

class Witness : public Gecode::Brancher {
public:
    // After all other branchers, and before the model is shrunk.
    static void post(Model &model) {
        using namespace Gecode;
        if (model.failed()) return;
        BrancherGroup replaced;
        for (Branchers each(model, BrancherGroup::all); each(); ++each)
            if (std::strstr(typeid(each.brancher()).name(), "AuxVarBrancher"))
                replaced.move(model, const_cast<Brancher &>(each.brancher()));
        replaced.kill(model);
        model.assignment = Assignment(model.iv, model.bv);
        new (model) Witness(model);
    }

    bool status(const Gecode::Space &home) const override {
        const Model &model = static_cast<const Model &>(home);
        return !is_done_ && !(model.assignment.is_complete() && model.sv_aux.assigned() &&
                              model.fv_aux.assigned());
    }

    // One alternative, since more values would only repeat the solution that is printed.
    const Gecode::Choice *choice(Gecode::Space &home) override {
        is_done_ = true;
        Model &model = static_cast<Model &>(home);
        const std::unique_ptr<Model> found = complete(model);
        if (found) model.assignment.adopt(found->assignment);
        return new Verdict(*this, found != nullptr);
    }
    const Gecode::Choice *choice(const Gecode::Space &, Gecode::Archive &archive) override {
        bool exists;
        archive >> exists;
        return new Verdict(*this, exists);
    }
    Gecode::ExecStatus commit(Gecode::Space &, const Gecode::Choice &choice, unsigned) override {
        return static_cast<const Verdict &>(choice).exists ? Gecode::ES_OK : Gecode::ES_FAILED;
    }

    Gecode::Actor *copy(Gecode::Space &home) override { return new (home) Witness(home, *this); }
    size_t dispose(Gecode::Space &) override { return sizeof *this; }

private:
    struct Verdict : Gecode::Choice {
        Verdict(const Brancher &brancher, bool exists) : Choice(brancher, 1), exists(exists) {}
        void archive(Gecode::Archive &archive) const override {
            Choice::archive(archive);
            archive << exists;
        }
        const bool exists;
    };

    explicit Witness(Gecode::Home home) : Brancher(home) {}
    Witness(Gecode::Space &home, Witness &other)
        : Brancher(home, other), is_done_(other.is_done_) {}

    static std::unique_ptr<Model> complete(Model &model) {
        using namespace Gecode;
        Model &rest = *static_cast<Model *>(model.clone());
        const double decay = rest.afc_decay();
        branch(rest, rest.iv_aux, INT_VAR_AFC_SIZE_MAX(decay), INT_VAL_MIN());
        branch(rest, rest.bv_aux, BOOL_VAR_AFC_MAX(decay), BOOL_VAL_MIN());
        branch(rest, rest.sv_aux, SET_VAR_AFC_SIZE_MAX(decay), SET_VAL_MIN_INC());
        branch(rest, rest.fv_aux, FLOAT_VAR_SIZE_MIN(), FLOAT_VAL_SPLIT_MIN());
        branch(rest, rest.assignment.open_booleans(), BOOL_VAR_NONE(), BOOL_VAL_MIN());
        branch(rest, rest.assignment.open_integers(), INT_VAR_SIZE_MIN(), INT_VAL_SPLIT_MIN());
        rest.needAuxVars = false;
        Search::Options options;
        options.clone = false;
        options.stop = model.witness_limits;
        return std::unique_ptr<Model>(dfs(&rest, options));
    }

    bool is_done_ = false;
};

} // namespace fzn

#endif
