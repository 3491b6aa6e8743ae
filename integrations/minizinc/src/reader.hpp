// Reads a FlatZinc file into a Gecode space, and notes the constraints that bear on its tables.

#ifndef FZN_WSTR_READER_HPP
#define FZN_WSTR_READER_HPP

#include <string>

#include "checker.hpp"
#include "model.hpp"
#include "source.hpp"

namespace fzn {

// Where a Var lies in a model's arrays, which are the same in its twin.
struct Place {
    enum Kind { integer, boolean, literal } kind;
    // The index in `iv` or `bv`, or the literal's value.
    int number;
};

struct Reading {
    // It has every constraint, and no brancher.
    std::unique_ptr<Model> model;
    Source source;
    Checker checker;
    Record record;
    std::vector<Place> places;
    // An integer objective.
    Var objective = no_var;
    // The variables of each search annotation, in order.
    std::vector<std::vector<Var>> searched;
    bool has_search = false;
    // Whether the annotations leave no value untried, which `int_assign` does.
    bool is_search_complete = true;
};

// A path of "-" is the standard input. Gecode reports a syntax error on the standard error, and
// the model is then null. Other faults are thrown.
Reading read(const std::string &path, Gecode::FlatZinc::Printer &printer, Gecode::Rnd &random);

} // namespace fzn

#endif
