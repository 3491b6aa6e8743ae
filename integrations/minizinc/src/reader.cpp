#include "reader.hpp"

#include <fstream>
#include <set>
#include <sstream>

#include "guard.hpp"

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
        for (const char *name : {"table_int", "table_bool", "wstr_soft_table"})
            posters_[name] = &Reader::post_table;
        for (const char *name : {"table_int_reif", "table_bool_reif"})
            posters_[name] = &Reader::post_reified_table;
        for (const char *name : {"array_int_element", "array_var_int_element", "array_bool_element",
                                 "array_var_bool_element"})
            posters_[name] = &Reader::post_element;
        posters_["int_lin_eq"] = &Reader::post_equation;
        posters_["set_in_reif"] = &Reader::post_membership;
        for (const auto &[name, operation] : operations()) posters_[name] = &Reader::post_operation;

        for (const auto &[name, meaning] : meanings()) FlatZinc::registry().add(name, intercept);
        for (const auto &name : other_guarded_constraints())
            FlatZinc::registry().add(name, intercept);
    }
    Reader(const Reader &) = delete;
    ~Reader() { FlatZinc::registry() = originals_; }

    void note_solve_item() {
        if (model_.sign() != 0) reading_.objective = number(Place::integer, model_.optVar());
        if (model_.solveAnnotations()) note_search(model_.solveAnnotations());
        if (record_.tables.empty() && record_.elements.empty()) return;
        for (int index = 0; index < model_.iv.size(); ++index)
            record_.variables.push_back(number(Place::integer, index));
        for (int index = 0; index < model_.bv.size(); ++index)
            record_.variables.push_back(number(Place::boolean, index));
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

    static void intercept(FlatZinc::FlatZincSpace &space, const ConExpr &call, Node *) {
        // Once the space has failed, some of its variables may never have been made.
        if (!space.failed()) current_->post(call);
    }

    void post(const ConExpr &call) {
        const std::string name = bare_name(call);
        const auto poster = posters_.find(name);
        if (const auto known = meanings().find(name); known != meanings().end()) {
            const size_t arity = known->second.arity, given = call.size();
            // Gecode has longer forms of some constraints, and lets these omit a result of true.
            const size_t optional = name == "array_bool_and" || name == "array_bool_or";
            if (given + optional < arity || (given > arity && poster != posters_.end()))
                throw FlatZinc::Error(call.id, "wrong number of arguments");
            if (given == arity) note_for_checking(known->first, known->second, call);
        }
        (this->*(poster == posters_.end() ? &Reader::post_plain : poster->second))(call);
    }

    void post_plain(const ConExpr &call) { post_guarded(originals_, model_, call); }

    void note_for_checking(const std::string &name, const Meaning &meaning, const ConExpr &call) {
        const std::vector<Node *> &arguments = call.args->a;
        if (std::any_of(arguments.begin(), arguments.end(), std::mem_fn(&Node::isSetVar))) return;
        Checker &checker = reading_.checker;
        checker.add_constraint(name, meaning);
        for (Node *argument : arguments) {
            std::vector<Checker::Operand> operands;
            if (argument->isSet()) {
                const IntSet set = model_.arg2intset(argument);
                for (IntSetRanges range(set); range(); ++range)
                    operands.insert(operands.end(), {{range.min(), true}, {range.max(), true}});
            } else if (!argument->isArray()) {
                operands.push_back(operand(argument));
            } else if (are_literals(argument)) {
                checker.add_argument(integers(argument));
                continue;
            } else {
                for (Node *member : argument->getArray()->a) operands.push_back(operand(member));
            }
            checker.add_argument(operands);
        }
    }

    // The variables are numbered as in an Assignment.
    Checker::Operand operand(Node *node) const {
        if (node->isIntVar()) return {node->getIntVar(), false};
        if (node->isBoolVar()) return {model_.iv.size() + node->getBoolVar(), false};
        return {literal(node), true};
    }

    void post_table(const ConExpr &call) {
        const bool has_default = bare_name(call) == "wstr_soft_table";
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
        if (call[1]->getArray()->a.empty()) return model_.fail();
        if (!are_literals(call[1])) return post_plain(call);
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
            post_plain(call);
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
        post_plain(call);
        if (!call[0]->isIntVar() || !call[1]->isSet()) return;
        const auto apply = [set = model_.arg2intset(call[1])](int value) { return set.in(value); };
        record_.functions.push_back({variable(call[0]), variable(call[2]), apply});
    }

    void post_operation(const ConExpr &call) {
        post_plain(call);
        const Operation operate = operations().at(bare_name(call));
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
        // These two are their own inverses.
        if (call.id == "bool2int" || call.id == "bool_not")
            record_.functions.push_back(
                {variable(result), variable(left), [=](int value) { return operate(value, 0); }});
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
            if (annotation->isCall("int_assign")) reading_.is_search_complete = false;
        }
    }

    static bool is_literal(Node *node) { return node->isInt() || node->isBool(); }
    static bool are_literals(Node *array) {
        const std::vector<Node *> &members = array->getArray()->a;
        return std::all_of(members.rbegin(), members.rend(), is_literal);
    }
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
    std::map<std::string, void (Reader::*)(const ConExpr &)> posters_;
    std::unordered_map<const void *, Var> numbers_;
    std::set<Integers, ByContent> arrays_;
    std::map<std::tuple<const void *, size_t, size_t>, TupleSet> tuple_sets_;
    std::map<const void *, IntSharedArray> shared_arrays_;
};

std::string read_text(const std::string &path) {
    std::ifstream file;
    if (path != "-") file.open(path, std::ios::binary);
    std::istream &in = path == "-" ? std::cin : file;
    std::string text;
    std::vector<char> block(1 << 16);
    while (in.read(block.data(), block.size()).gcount() > 0) text.append(block.data(), in.gcount());
    if (!in.eof()) throw std::runtime_error("cannot read " + path);
    return text;
}

} // namespace

Reading read(const std::string &path, FlatZinc::Printer &printer, Rnd &random) {
    Reading reading;
    reading.model = std::make_unique<Model>(random);
    Model *model = reading.model.get();
    std::istringstream in;
    {
        const std::string text = read_text(path);
        reading.source = scan(text);
        in.str(text);
    }
    Reader reader(reading);
    if (!FlatZinc::parse(in, printer, std::cerr, model, random))
        reading.model.reset();
    else if (!model->failed())
        reader.note_solve_item();
    return reading;
}

} // namespace fzn
