// The propagator for the columns of a relation that the network leaves out.

#ifndef FZN_WSTR_COMPLETION_HPP
#define FZN_WSTR_COMPLETION_HPP

#include <gecode/int.hh>

#include "plan.hpp"

namespace fzn {

// The network sees to the key. This waits until the key is fixed, and looks up the other columns.
// Should one of those be fixed sooner, it filters all columns once.
class Completer : public Gecode::Propagator {
    using View = Gecode::Int::IntView;

public:
    Completer(Gecode::Home home, const Gecode::IntVarArgs &scope,
              std::shared_ptr<const Completion> completion)
        : Propagator(home), views_(home, scope), completion_(std::move(completion)) {
        home.notice(*this, Gecode::AP_DISPOSE);
        home.notice(*this, Gecode::AP_WEAKLY);
        views_.subscribe(home, *this, Gecode::Int::PC_INT_VAL);
    }
    Completer(Gecode::Space &home, Completer &other)
        : Propagator(home, other), completion_(other.completion_), fixed_(other.fixed_) {
        views_.update(home, other.views_);
    }
    Gecode::Actor *copy(Gecode::Space &home) override { return new (home) Completer(home, *this); }
    size_t dispose(Gecode::Space &home) override {
        home.ignore(*this, Gecode::AP_DISPOSE);
        home.ignore(*this, Gecode::AP_WEAKLY);
        views_.cancel(home, *this, Gecode::Int::PC_INT_VAL);
        completion_.~shared_ptr();
        Propagator::dispose(home);
        return sizeof *this;
    }

    Gecode::PropCost cost(const Gecode::Space &, const Gecode::ModEventDelta &) const override {
        return Gecode::PropCost::linear(Gecode::PropCost::LO, views_.size());
    }
    void reschedule(Gecode::Space &home) override {
        views_.reschedule(home, *this, Gecode::Int::PC_INT_VAL);
    }

    Gecode::ExecStatus propagate(Gecode::Space &home, const Gecode::ModEventDelta &) override {
        const Relation &relation = completion_->relation;
        const auto is_assigned = [](View view) { return view.assigned(); };
        const auto key_end = views_.begin() + completion_->key_size;
        if (std::all_of(views_.begin(), key_end, is_assigned)) {
            const size_t first = first_row(0), end = first_row(1);
            if (first == end && relation.otherwise)
                GECODE_ME_CHECK(key_end->eq(home, *relation.otherwise));
            else
                GECODE_ES_CHECK(filter(home, first, end));
        } else if (!relation.otherwise &&
                   std::count_if(key_end, views_.end(), is_assigned) > fixed_) {
            GECODE_ES_CHECK(filter(home, 0, relation.row_count()));
            fixed_ = std::count_if(key_end, views_.end(), is_assigned);
        }
        return views_.assigned() ? home.ES_SUBSUMED(*this) : Gecode::ES_FIX;
    }

private:
    // The first row whose key compares to the assigned one as `order` or more: 0 equal, 1 greater.
    size_t first_row(int order) const {
        size_t low = 0, high = completion_->relation.row_count();
        while (low < high) {
            const size_t middle = low + (high - low) / 2;
            if (compare_key(completion_->relation.row(middle)) < order)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }

    int compare_key(const int *row) const {
        for (int column = 0; column < static_cast<int>(completion_->key_size); ++column)
            if (row[column] != views_[column].val())
                return row[column] < views_[column].val() ? -1 : 1;
        return 0;
    }

    // Keeps only the values of the valid rows within a range.
    Gecode::ExecStatus filter(Gecode::Space &home, size_t first, size_t end) {
        std::vector<const int *> valid;
        for (size_t number = first; number < end; ++number) {
            const int *row = completion_->relation.row(number);
            int column = views_.size();
            while (column > 0 && views_[column - 1].in(row[column - 1])) --column;
            if (column == 0) valid.push_back(row);
        }
        if (valid.empty()) return Gecode::ES_FAILED;
        std::vector<int> values;
        for (int column = 0; column < views_.size(); ++column) {
            if (views_[column].assigned()) continue;
            values.clear();
            for (const int *row : valid) values.push_back(row[column]);
            std::sort(values.begin(), values.end());
            const auto count = std::unique(values.begin(), values.end()) - values.begin();
            Gecode::Iter::Values::Array kept(values.data(), static_cast<int>(count));
            GECODE_ME_CHECK(views_[column].narrow_v(home, kept, false));
        }
        return Gecode::ES_OK;
    }

    Gecode::ViewArray<View> views_;
    std::shared_ptr<const Completion> completion_;
    // How many of the other columns were fixed when all were last filtered.
    std::ptrdiff_t fixed_ = 0;
};

} // namespace fzn

#endif
