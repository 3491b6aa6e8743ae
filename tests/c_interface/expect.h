// The checks of the C tests, and their choice of a case by name.
#ifndef EXPECT_H
#define EXPECT_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wstr.h>

#define EXPECT(condition) expect(condition, #condition, __FILE__, __LINE__)

// Calls a function of libwstr, adding its last argument. It must succeed.
#define OK(function, ...)                                                                   \
    do {                                                                                    \
        wstr_error error_;                                                                  \
        expect(function(__VA_ARGS__, &error_) == WSTR_OK, error_.message, __FILE__, __LINE__); \
    } while (0)

static inline void expect(bool holds, const char *what, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
    exit(1);
}

typedef struct {
    const char *name;
    void (*run)(void);
} Case;

#define CASE(function) {#function, function}

// Runs the case that the one argument names. The list ends in a case with no name.
static inline int run_case(const Case *cases, int count, char **arguments) {
    while (cases->name && (count != 2 || strcmp(cases->name, arguments[1]) != 0)) cases++;
    EXPECT(cases->name != NULL);
    cases->run();
    return 0;
}

#endif
