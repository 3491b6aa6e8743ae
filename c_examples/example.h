// What the examples share.
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <stdio.h>
#include <stdlib.h>
#include <wstr.h>

// Calls a function of libwstr, adding its last argument, and exits with its message if it fails.
// A real host would pass the error up instead.
#define CHECK(function, ...)                                \
    do {                                                    \
        wstr_error error_;                                  \
        if (function(__VA_ARGS__, &error_) != WSTR_OK) {    \
            fprintf(stderr, "error: %s\n", error_.message); \
            exit(2);                                        \
        }                                                   \
    } while (0)

// Whether a value is in a domain.
static inline bool contains(const uint64_t *domain, uint32_t value) {
    return domain[value / 64] >> value % 64 & 1;
}

// Like realloc, for an array, but it exits if there is no room.
static inline void *reallocate(void *items, size_t count, size_t item_size) {
    // The extra byte keeps an empty array from looking like a failure.
    items = count < SIZE_MAX / item_size ? realloc(items, count * item_size + 1) : NULL;
    if (items) return items;
    fputs("error: out of memory\n", stderr);
    exit(2);
}

// What the reader accepted in doubt may change the answer.
static inline void show_warnings(const wstr_problem *problem) {
    const wstr_problem_info *info;
    CHECK(wstr_problem_describe, problem, &info);
    for (size_t number = 0; number < info->warning_count; number++) {
        size_t length;
        CHECK(wstr_problem_warning, problem, number, NULL, 0, &length);
        char *text = reallocate(NULL, length + 1, 1);
        CHECK(wstr_problem_warning, problem, number, text, length + 1, NULL);
        fprintf(stderr, "warning: %s\n", text);
        free(text);
    }
}

#endif
