// Part of wstr.hpp: errors, borrowed arrays, and the owning of handles.

#ifndef WSTR_BASE_HPP
#define WSTR_BASE_HPP

#include <initializer_list>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#include "../wstr.h"

namespace wstr {

using Cost = wstr_cost;
using Amount = wstr_amount;
using Checkpoint = wstr_checkpoint;
using Column = wstr_column;
using View = wstr_view;
using Batch = wstr_batch;
using Result = wstr_result;

// A failed call. what() gives the cause.
class Error : public std::runtime_error {
public:
    Error(wstr_status status, const char *cause) : std::runtime_error(cause), status_(status) {}
    wstr_status status() const noexcept { return status_; }

private:
    wstr_status status_;
};

// A borrowed array. As an argument it takes a braced list, a C array, {pointer, length}, or
// any container with data() and size(). It must not outlive what it was made from.
template <class T> class Span {
public:
    Span() noexcept : data_(nullptr), size_(0) {}
    // A template, so that {0, 1} is two values and never a null pointer with a length.
    template <class U, class = typename std::enable_if<std::is_same<const U, const T>::value>::type>
    Span(U *data, size_t size) noexcept : data_(data), size_(size) {}
    Span(const std::initializer_list<T> &list) noexcept : Span(list.begin(), list.size()) {}
    template <size_t N> Span(const T (&array)[N]) noexcept : data_(array), size_(N) {}
    template <class Container, class = typename std::enable_if<std::is_convertible<
                                   decltype(std::declval<const Container &>().data()),
                                   const T *>::value>::type>
    Span(const Container &container) : data_(container.data()), size_(container.size()) {}

    const T *data() const noexcept { return data_; }
    size_t size() const noexcept { return size_; }
    bool empty() const noexcept { return size_ == 0; }
    const T *begin() const noexcept { return data_; }
    const T *end() const noexcept { return data_ + size_; }
    const T &operator[](size_t index) const noexcept { return data_[index]; }

private:
    const T *data_;
    size_t size_;
};

inline const char *version() noexcept { return wstr_version(); }

// The arrays of the C structs, for range-based loops.
inline Span<wstr_removal> removals(const Batch &batch) noexcept {
    return {batch.removals, batch.removal_count};
}
inline Span<wstr_transfer> transfers(const Batch &batch) noexcept {
    return {batch.transfers, batch.transfer_count};
}
inline Span<uint32_t> solution(const Result &result) noexcept {
    return {result.solution, result.variable_count};
}

// Whether a value is in a column's domain.
inline bool contains(const Column &column, size_t value) noexcept {
    return value < column.size && (column.domain[value / 64] >> (value % 64) & 1) != 0;
}

namespace detail {

// Calls a function that takes a wstr_error last, and throws if it fails.
template <class Function, class... Arguments> void call(Function function, Arguments... arguments) {
    wstr_error error;
    const wstr_status status = function(arguments..., &error);
    if (status != WSTR_OK) throw Error(status, error.message);
}

// The same, for a function whose one output comes just before the error.
template <class Output, class Function, class... Arguments>
Output fetch(Function function, Arguments... arguments) {
    Output output{};
    call(function, arguments..., &output);
    return output;
}

// A name for the library, which would take a NUL for its end.
inline const char *c_string(const std::string &name) {
    if (name.find('\0') != std::string::npos)
        throw Error(WSTR_INVALID_ARGUMENT, "a name cannot hold a NUL");
    return name.c_str();
}

inline void check_rows(size_t cells, size_t arity, size_t rows) {
    if (cells != arity * rows)
        throw Error(WSTR_INVALID_ARGUMENT, "tuples must hold a row of values per cost");
}

template <class Handle, void (*Free)(Handle *)> class Owner {
public:
    Handle *get() noexcept { return handle_.get(); }
    const Handle *get() const noexcept { return handle_.get(); }
    Handle *release() noexcept { return handle_.release(); }
    explicit operator bool() const noexcept { return handle_ != nullptr; }

protected:
    explicit Owner(Handle *handle) noexcept : handle_(handle) {}

private:
    struct Deleter {
        void operator()(Handle *handle) const noexcept { Free(handle); }
    };
    std::unique_ptr<Handle, Deleter> handle_;
};

} // namespace detail

} // namespace wstr

#endif
