// Part of wstr/toulbar2.hpp: gathers a problem's tables in one network, where that pays.

#ifndef WSTR_TOULBAR2_GATHERING_HPP
#define WSTR_TOULBAR2_GATHERING_HPP

#include <optional>

#include "constraint.hpp"
#include "network.hpp"
#include "selection.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

// At the root the network is offered work, in about nanoseconds, a slice at a time. That ends
// once it has turned down more than the patience, or spent the most.
constexpr uint64_t root_slice = 5'000'000, root_patience = 100'000'000, root_most = 8'000'000'000;

// One function over most variables leaves nothing to the modes that live on the problem's
// structure or its tuples, and a bound is of no use to those that count or save.
inline bool mode_suits_a_network() {
    return ToulBar2::searchMethod == DFBB && ToulBar2::btdMode == 0 && ToulBar2::hve == 0 &&
           ToulBar2::elimDegree_preprocessing == -1 && ToulBar2::LcLevel >= LC_FDAC &&
           ToulBar2::incop_cmd.empty() && ToulBar2::pils_cmd.empty() &&
           ToulBar2::lrBCD_cmd.empty() && !ToulBar2::FullEAC && !ToulBar2::isZ &&
           ToulBar2::allSolutions == 0 && ToulBar2::divNbSol <= 1 && !ToulBar2::dumpWCSP;
}

// Whether toulbar2 branches by weighted degree and best value, through which suggestions reach it.
inline bool follows_suggestions() {
    return ToulBar2::weightedDegree != 0 && !ToulBar2::Static_variable_ordering &&
           ToulBar2::binaryBranching && ToulBar2::nbDecisionVars == 0;
}

// toulbar2 is done at once with few variables. Over large domains a join spans few, and EDAC wins.
inline bool suits_joins(const WCSP &problem) {
    constexpr unsigned few_variables = 16, large_domain = 12;
    const unsigned open = problem.numberOfUnassignedVariables();
    return open > few_variables && problem.getDomainSizeSum() <= large_domain * open;
}

// All that are connected, the ones that toulbar2 has derived from others included.
inline Functions connected_functions(WCSP &problem) {
    Functions functions;
    const auto add = [&](Constraint *function) {
        if (function->connected() && !dynamic_cast<Guard *>(function))
            functions.push_back(function);
    };
    for (unsigned index = 0; index < problem.numberOfConstraints(); ++index)
        add(problem.getCtr(static_cast<int>(index)));
    for (int index = 0; index < problem.getElimBinOrder(); ++index)
        add(problem.elimBinConstrs[index]);
    for (int index = 0; index < problem.getElimTernOrder(); ++index)
        add(problem.elimTernConstrs[index]);
    return functions;
}

inline std::shared_ptr<const Source> posted_source(const Constraint &function) {
    const auto *posted = dynamic_cast<const TableConstraint *>(&function);
    return posted ? posted->untouched_source() : nullptr;
}

// Lets diffusion and joins run for as long as they want the work. Returns false on a conflict.
inline bool strengthen(Network &network) {
    const uint64_t before = network.work();
    for (uint64_t offered = 0; !ToulBar2::interrupted; offered += root_slice) {
        const uint64_t spent = network.work() - before;
        if (offered > spent + root_patience || spent > root_most) break;
        network.set_effort(root_slice);
        if (!network.propagate()) return false;
    }
    return true;
}

// Whether the suggestions lead straight to an assignment that costs no more than the floor.
inline bool is_settled(const Network &root) {
    Network network = root.clone();
    for (;;) {
        network.set_effort(0);
        if (!network.propagate() || network.floor() > root.floor()) return false;
        const Suggestion next = network.suggest();
        if (!next.has_variable()) return true;
        network.assign(next.variable, next.value);
    }
}

// If it gathers, it returns the number of the wide tables that would be taken in any case, or that
// of all the tables where the small ones are the reason.
inline std::optional<size_t> gather(WCSP &problem, const Selection &wide, Sources &sources,
                                    wstr_kernel kernel) {
    const Cost gap = problem.getUb() - problem.getLb();
    if (!mode_suits_a_network() || gap <= 1) return {};
    Functions tables, ours = wide.taken;
    // Whether the network's optimum is the problem's, and toulbar2 would follow it there.
    bool leads = follows_suggestions();
    for (Constraint *function : connected_functions(problem)) {
        if (posted_source(*function)) ours.push_back(function);
        if (posted_source(*function) || can_be_copied(*function)) tables.push_back(function);
        else leads = false;
    }
    const bool is_wide = cover_most(problem, ours);
    if (!is_wide && !(leads && suits_joins(problem) && !cover_most(problem, wide.split))) return {};

    Model model(kernel);
    for (Constraint *table : tables)
        model.add((table->extension() ? sources.of(*table) : posted_source(*table))->table,
                  variables_of(*table));
    model.close(gap);
    Network &network = model.network;
    network.set_effort(0);
    if (!network.propagate()) return {};
    const Cost light_bound = network.lower_bound();
    if (strengthen(network)) {
        // Small tables are worth their loss to toulbar2 only if no search is left.
        const bool gains = network.floor() > light_bound;
        if (!(is_wide ? gains || (leads && !is_settled(network)) : gains && is_settled(network)))
            return {};
    }

    Constraint &whole =
        add_guest<NetworkConstraint>(problem, NetworkConstraint::Parts(std::move(model)));
    for (Constraint *table : tables) retire(*table);
    whole.propagate();
    return is_wide ? wide.taken.size() : tables.size();
}

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
