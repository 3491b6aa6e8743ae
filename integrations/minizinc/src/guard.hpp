// Posts a constraint as Gecode's own interpreter would, but avoids the propagators that are faulty.

#ifndef FZN_WSTR_GUARD_HPP
#define FZN_WSTR_GUARD_HPP

#include <gecode/flatzinc/registry.hh>

namespace fzn {

// A constraint's name, less the prefix that Gecode lets any name have.
std::string bare_name(const Gecode::FlatZinc::ConExpr &call);

// The constraints over sets and floats that need the guard. All others that do have a Meaning.
const std::vector<std::string> &other_guarded_constraints();

void post_guarded(Gecode::FlatZinc::Registry &registry, Gecode::FlatZinc::FlatZincSpace &space,
                  const Gecode::FlatZinc::ConExpr &call);

} // namespace fzn

#endif
