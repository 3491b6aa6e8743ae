// Times Gecode's Compact-Table on a hard table. Prints the values that the calls leave, and the
// nanoseconds of each: alone, and with the copy of the space, which is how Gecode backtracks.
#include <gecode/int.hh>
#include <memory>

#include "trial.hpp"

namespace {

class Model : public Gecode::Space {
  public:
    explicit Model(const Trial &trial)
        : variables_(*this, static_cast<int>(trial.arity), 0, static_cast<int>(trial.size) - 1) {
        Gecode::TupleSet rows(variables_.size());
        for (auto row = trial.tuples.begin(); row != trial.tuples.end(); row += trial.arity)
            rows.add(Gecode::IntArgs(std::vector<int>(row, row + trial.arity)));
        rows.finalize();
        Gecode::extensional(*this, variables_, rows);
    }

    Model(Model &other) : Space(other) { variables_.update(*this, other.variables_); }

    Space *copy() override { return new Model(*this); }

    // The change keeps one value, or all but one. Returns false on a conflict.
    bool apply(const Change &change) {
        Gecode::Int::IntView view(variables_[static_cast<int>(change.column)]);
        const bool assigns = (change.kept & (change.kept - 1)) == 0;
        const Gecode::ModEvent event = assigns ? view.eq(*this, __builtin_ctzll(change.kept))
                                               : view.nq(*this, __builtin_ctzll(~change.kept));
        return !Gecode::me_failed(event) && status() != Gecode::SS_FAILED;
    }

    std::size_t values() const {
        std::size_t count = 0;
        for (const auto &variable : variables_) count += variable.size();
        return count;
    }

  private:
    Gecode::IntVarArray variables_;
};

// So many copies are made ahead of their calls, so that the clock is read seldom and they stay in the cache.
constexpr std::size_t GROUP = 16;

} // namespace

int main() try {
    std::ios::sync_with_stdio(false);
    const Trial trial(std::cin);
    Model root(trial);
    if (root.status() == Gecode::SS_FAILED) throw std::runtime_error("the table has no row");
    const auto copy = [&] { return std::unique_ptr<Model>(static_cast<Model *>(root.clone())); };

    std::size_t left = 0;
    for (const Change &change : trial.changes)
        if (const auto model = copy(); model->apply(change)) left += model->values();

    const double alone = nanoseconds_each(trial, [&] {
        double seconds = 0;
        for (std::size_t first = 0; first < trial.changes.size(); first += GROUP) {
            std::vector<std::unique_ptr<Model>> models(std::min(GROUP, trial.changes.size() - first));
            std::generate(models.begin(), models.end(), copy);
            seconds += seconds_of([&] {
                for (std::size_t i = 0; i < models.size(); i++) models[i]->apply(trial.changes[first + i]);
            });
        }
        return seconds;
    });
    const double with_copy = nanoseconds_each(trial, [&] {
        return seconds_of([&] {
            for (const Change &change : trial.changes) copy()->apply(change);
        });
    });
    std::cout << left << ' ' << alone << ' ' << with_copy << '\n';
} catch (const std::exception &failure) {
    std::cerr << failure.what() << '\n';
    return 2;
}
