// Writes, replaces and reads a file whose name is UTF-8, and then tries a name in Latin-1.

#include <stdio.h>
#include <string.h>

#include <wstr.h>

static void try_name(const wstr_problem *problem, const char *label, const char *path) {
    wstr_problem *copy = NULL;
    wstr_error error;
    if (wstr_problem_write(problem, path, WSTR_FORMAT_AUTO, &error) ||
        wstr_problem_write(problem, path, WSTR_FORMAT_AUTO, &error) ||
        wstr_problem_read(path, WSTR_FORMAT_AUTO, &copy, &error))
        printf("%s: %s\n", label, error.message);
    else
        printf("%s: read back\n", label);
    wstr_problem_free(copy);
}

int main(void) {
    const char *text = "small 1 2 1 10 2 1 0 4 1 0 3";
    wstr_problem *problem;
    if (wstr_problem_read_buffer(text, strlen(text), NULL, 0, NULL, WSTR_FORMAT_WCSP, &problem, NULL))
        return 1;
    try_name(problem, "UTF-8", "caf\xc3\xa9.cfn");
    try_name(problem, "Latin-1", "caf\xe9.cfn");
    wstr_problem_free(problem);
    return 0;
}
