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

#endif
