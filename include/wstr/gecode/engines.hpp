// Gecode's depth-first engines, made to finish their search on any number of threads.
//
// In Gecode 6.2 to 6.4 a worker that steals a node is counted as busy a moment too late (see
// Worker::steal in search/par/engine.hpp). If all others run out of work in that moment, the engine
// reports the end of the search with that node still open.

#ifndef WSTR_GECODE_ENGINES_HPP
#define WSTR_GECODE_ENGINES_HPP

#include <climits>
#include <memory>

#include <gecode/search.hh>

namespace wstr {
namespace gecode {
namespace detail {

// Asks a parallel engine that claims to have ended again, until that must be true.
class Persistent : public Gecode::Search::Engine {
public:
    explicit Persistent(Gecode::Search::Engine *engine) : engine_(engine) {}

    // A round that ends early with no new node leaves its thief holding one, which the next round
    // must count. So two rounds in a row with no new node prove the end.
    Gecode::Space *next() override {
        unsigned long long nodes = ULLONG_MAX;
        for (int quiet_rounds = 0; quiet_rounds < 2;) {
            Gecode::Space *solution = engine_->next();
            if (solution || engine_->stopped()) return solution;
            wait_for_workers();
            const unsigned long long before = nodes;
            nodes = engine_->statistics().node;
            quiet_rounds = nodes == before ? quiet_rounds + 1 : 0;
        }
        return nullptr;
    }

    Gecode::Search::Statistics statistics() const override { return engine_->statistics(); }
    bool stopped() const override { return engine_->stopped(); }
    void constrain(const Gecode::Space &best) override { engine_->constrain(best); }
    void reset(Gecode::Space *root) override { engine_->reset(root); }
    Gecode::NoGoods &nogoods() override { return engine_->nogoods(); }

private:
    // To give its no-goods, the engine waits until every worker is between two steps.
    void wait_for_workers() { engine_->nogoods(); }

    const std::unique_ptr<Gecode::Search::Engine> engine_;
};

template <class Plain> class Complete : public Plain {
public:
    template <class Space>
    Complete(Space *root, const Gecode::Search::Options &options) : Plain(root, options) {
        if (options.expand().threads > 1) this->e = new Persistent(this->e);
    }
};

} // namespace detail

// These stand in for Gecode::DFS and Gecode::BAB, within Gecode::RBS too.
template <class Space> using CompleteDFS = detail::Complete<Gecode::DFS<Space>>;
template <class Space> using CompleteBAB = detail::Complete<Gecode::BAB<Space>>;

} // namespace gecode
} // namespace wstr

#endif
