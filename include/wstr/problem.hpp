// Part of wstr.hpp: problems that are read from files or built in memory.

#ifndef WSTR_PROBLEM_HPP
#define WSTR_PROBLEM_HPP

#include <string>
#include <utility>
#include <vector>

#include "table.hpp"

namespace wstr {

// A table on a scope. The scope belongs to the problem; the table may outlive it.
struct ScopedTable {
    Span<uint32_t> scope;
    Table table;
    size_t table_number;
};

// How to read a file.
class ReadOptions : public detail::Owner<wstr_read_options, wstr_read_options_free> {
public:
    ReadOptions() : Owner(detail::fetch<wstr_read_options *>(wstr_read_options_new)) {}
    void set_format(wstr_format format) { detail::call(wstr_read_options_set_format, get(), format); }
    void set_table_order(wstr_table_order order) {
        detail::call(wstr_read_options_set_table_order, get(), order);
    }
};

// A weighted CSP read from a file, or made by a Builder. It never changes.
class Problem : public detail::Owner<wstr_problem, wstr_problem_free> {
public:
    // Takes over a C handle.
    static Problem adopt(wstr_problem *handle) noexcept { return Problem(handle); }
    static Problem read(const std::string &path, wstr_format format = WSTR_FORMAT_AUTO) {
        return Problem(detail::fetch<wstr_problem *>(wstr_problem_read, path.c_str(), format));
    }
    static Problem read_buffer(const std::string &bytes, const std::string &evidence = {},
                               const char *name = nullptr, wstr_format format = WSTR_FORMAT_AUTO) {
        return Problem(detail::fetch<wstr_problem *>(wstr_problem_read_buffer, bytes.data(),
                                                     bytes.size(), evidence.data(), evidence.size(),
                                                     name, format));
    }
    // An empty `evidence_path` names no file.
    static Problem read_with(const std::string &path, const ReadOptions &options,
                             const std::string &evidence_path = {}) {
        const char *evidence = evidence_path.empty() ? nullptr : evidence_path.c_str();
        return Problem(detail::fetch<wstr_problem *>(wstr_problem_read_with, path.c_str(), evidence,
                                                     options.get()));
    }
    static Problem read_buffer_with(const std::string &bytes, const std::string &evidence,
                                    const char *name, const ReadOptions &options) {
        return Problem(detail::fetch<wstr_problem *>(wstr_problem_read_buffer_with, bytes.data(),
                                                     bytes.size(), evidence.data(), evidence.size(),
                                                     name, options.get()));
    }
    // The same problem with the cost variables of an XCSP3 file as variables, for the questions.
    Problem expand(wstr_expansion expansion = WSTR_EXPAND_TERMS) const {
        return Problem(detail::fetch<wstr_problem *>(wstr_problem_expand, get(), expansion));
    }
    void write(const std::string &path, wstr_format format = WSTR_FORMAT_AUTO) const {
        detail::call(wstr_problem_write, get(), path.c_str(), format);
    }
    std::string write_buffer(wstr_format format) const {
        return text(wstr_problem_write_buffer, format);
    }

    const wstr_problem_info &describe() const {
        return *detail::fetch<const wstr_problem_info *>(wstr_problem_describe, get());
    }
    ScopedTable constraint(uint32_t number) const {
        const auto *part =
            detail::fetch<const wstr_constraint *>(wstr_problem_constraint, get(), number);
        Table table = Table::adopt(detail::fetch<wstr_table *>(wstr_table_share, part->table));
        return {{part->scope, part->arity}, std::move(table), part->table_number};
    }
    Cost cost(Span<uint32_t> values) const {
        return detail::fetch<Cost>(wstr_problem_cost, get(), values.data(), values.size());
    }

    // What the reader accepted in doubt. Show these to the user.
    std::vector<std::string> warnings() const {
        return texts(wstr_problem_warning, describe().warning_count);
    }
    // The names of the evidence files that were read.
    std::vector<std::string> evidence() const {
        return texts(wstr_problem_evidence, describe().evidence_count);
    }

    std::string variable_name(uint32_t variable) const {
        return text(wstr_problem_variable_name, variable);
    }
    std::string value_name(uint32_t variable, uint32_t value) const {
        return text(wstr_problem_value_name, variable, value);
    }
    std::string constraint_name(uint32_t constraint) const {
        return text(wstr_problem_constraint_name, constraint);
    }
    uint32_t find_variable(const std::string &name) const {
        return detail::fetch<uint32_t>(wstr_problem_find_variable, get(), detail::c_string(name));
    }
    uint32_t find_value(uint32_t variable, const std::string &name) const {
        return detail::fetch<uint32_t>(wstr_problem_find_value, get(), variable,
                                       detail::c_string(name));
    }
    std::string cost_variable_name(size_t number) const {
        return text(wstr_problem_cost_variable_name, number);
    }
    std::vector<int64_t> cost_variable_values(Span<uint32_t> solution) const {
        std::vector<int64_t> values(describe().cost_variable_count);
        detail::call(wstr_problem_cost_variable_values, get(), solution.data(), solution.size(),
                     values.data(), values.size());
        return values;
    }
    std::string price(Span<uint32_t> values) const {
        return text(wstr_problem_price, values.data(), values.size());
    }
    std::string amount(Cost total) const { return text(wstr_problem_amount, total); }
    std::string difference(Cost extra) const { return text(wstr_problem_difference, extra); }
    std::string losses(wstr_format format) const { return text(wstr_problem_losses, format); }
    Cost parse_bound(const std::string &decimal) const {
        return detail::fetch<Cost>(wstr_problem_parse_bound, get(), decimal.c_str());
    }

private:
    explicit Problem(wstr_problem *handle) noexcept : Owner(handle) {}

    template <class Function, class... Arguments>
    std::string text(Function function, Arguments... arguments) const {
        const size_t length =
            detail::fetch<size_t>(function, get(), arguments..., nullptr, size_t{0});
        std::string result(length + 1, '\0');
        result.resize(detail::fetch<size_t>(function, get(), arguments..., &result[0], length + 1));
        return result;
    }
    template <class Function>
    std::vector<std::string> texts(Function function, size_t count) const {
        std::vector<std::string> results;
        for (size_t number = 0; number < count; ++number) results.push_back(text(function, number));
        return results;
    }
};

// Builds a Problem with names, signed decimal costs and a direction. A table's name may be empty.
class Builder : public detail::Owner<wstr_builder, wstr_builder_free> {
public:
    static Builder minimising(const std::string &name = {}, uint32_t decimals = 0) {
        return Builder(name, decimals, false);
    }
    static Builder maximising(const std::string &name = {}, uint32_t decimals = 0) {
        return Builder(name, decimals, true);
    }

    Amount parse_amount(const std::string &decimal) const {
        return detail::fetch<Amount>(wstr_builder_parse_amount, get(), detail::c_string(decimal));
    }

    // These two return the number of the new variable.
    uint32_t add_variable(const std::string &name, uint32_t size) {
        return declare(name, nullptr, size);
    }
    uint32_t add_variable_with_values(const std::string &name,
                                      const std::vector<std::string> &values) {
        std::vector<const char *> names;
        for (const std::string &value : values) names.push_back(detail::c_string(value));
        if (names.size() > UINT32_MAX) throw Error(WSTR_LIMIT, "a variable has too many values");
        return declare(name, names.data(), static_cast<uint32_t>(names.size()));
    }

    void add_dense(const std::string &name, Span<uint32_t> scope, Span<Amount> amounts) {
        detail::call(wstr_builder_add_dense, get(), detail::c_string(name), scope.data(),
                     scope.size(), amounts.data(), amounts.size());
    }
    // `tuples` holds a value or WSTR_WILDCARD per variable for each of `amounts`, row after row.
    void add_sparse(const std::string &name, Span<uint32_t> scope, Span<uint32_t> tuples,
                    Span<Amount> amounts, Amount default_amount) {
        detail::check_rows(tuples.size(), scope.size(), amounts.size());
        detail::call(wstr_builder_add_sparse, get(), detail::c_string(name), scope.data(),
                     scope.size(), tuples.data(), amounts.data(), amounts.size(), default_amount);
    }
    void add_shared(const std::string &name, Span<uint32_t> scope, const std::string &original) {
        detail::call(wstr_builder_add_shared, get(), detail::c_string(name), scope.data(),
                     scope.size(), detail::c_string(original));
    }
    void remove_table(const std::string &name) {
        detail::call(wstr_builder_remove_table, get(), detail::c_string(name));
    }
    void add_constant(Amount amount) { detail::call(wstr_builder_add_constant, get(), amount); }
    void set_bound(Amount amount) { detail::call(wstr_builder_set_bound, get(), amount); }

    Problem build() const {
        return Problem::adopt(detail::fetch<wstr_problem *>(wstr_builder_build, get()));
    }

private:
    Builder(const std::string &name, uint32_t decimals, bool maximises)
        : Owner(detail::fetch<wstr_builder *>(wstr_builder_new, detail::c_string(name), decimals,
                                              maximises)) {}

    uint32_t declare(const std::string &name, const char *const *values, uint32_t size) {
        return detail::fetch<uint32_t>(wstr_builder_add_variable, get(), detail::c_string(name),
                                       values, size);
    }
};

} // namespace wstr

#endif
