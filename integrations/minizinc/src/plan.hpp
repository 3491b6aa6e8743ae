// Which relations go into the network, over which variables, and at what costs.

#ifndef FZN_WSTR_PLAN_HPP
#define FZN_WSTR_PLAN_HPP

#include <map>

#include <wstr.hpp>

#include "checker.hpp"
#include "relations.hpp"

namespace fzn {

// A table of the network. Its least cost is 0.
struct CostTable {
    std::vector<Var> scope;
    wstr::Table table;
};

// A relation of which the network has only the first `key_size` columns. The rows are sorted.
struct Completion {
    Relation relation;
    size_t key_size;
};

struct Plan {
    // The network's variables, each with the integers that its values stand for.
    std::map<Var, std::vector<int>> values;
    std::vector<CostTable> tables;
    std::vector<std::shared_ptr<const Completion>> completions;
    // The constraints that those two make needless, and equations that now need only their bounds.
    std::vector<Tag> replaced;
    std::vector<const Equation *> weakened;

    // The goal is the network's total, which is at most `greatest_total`, plus these.
    std::vector<Term> rest;
    int64_t constant = 0;
    int64_t greatest_total = 0;

    // The relations, and how many of them are ties.
    size_t relation_count = 0, tie_count = 0;
    size_t term_count = 0;
    // The model's other variables that are functions of the network's.
    size_t function_count = 0;
    bool has_soft_default = false;
};

struct Wishes {
    // What to minimise. Its variable is `no_var` for a satisfaction problem.
    Term goal;
    // Whether the network's own branching comes first.
    bool branches;
    // Whether to take even the relations that are unlikely to gain.
    bool takes_all;
};

// Throws std::overflow_error if the objective's terms are too large.
Plan make_plan(const Record &record, const Checker &checker, const std::vector<Facts> &facts,
               const Wishes &wishes);

} // namespace fzn

#endif
