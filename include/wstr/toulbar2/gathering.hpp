// Part of wstr/toulbar2.hpp: joins a problem's tables in one network, if that raises the bound.

#ifndef WSTR_TOULBAR2_GATHERING_HPP
#define WSTR_TOULBAR2_GATHERING_HPP

#include "constraint.hpp"
#include "network.hpp"
#include "selection.hpp"

namespace wstr {
namespace toulbar2 {
namespace detail {

// About the nanoseconds that diffusion may take at the root, while it still gains.
constexpr uint64_t root_work = 100'000'000;

// One function over most variables leaves nothing to the modes that live on the problem's
// structure or its tuples, and a bound is of no use to those that count.
inline bool mode_suits_a_network() {
    return ToulBar2::searchMethod == DFBB && ToulBar2::btdMode == 0 && ToulBar2::hve == 0 &&
           ToulBar2::elimDegree_preprocessing == -1 && ToulBar2::LcLevel >= LC_FDAC &&
           ToulBar2::incop_cmd.empty() && ToulBar2::pils_cmd.empty() &&
           ToulBar2::lrBCD_cmd.empty() && !ToulBar2::FullEAC && !ToulBar2::isZ &&
           ToulBar2::allSolutions == 0 && ToulBar2::divNbSol <= 1;
}

// All that are connected, the ones that toulbar2 has derived from others included.
inline Functions connected_functions(WCSP &problem) {
    Functions functions;
    const auto add = [&](Constraint *function) {
        if (function->connected()) functions.push_back(function);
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

// `wide` are the tables that are to be taken over in any case. Returns whether it has done so.
inline bool gather(WCSP &problem, Functions wide, Sources &sources, wstr_kernel kernel) {
    const Cost gap = problem.getUb() - problem.getLb();
    if (!mode_suits_a_network() || gap <= 1) return false;
    Functions tables;
    for (Constraint *function : connected_functions(problem)) {
        const bool is_posted = posted_source(*function) != nullptr;
        if (is_posted) wide.push_back(function);
        if (is_posted || can_be_copied(*function)) tables.push_back(function);
    }
    if (!cover_most(problem, wide)) return false;
    Model model;
    for (Constraint *table : tables)
        model.add(table->extension() ? sources.of(*table) : posted_source(*table),
                  variables_of(*table));

    Network light = model.network(WSTR_METHOD_AUTO, kernel, gap);
    if (!light.propagate()) return false;
    const Cost light_bound = light.lower_bound();
    light = Network();
    Network diffusing = model.network(WSTR_METHOD_VAC, kernel, gap);
    diffusing.set_effort(root_work);
    const bool is_feasible = diffusing.propagate();
    if (is_feasible && diffusing.lower_bound() <= light_bound) return false;

    Constraint &network =
        add_guest<NetworkConstraint>(problem, {std::move(model), std::move(diffusing)});
    for (Constraint *table : tables) retire(*table);
    network.propagate();
    return true;
}

} // namespace detail
} // namespace toulbar2
} // namespace wstr

#endif
