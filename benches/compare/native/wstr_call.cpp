// Times a call and its restore, through the shared library that the argument names.
// Prints the values that the calls leave, and the nanoseconds of each.
#include <dlfcn.h>
#include <wstr.h>

#include "trial.hpp"

#define LOAD(name) const auto name = load<decltype(&::name)>(library, #name)

namespace {

wstr_error error;

void check(wstr_status status) {
    if (status != WSTR_OK) throw std::runtime_error(error.message);
}

template <typename Function> Function load(void *library, const char *name) {
    void *symbol = library ? dlsym(library, name) : nullptr;
    if (!symbol) throw std::runtime_error(dlerror());
    return reinterpret_cast<Function>(symbol);
}

void run(void *library, const Trial &trial) {
    LOAD(wstr_table_new_sparse);
    LOAD(wstr_propagator_new);
    LOAD(wstr_propagator_propagate);
    LOAD(wstr_propagator_checkpoint);
    LOAD(wstr_propagator_restore);

    const std::vector<std::uint32_t> sizes(trial.arity, trial.size);
    wstr_table *table;
    wstr_propagator *propagator;
    check(wstr_table_new_sparse(sizes.data(), trial.arity, trial.tuples.data(), trial.costs.data(),
                                trial.costs.size(), WSTR_FORBIDDEN, &table, &error));
    check(wstr_propagator_new(table, WSTR_KERNEL_TUNED, &propagator, &error));

    // The host of a hard table shows no unary costs.
    const bool is_soft = *std::max_element(trial.costs.begin(), trial.costs.end()) > 0;
    std::vector<std::uint64_t> domains(trial.arity, (std::uint64_t{1} << trial.size) - 1);
    std::vector<wstr_cost> unary(trial.arity * trial.size);
    std::vector<wstr_column> columns;
    for (std::size_t column = 0; column < trial.arity; column++)
        columns.push_back({&domains[column], is_soft ? &unary[column * trial.size] : nullptr, trial.size});
    const wstr_view view{columns.data(), trial.arity, 0, WSTR_FORBIDDEN};

    const wstr_batch *batch;
    check(wstr_propagator_propagate(propagator, &view, &batch, &error));
    for (std::size_t i = 0; i < batch->removal_count; i++)
        domains[batch->removals[i].column] &= ~(std::uint64_t{1} << batch->removals[i].value);
    for (std::size_t i = 0; i < batch->transfer_count; i++) {
        const wstr_transfer transfer = batch->transfers[i];
        unary[transfer.column * trial.size + transfer.value] += transfer.amount;
    }
    wstr_checkpoint root;
    check(wstr_propagator_checkpoint(propagator, &root, &error));

    const auto pass = [&](auto read_batch) {
        for (const Change &change : trial.changes) {
            const std::uint64_t before = domains[change.column];
            domains[change.column] &= change.kept;
            check(wstr_propagator_propagate(propagator, &view, &batch, &error));
            read_batch();
            check(wstr_propagator_restore(propagator, root, &error));
            domains[change.column] = before;
        }
    };
    std::size_t left = 0;
    pass([&] {
        if (batch->conflict) return;
        for (const std::uint64_t domain : domains) left += __builtin_popcountll(domain);
        left -= batch->removal_count;
    });
    const double time = nanoseconds_each(trial, [&] { return seconds_of([&] { pass([] {}); }); });
    std::cout << left << ' ' << time << '\n';
}

} // namespace

int main(int count, char **arguments) try {
    if (count != 2) throw std::runtime_error("usage: wstr_call LIBRARY < TRIAL");
    std::ios::sync_with_stdio(false);
    void *library = dlopen(arguments[1], RTLD_NOW);
    run(library, Trial(std::cin));
} catch (const std::exception &failure) {
    std::cerr << failure.what() << '\n';
    return 2;
}
