// The values of all of a model's integer and Boolean variables, printed or not.

#ifndef FZN_WSTR_ASSIGNMENT_HPP
#define FZN_WSTR_ASSIGNMENT_HPP

#include <algorithm>
#include <memory>
#include <vector>

#include <gecode/int.hh>

namespace fzn {

// To keep every variable in every clone would slow the search. So a variable that is fixed leaves
// the space, and its value goes to a log that the clones below share.
class Assignment {
public:
    Assignment() = default;
    // The Booleans are numbered after the integers.
    Assignment(const Gecode::IntVarArray &integers, const Gecode::BoolVarArray &booleans) {
        for (const auto &variable : integers) integers_.push_back({variable, size_++});
        for (const auto &variable : booleans) booleans_.push_back({variable, size_++});
    }
    // For the clone `home`.
    Assignment(Gecode::Space &home, Assignment &other) : size_(other.size_) {
        other.log_fixed();
        log_ = other.log_;
        update(home, integers_, other.integers_);
        update(home, booleans_, other.booleans_);
    }

    bool is_complete() const {
        return std::all_of(integers_.begin(), integers_.end(), is_fixed<Gecode::IntVar>) &&
               std::all_of(booleans_.begin(), booleans_.end(), is_fixed<Gecode::BoolVar>);
    }
    Gecode::IntVarArgs open_integers() const { return variables<Gecode::IntVarArgs>(integers_); }
    Gecode::BoolVarArgs open_booleans() const { return variables<Gecode::BoolVarArgs>(booleans_); }

    // Takes the values of a complete assignment in another space.
    void adopt(Assignment &complete) {
        complete.log_fixed();
        *this = complete;
    }

    // Of a complete assignment.
    std::vector<int> values() {
        log_fixed();
        std::vector<int> all(size_);
        for (const Page *page = log_.get(); page; page = page->earlier.get())
            for (const Entry &entry : page->entries) all[entry.number] = entry.value;
        return all;
    }

private:
    template <class Variable> struct Open {
        Variable variable;
        int number;
    };
    struct Entry {
        int number, value;
    };
    struct Page {
        std::vector<Entry> entries;
        std::shared_ptr<Page> earlier;

        // A loop, since a search can be deeper than the stack.
        ~Page() {
            while (earlier.use_count() == 1) earlier = std::shared_ptr<Page>(earlier->earlier);
        }
    };

    template <class Variable> static bool is_fixed(const Open<Variable> &open) {
        return open.variable.assigned();
    }

    template <class Args, class List> static Args variables(const List &list) {
        Args all;
        for (const auto &open : list) all << open.variable;
        return all;
    }

    template <class List> static void update(Gecode::Space &home, List &list, List &original) {
        list = original;
        for (size_t place = 0; place < list.size(); ++place)
            list[place].variable.update(home, original[place].variable);
    }

    template <class List> static void move_fixed(List &list, std::vector<Entry> &entries) {
        auto kept = list.begin();
        for (const auto &open : list) {
            if (is_fixed(open))
                entries.push_back({open.number, open.variable.val()});
            else
                *kept++ = open;
        }
        list.erase(kept, list.end());
    }

    void log_fixed() {
        std::vector<Entry> entries;
        move_fixed(integers_, entries);
        move_fixed(booleans_, entries);
        if (entries.empty()) return;
        const auto page = std::make_shared<Page>();
        page->entries = std::move(entries);
        page->earlier = std::move(log_);
        log_ = page;
    }

    std::vector<Open<Gecode::IntVar>> integers_;
    std::vector<Open<Gecode::BoolVar>> booleans_;
    std::shared_ptr<Page> log_;
    int size_ = 0;
};

} // namespace fzn

#endif
