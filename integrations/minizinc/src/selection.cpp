#include "selection.hpp"

#include <numeric>

namespace fzn {
namespace {

// From this size on, a scan of the rows is as quick as Gecode's own tables even with no costs.
constexpr size_t large_arity = 4, large_row_count = 1000;

struct Group {
    size_t relations = 0, cells = 0, large_cells = 0;
    bool has_costs = false, has_default = false;

    // Costs gain by moving between tables, so a table on its own gains nothing by them.
    bool is_promising() const {
        return has_default || (has_costs && relations > 1) || 2 * large_cells > cells;
    }
};

class Partition {
public:
    explicit Partition(size_t size) : parents_(size) {
        std::iota(parents_.begin(), parents_.end(), 0);
    }
    Var leader(Var variable) {
        while (parents_[variable] != variable)
            variable = parents_[variable] = parents_[parents_[variable]];
        return variable;
    }
    void join(Var left, Var right) {
        const Var joined = leader(right);
        parents_[leader(left)] = joined;
    }

private:
    std::vector<Var> parents_;
};

} // namespace

std::vector<Relation> select_relations(std::vector<Relation> relations,
                                       const std::vector<Relation> &ties,
                                       const Objective &objective, size_t variable_count) {
    Partition partition(variable_count);
    for (const std::vector<Relation> *all : {&std::as_const(relations), &ties})
        for (const Relation &relation : *all)
            for (Var variable : relation.scope) partition.join(variable, relation.scope[0]);

    std::map<Var, Group> groups;
    for (const Relation &relation : relations) {
        Group &group = groups[partition.leader(relation.scope[0])];
        ++group.relations;
        group.cells += relation.cells.size();
        if (relation.scope.size() >= large_arity && relation.row_count() >= large_row_count)
            group.large_cells += relation.cells.size();
        group.has_default |= relation.otherwise.has_value();
        for (Var variable : relation.scope) group.has_costs |= objective.term_count(variable) > 0;
    }

    const auto is_left = [&](const Relation &relation) {
        return !groups[partition.leader(relation.scope[0])].is_promising();
    };
    relations.erase(std::remove_if(relations.begin(), relations.end(), is_left), relations.end());
    return relations;
}

} // namespace fzn
