/* Usage: measure REPORT SECONDS COMMAND...
 *
 * Runs COMMAND, kills it after SECONDS, and writes "seconds peak_KiB code" to REPORT, where code
 * is the exit status, or minus the signal that ended it.
 *
 * This is a program of its own because Linux starts a child's peak memory at its parent's: a
 * solver started straight from Python could never be seen to use less than Python does. */
#define _DEFAULT_SOURCE
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static pid_t child;

static void kill_child(int signal_number) {
    (void)signal_number;
    kill(child, SIGKILL);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static int fail(const char *what) {
    perror(what);
    return 1;
}

int main(int argc, char **argv) {
    if (argc < 4) {
        fputs("usage: measure REPORT SECONDS COMMAND...\n", stderr);
        return 2;
    }
    double start = now();
    child = fork();
    if (child < 0) return fail("fork");
    if (child == 0) {
        execvp(argv[3], argv + 3);
        perror(argv[3]);
        _exit(127);
    }

    /* An interrupted benchmark must not leave a solver running. */
    signal(SIGINT, kill_child);
    signal(SIGTERM, kill_child);
    signal(SIGALRM, kill_child);
    /* One more microsecond, since a timer of zero never fires. */
    long long microseconds = (long long)(atof(argv[2]) * 1e6) + 1;
    struct itimerval timer = {{0, 0}, {microseconds / 1000000, microseconds % 1000000}};
    setitimer(ITIMER_REAL, &timer, NULL);

    int status;
    struct rusage usage;
    while (wait4(child, &status, 0, &usage) < 0) {
        if (errno != EINTR) return fail("wait4");
    }
    double seconds = now() - start;
    signal(SIGALRM, SIG_IGN);

#ifdef __APPLE__
    usage.ru_maxrss /= 1024; /* It counts bytes there. */
#endif
    FILE *report = fopen(argv[1], "w");
    if (!report) return fail(argv[1]);
    int code = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
    fprintf(report, "%.6f %ld %d\n", seconds, usage.ru_maxrss, code);
    return fclose(report) == 0 ? 0 : fail(argv[1]);
}
