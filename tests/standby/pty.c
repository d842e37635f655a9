/* Runs a program in a session of its own on a new pseudo-terminal. Types standard input into that,
 * and prints what it shows. The end of the input hangs up.
 *
 *     pty PROGRAM [ARGUMENT...] */
#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <unistd.h>

static int copy(int from, int to) {
    char buffer[4096];
    ssize_t count = read(from, buffer, sizeof buffer);
    return count > 0 && write(to, buffer, count) == count;
}

int main(int argc, char **argv) {
    struct winsize size = {.ws_row = 24, .ws_col = 80};
    int terminal;
    pid_t child = forkpty(&terminal, NULL, NULL, &size);
    if (argc < 2 || child < 0) return 1;
    if (child == 0) {
        /* Tests that run in the background start with Ctrl-C ignored, and a terminal does not. */
        for (int number = 1; number < NSIG; number++) signal(number, SIG_DFL);
        execvp(argv[1], argv + 1);
        return 127;
    }
    struct pollfd sources[] = {{STDIN_FILENO, POLLIN, 0}, {terminal, POLLIN, 0}};
    while (poll(sources, 2, -1) > 0) {
        if (sources[0].revents && !copy(STDIN_FILENO, terminal)) break;
        if (sources[1].revents && !copy(terminal, STDOUT_FILENO)) break;
    }
    return 0;
}
