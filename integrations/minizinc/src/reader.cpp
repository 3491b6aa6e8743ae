#include "reader.hpp"

#include <set>

#include <gecode/flatzinc/registry.hh>

namespace fzn {
namespace {

using namespace Gecode;
using FlatZinc::ConExpr;
using FlatZinc::AST::Node;

// Gecode's parser hands each constraint to the function that a global registry has for its name.
// For as long as a Reader lives, it stands in for those that it knows.
class Reader {
public:
    explicit Reader(Reading &reading)
        : reading_(reading), model_(*reading.model), record_(reading.record),
          originals_(FlatZinc::registry()) {
        current_ = this;
        for (const char *name : {"gecode_table_int", "gecode_table_bool", "wstr_soft_table"})
            intercept<&Reader::post_table>(name);
        for (const char *name : {"gecode_table_int_reif", "gecode_table_bool_reif"})
            intercept<&Reader::post_reified_table>(name);
        for (const char *name : {"array_int_element", "array_var_int_element", "array_bool_element",
                                 "array_var_bool_element"})
            intercept<&Reader::post_element>(name);
        intercept<&Reader::post_equation>("int_lin_eq");
        intercept<&Reader::post_membership>("set_in_reif");
        for (const auto &operation : operations())
            intercept<&Reader::post_operation>(operation.first);
    }
    Reader(const Reader &) = delete;
    ~Reader() { FlatZinc::registry() = originals_; }

    void note_solve_item() {
        if (model_.sign() != 0) reading_.objective = number(Place::integer, model_.optVar());
        if (model_.solveAnnotations()) note_search(model_.solveAnnotations());
    }

private:
    using Operation = std::optional<int64_t> (*)(int64_t, int64_t);

    // Constraints whose last argument is a function of the one or two before it.
    static const std::map<std::string, Operation> &operations() {
        using Integer = int64_t;
        using Result = std::optional<int64_t>;
        static const std::map<std::string, Operation> known = {
            {"bool2int", [](Integer x, Integer) -> Result { return x; }},
            {"bool_not", [](Integer x, Integer) -> Result { return !x; }},
            {"int_abs", [](Integer x, Integer) -> Result { return std::abs(x); }},
            {"int_eq_reif", [](Integer x, Integer y) -> Result { return x == y; }},
            {"int_ne_reif", [](Integer x, Integer y) -> Result { return x != y; }},
            {"int_le_reif", [](Integer x, Integer y) -> Result { return x <= y; }},
            {"int_lt_reif", [](Integer x, Integer y) -> Result { return x < y; }},
            {"int_min", [](Integer x, Integer y) -> Result { return std::min(x, y); }},
            {"int_max", [](Integer x, Integer y) -> Result { return std::max(x, y); }},
            {"int_times", [](Integer x, Integer y) -> Result { return x * y; }},
            {"int_div", [](Integer x, Integer y) { return y ? Result(x / y) : std::nullopt; }},
            {"int_mod", [](Integer x, Integer y) { return y ? Result(x % y) : std::nullopt; }},
        };
        return known;
    }

    template <void (Reader::*post)(const ConExpr &)>
    static void intercept(const std::string &name) {
        FlatZinc::registry().add(name,
                                 [](FlatZinc::FlatZincSpace &space, const ConExpr &call, Node *) {
                                     // Once the space has failed, some of its variables may never
                                     // have been made.
                                     if (!space.failed()) (current_->*post)(call);
                                 });
    }

    static void check_arity(const ConExpr &call, int least, int most) {
        if (call.size() < least || call.size() > most)
            throw FlatZinc::Error(call.id, "wrong number of arguments");
    }

    void post_table(const ConExpr &call) {
        const bool has_default = call.id == "wstr_soft_table";
        check_arity(call, 2 + has_default, 2 + has_default);
        const PropagatorGroup group;
        Table table{variables(call[0]), integers(call[1]), std::nullopt, group.id()};
        if (table.scope.empty()) {
            if (has_default) throw FlatZinc::Error(call.id, "the cost variable is missing");
            return;
        }
        const Home home = Home(model_)(group);
        if (has_default) {
            table.otherwise = call[2]->getInt();
            const IntVarArgs scope = model_.arg2intvarargs(call[0]);
            const BoolVar is_listed(model_, 0, 1), is_unlisted(model_, 0, 1);
            rel(home, is_listed, IRT_NQ, is_unlisted);
            post_rows(home, scope, scope.size() - 1, table.cells, Reify(is_listed));
            post_rows(home, scope, scope.size(), table.cells, Reify(is_listed, RM_IMP));
            rel(home, scope[scope.size() - 1], IRT_EQ, *table.otherwise,
                Reify(is_unlisted, RM_IMP));
            bound_cost(scope[scope.size() - 1], table);
        } else if (call.id.find("bool") != std::string::npos) {
            post_rows(home, model_.arg2boolvarargs(call[0]), table.scope.size(), table.cells);
        } else {
            post_rows(home, model_.arg2intvarargs(call[0]), table.scope.size(), table.cells);
        }
        record_.tables.push_back(std::move(table));
    }

    void bound_cost(IntVar cost, const Table &table) {
        IntArgs costs{*table.otherwise};
        for (size_t cell = table.scope.size(); cell <= table.cells->size();
             cell += table.scope.size())
            costs << (*table.cells)[cell - 1];
        dom(model_, cost, IntSet(costs));
    }

    void post_reified_table(const ConExpr &call) {
        check_arity(call, 3, 3);
        const Reify holds(model_.arg2BoolVar(call[2]));
        const size_t arity = call[0]->getArray()->a.size();
        if (call.id.find("bool") != std::string::npos)
            post_rows(model_, model_.arg2boolvarargs(call[0]), arity, integers(call[1]), holds);
        else
            post_rows(model_, model_.arg2intvarargs(call[0]), arity, integers(call[1]), holds);
    }

    // Posts Gecode's table on the first columns. Unlike Gecode's own interpreter, this is right for
    // a variable that stands twice, and for no rows.
    template <class Args>
    void post_rows(Home home, Args scope, size_t columns, const Integers &cells,
                   std::optional<Reify> reified = std::nullopt) {
        const size_t arity = scope.size();
        if (arity > 0 && cells->size() % arity != 0)
            throw FlatZinc::Error("table", "the last row is cut short");
        if (cells->empty() || columns == 0) {
            const bool holds = arity == 0 || !cells->empty();
            if (!reified) return holds ? void() : home.fail();
            if (!holds || reified->mode() == RM_EQV) rel(home, reified->var(), IRT_EQ, holds);
            return;
        }
        TupleSet &rows = tuple_sets_[{cells.get(), arity, columns}];
        if (!rows) {
            rows.init(columns);
            for (auto row = cells->begin(); row != cells->end(); row += arity)
                rows.add(IntArgs(row, row + columns));
            rows.finalize();
        }
        Args first = scope.slice(0, 1, columns);
        // The copies that this makes belong to no group, so that no constraint takes them along.
        unshare(model_, first, IPL_DOM);
        if (reified)
            extensional(home, first, rows, *reified);
        else
            extensional(home, first, rows);
    }

    void post_element(const ConExpr &call) {
        check_arity(call, 3, 3);
        const std::vector<Node *> &members = call[1]->getArray()->a;
        if (members.empty() || !std::all_of(members.rbegin(), members.rend(), is_literal))
            return originals_.post(model_, call);
        const PropagatorGroup group;
        const Element lookup{variable(call[0]), variable(call[2]), integers(call[1]), group.id()};
        IntSharedArray &array = shared_arrays_[lookup.array.get()];
        if (!array) array = IntSharedArray(IntArgs({0}) + IntArgs(*lookup.array));
        const IntVar index = model_.arg2IntVar(call[0]);
        rel(model_, index, IRT_GR, 0);
        if (call.id.find("bool") != std::string::npos)
            element(Home(model_)(group), array, index, model_.arg2BoolVar(call[2]));
        else
            element(Home(model_)(group), array, index, model_.arg2IntVar(call[2]));
        record_.elements.push_back(lookup);
        const auto apply = [values = lookup.array.get()](int place) {
            return values->at(place - 1);
        };
        record_.functions.push_back({lookup.index, lookup.result, apply});
    }

    void post_equation(const ConExpr &call) {
        check_arity(call, 3, 3);
        const IntArgs coefficients = model_.arg2intargs(call[0]);
        const std::vector<Var> scope = variables(call[1]);
        if (scope.size() != static_cast<size_t>(coefficients.size()))
            throw FlatZinc::Error(call.id, "there must be a coefficient per variable");
        Equation equation{{}, call[2]->getInt(), no_var, std::nullopt};
        for (int term = 0; term < coefficients.size(); ++term)
            equation.terms.push_back({coefficients[term], scope[term]});
        if (call.ann && call.ann->hasCall("defines_var")) {
            Node *defined = call.ann->getCall("defines_var")->args;
            if (defined->isIntVar()) equation.defined = variable(defined);
        }

        int lone_integer;
        if (model_.ann2ipl(call.ann) == IPL_DOM && !model_.isBoolArray(call[1], lone_integer)) {
            const PropagatorGroup group;
            equation.tag = group.id();
            linear(Home(model_)(group), coefficients, model_.arg2intvarargs(call[1]), IRT_EQ,
                   call[2]->getInt(), IPL_DOM);
        } else {
            originals_.post(model_, call);
        }
        if (scope.size() == 2) {
            note_line(equation.terms[0], equation.terms[1], equation.constant);
            note_line(equation.terms[1], equation.terms[0], equation.constant);
        }
        record_.equations.push_back(std::move(equation));
    }

    void note_line(Term from, Term to, int64_t constant) {
        if (to.coefficient == 0) return;
        const auto apply = [=](int value) -> std::optional<int64_t> {
            const int64_t rest = constant - from.coefficient * value;
            if (rest % to.coefficient != 0) return std::nullopt;
            return rest / to.coefficient;
        };
        record_.functions.push_back({from.variable, to.variable, apply});
    }

    void post_membership(const ConExpr &call) {
        check_arity(call, 3, 3);
        originals_.post(model_, call);
        if (!call[0]->isIntVar() || !call[1]->isSet()) return;
        const auto apply = [set = model_.arg2intset(call[1])](int value) { return set.in(value); };
        record_.functions.push_back({variable(call[0]), variable(call[2]), apply});
    }

    void post_operation(const ConExpr &call) {
        const bool is_unary =
            call.id == "bool2int" || call.id == "bool_not" || call.id == "int_abs";
        check_arity(call, 3 - is_unary, 3 - is_unary);
        originals_.post(model_, call);
        const Operation operate = operations().at(call.id);
        Node *left = call[0], *right = call[call.size() - 2], *result = call[call.size() - 1];
        const auto note = [&](Node *argument, auto apply) {
            record_.functions.push_back({variable(argument), variable(result), apply});
        };
        if (int constant; right->isInt(constant))
            note(left, [=](int value) { return operate(value, constant); });
        else if (left->isInt(constant))
            note(right, [=](int value) { return operate(constant, value); });
        else if (variable(left) == variable(right))
            note(left, [=](int value) { return operate(value, value); });
    }

    void note_search(Node *annotation) {
        if (annotation->isArray()) {
            for (Node *part : annotation->getArray()->a) note_search(part);
        } else if (annotation->isCall("seq_search")) {
            note_search(annotation->getCall()->args);
        } else if (annotation->isCall("int_search") || annotation->isCall("bool_search")) {
            reading_.searched.push_back(variables(annotation->getCall()->getArgs(4)->a[0]));
            reading_.has_search = true;
        } else if (annotation->isCall("set_search") || annotation->isCall("float_search") ||
                   annotation->isCall("int_assign") ||
                   annotation->isCall("relax_and_reconstruct")) {
            reading_.has_search = true;
        }
    }

    static bool is_literal(Node *node) { return node->isInt() || node->isBool(); }
    static int literal(Node *node) {
        int value;
        return node->isInt(value) ? value : node->getBool();
    }

    Integers integers(Node *array) {
        std::vector<int> values;
        values.reserve(array->getArray()->a.size());
        for (Node *member : array->getArray()->a) values.push_back(literal(member));
        return *arrays_.insert(std::make_shared<const std::vector<int>>(std::move(values))).first;
    }

    Var number(Place::Kind kind, int index) {
        const Var next = static_cast<Var>(reading_.places.size());
        const void *identity = nullptr;
        if (kind == Place::integer) identity = model_.iv[index].varimp();
        if (kind == Place::boolean) identity = model_.bv[index].varimp();
        const Var found = identity ? numbers_.try_emplace(identity, next).first->second : next;
        if (found == next) reading_.places.push_back({kind, index});
        return found;
    }

    Var variable(Node *node) {
        if (node->isIntVar()) return number(Place::integer, node->getIntVar());
        if (node->isBoolVar()) return number(Place::boolean, node->getBoolVar());
        return number(Place::literal, literal(node));
    }

    std::vector<Var> variables(Node *array) {
        std::vector<Var> all;
        for (Node *member : array->getArray()->a) all.push_back(variable(member));
        return all;
    }

    struct ByContent {
        bool operator()(const Integers &left, const Integers &right) const {
            return *left < *right;
        }
    };

    static inline Reader *current_ = nullptr;
    Reading &reading_;
    Model &model_;
    Record &record_;
    FlatZinc::Registry originals_;
    std::unordered_map<const void *, Var> numbers_;
    std::set<Integers, ByContent> arrays_;
    std::map<std::tuple<const void *, size_t, size_t>, TupleSet> tuple_sets_;
    std::map<const void *, IntSharedArray> shared_arrays_;
};

} // namespace

Reading read(const std::string &path, FlatZinc::Printer &printer, Rnd &random) {
    Reading reading;
    reading.model = std::make_unique<Model>(random);
    Model *model = reading.model.get();
    Reader reader(reading);
    const bool is_read = path == "-" ? FlatZinc::parse(std::cin, printer, std::cerr, model, random)
                                     : FlatZinc::parse(path, printer, std::cerr, model, random);
    if (!is_read)
        reading.model.reset();
    else if (!model->failed())
        reader.note_solve_item();
    return reading;
}

} // namespace fzn
