#include "guard.hpp"

#include <unordered_set>

namespace fzn {
namespace {

using namespace Gecode;
using FlatZinc::ConExpr;
using FlatZinc::FlatZincSpace;
using FlatZinc::AST::Node;

bool has(const std::string &name, const char *part) { return name.find(part) != std::string::npos; }

IntVar copy_of(Space &home, IntVar original) {
    const IntVar copy(home, original.min(), original.max());
    rel(home, copy, IRT_EQ, original, IPL_DOM);
    return copy;
}

BoolVar copy_of(Space &home, BoolVar original) {
    const BoolVar copy(home, 0, 1);
    rel(home, copy, IRT_EQ, original);
    return copy;
}

SetVar copy_of(Space &home, SetVar original) {
    SetVarLubRanges bound(original);
    const SetVar copy(home, IntSet::empty, IntSet(bound));
    rel(home, copy, SRT_EQ, original);
    return copy;
}

// While it lives, no variable of one of the space's arrays stands twice in a call. Gecode's
// interpreter finds variables by their places, so the array is swapped for one with copies in it.
template <class Array> class Unshared {
public:
    Unshared(Space &home, Array &array, bool (Node::*is_of_array)(), const ConExpr &call)
        : array_(array), whole_(array) {
        collect(call.args, is_of_array);
        typename ArrayTraits<Array>::ArgsType variables;
        std::unordered_set<const void *> seen;
        for (const Use &use : uses_) {
            const auto variable = whole_[use.place];
            const bool is_first = seen.insert(variable.varimp()).second;
            variables << (is_first ? variable : copy_of(home, variable));
        }
        if (seen.size() == uses_.size()) return;
        array_ = Array(home, variables);
        for (size_t use = 0; use < uses_.size(); ++use) uses_[use].node->i = static_cast<int>(use);
    }
    Unshared(const Unshared &) = delete;
    ~Unshared() {
        array_ = whole_;
        for (const Use &use : uses_) use.node->i = use.place;
    }

private:
    struct Use {
        FlatZinc::AST::Var *node;
        int place;
    };

    void collect(Node *node, bool (Node::*is_of_array)()) {
        if ((node->*is_of_array)()) {
            auto *variable = static_cast<FlatZinc::AST::Var *>(node);
            uses_.push_back({variable, variable->i});
        } else if (node->isArray()) {
            for (Node *member : node->getArray()->a) collect(member, is_of_array);
        }
    }

    Array &array_;
    const Array whole_;
    std::vector<Use> uses_;
};

// Many propagators are wrong, or refuse, if a variable stands twice. These are written for it, and
// would be weaker or slower on copies.
bool takes_repeats(const std::string &name) {
    for (const char *part : {"_lin_", "int_eq", "int_ne", "int_le", "int_lt", "int_times",
                             "bool2int", "bool_clause", "int_element", "bool_element"})
        if (has(name, part)) return true;
    return false;
}

// Gecode 6.2 inverts its test of divisibility in a reified disequation over Booleans. So this
// posts the equation, with the opposite truth. Returns false for any other kind of sum.
bool post_boolean_disequation(FlatZincSpace &space, const ConExpr &call, bool is_half_reified) {
    int lone_integer;
    if (!space.isBoolArray(call[1], lone_integer) || lone_integer != -1) return false;
    const BoolVar is_equal(space, 0, 1);
    rel(space, is_equal, IRT_NQ, space.arg2BoolVar(call[3]));
    const Reify reify(is_equal, is_half_reified ? RM_PMI : RM_EQV);
    const IntArgs factors = space.arg2intargs(call[0]);
    const BoolVarArgs terms = space.arg2boolvarargs(call[1]);
    if (int constant; call[2]->isInt(constant))
        linear(space, factors, terms, IRT_EQ, constant, reify);
    else
        linear(space, factors, terms, IRT_EQ, space.arg2IntVar(call[2]), reify);
    return true;
}

// Before 6.4, Gecode's propagator for this can loop for ever. Batcher's merge exchange network
// decides the sorted values from the others, and a permutation prunes the other way.
void post_sort(Space &home, const IntVarArgs &values, const IntVarArgs &sorted) {
    const int size = values.size();
    if (sorted.size() != size) throw FlatZinc::Error("sort", "the arrays differ in length");
    if (size == 0) return;
    IntVarArgs wires = values;
    for (int run = 1; run < size; run *= 2) {
        for (int gap = run; gap > 0; gap /= 2) {
            for (int low = gap % run; low + gap < size; ++low) {
                const int high = low + gap;
                if ((low - gap % run) / gap % 2 || low / (2 * run) != high / (2 * run)) continue;
                const IntVar one = wires[low], other = wires[high];
                wires[low] = expr(home, min(one, other));
                wires[high] = expr(home, max(one, other));
            }
        }
    }
    const IntVarArgs places(home, size, 0, size - 1);
    distinct(home, places, IPL_BND);
    rel(home, sorted, IRT_LQ);
    for (int place = 0; place < size; ++place) {
        rel(home, wires[place], IRT_EQ, sorted[place], IPL_DOM);
        element(home, sorted, places[place], values[place], IPL_BND);
    }
}

// Gecode's domain-consistent propagator for global_cardinality loses solutions.
void weaken_to_bounds(const ConExpr &call) {
    if (!call.ann) return;
    for (Node *annotation : call.ann->a)
        if (annotation->hasAtom("domain")) annotation->getAtom()->id = "bounds";
}

// Gecode refuses a sum that could overflow, as nearly any does that has a float with no bounds.
void bound_floats(FlatZincSpace &space, Node *terms) {
    constexpr double greatest = 1e150;
    for (const FloatVar &term : space.arg2floatvarargs(terms)) {
        if (term.min() <= Float::Limits::min) rel(space, term, FRT_GQ, -greatest);
        if (term.max() >= Float::Limits::max) rel(space, term, FRT_LQ, greatest);
    }
}

} // namespace

std::string bare_name(const ConExpr &call) {
    for (const std::string prefix : {"gecode_", "fzn_"})
        if (call.id.compare(0, prefix.size(), prefix) == 0) return call.id.substr(prefix.size());
    return call.id;
}

const std::vector<std::string> &other_guarded_constraints() {
    static const std::vector<std::string> names = {
        "array_set_element", "array_var_set_element", "set_card", "set_diff", "set_eq",
        "set_eq_reif", "set_intersect", "set_le", "set_le_reif", "set_lt", "set_lt_reif", "set_ne",
        "set_ne_reif", "set_subset", "set_subset_reif", "set_superset", "set_superset_reif",
        "set_symdiff", "set_union", "float_lin_eq", "float_lin_eq_reif", "float_lin_le",
        "float_lin_le_reif", "float_lin_lt", "float_lin_lt_reif",
    };
    return names;
}

void post_guarded(FlatZinc::Registry &registry, FlatZincSpace &space, const ConExpr &call) {
    const std::string name = bare_name(call);
    if (has(name, "_lin_ne_") && post_boolean_disequation(space, call, has(name, "_imp"))) return;
    if (has(name, "float_lin_")) bound_floats(space, call[1]);
    if (takes_repeats(name)) return registry.post(space, call);
    if (has(name, "global_cardinality")) weaken_to_bounds(call);
    const Unshared integers(space, space.iv, &Node::isIntVar, call);
    const Unshared booleans(space, space.bv, &Node::isBoolVar, call);
    const Unshared sets(space, space.sv, &Node::isSetVar, call);
    if (name == "sort")
        post_sort(space, space.arg2intvarargs(call[0]), space.arg2intvarargs(call[1]));
    else
        registry.post(space, call);
}

} // namespace fzn
