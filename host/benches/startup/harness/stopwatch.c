/* Runs a program once, and prints its wall and processor time in nanoseconds and its peak memory
 * in KiB. The last is that of the largest process, if the program starts others.
 *
 *     stopwatch all-cores|one-core PROGRAM [ARGUMENT...]
 *
 * A child's peak memory starts out as its parent's, so the parent must be as small as this. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static void require(int condition, const char *step) {
    if (condition) return;
    perror(step);
    _exit(1);
}

static long long now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000000LL + time.tv_nsec;
}

static long long nanoseconds(struct timeval time) {
    return time.tv_sec * 1000000000LL + time.tv_usec * 1000LL;
}

static void stay_on_this_core(void) {
    cpu_set_t cores;
    CPU_ZERO(&cores);
    CPU_SET(sched_getcpu(), &cores);
    require(sched_setaffinity(0, sizeof cores, &cores) == 0, "sched_setaffinity");
}

int main(int argc, char **argv) {
    require(argc >= 3, "arguments");
    if (strcmp(argv[1], "one-core") == 0) stay_on_this_core();
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    require(nowhere >= 0, "/dev/null");

    long long start = now();
    pid_t child = fork();
    require(child >= 0, "fork");
    if (child == 0) {
        dup2(nowhere, STDOUT_FILENO);
        execv(argv[2], argv + 2);
        require(0, argv[2]);
    }
    int status;
    struct rusage usage;
    require(wait4(child, &status, 0, &usage) == child, "wait4");

    long long wall = now() - start;
    long long processor = nanoseconds(usage.ru_utime) + nanoseconds(usage.ru_stime);
    printf("%lld %lld %ld\n", wall, processor, usage.ru_maxrss);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
