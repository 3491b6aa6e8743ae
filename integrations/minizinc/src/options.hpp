// The command line: that of Gecode's interpreter, and three flags more.

#ifndef FZN_WSTR_OPTIONS_HPP
#define FZN_WSTR_OPTIONS_HPP

#include <gecode/flatzinc.hh>
#include <wstr.h>

namespace fzn {

// Who propagates the tables.
enum class Tables { both, wstr, gecode };

class Options : public Gecode::FlatZinc::FlatZincOptions {
public:
    Options()
        : FlatZincOptions("fzn-wstr"),
          tables_("tables", "who propagates the tables", static_cast<int>(Tables::both)),
          intermediate_("i", "print each better solution of an optimisation problem"),
          verbose_("v", "say what was gathered, on the standard error") {
        tables_.add(static_cast<int>(Tables::both), "both", "share the time between the two");
        tables_.add(static_cast<int>(Tables::wstr), "wstr",
                    "libwstr alone, on all that it can take");
        tables_.add(static_cast<int>(Tables::gecode), "gecode", "Gecode alone");
        add(tables_);
        add(intermediate_);
        add(verbose_);
    }

    void help() override {
        std::cerr << "fzn-wstr " << wstr_version()
                  << ": Gecode's FlatZinc interpreter with libwstr\n"
                  << "usage: fzn-wstr [OPTION]... FILE\n\n";
        BaseOptions::help();
    }

    Tables tables() const { return static_cast<Tables>(tables_.value()); }
    bool intermediate() const { return intermediate_.value(); }
    bool verbose() const { return verbose_.value(); }

private:
    Gecode::Driver::StringOption tables_;
    Gecode::Driver::BoolOption intermediate_, verbose_;
};

} // namespace fzn

#endif
