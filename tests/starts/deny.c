/* Runs a program as a service manager or a container would, with one thing denied to it.
 *
 *     deny WHAT PROGRAM [ARGUMENT...] */
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))

/* Fails `call` with `error`: always, or if its third argument has one of `bits`. */
static int deny(int call, int error, unsigned bits) {
    struct sock_filter steps[] = {
        LOAD(nr),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 3),
        LOAD(args[2]),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, bits, 0, bits != 0),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {sizeof steps / sizeof *steps, steps};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter);
}

static int apply(const char *what) {
    enum { SET_MDWE = 65, REFUSE_EXEC_GAIN = 1 };
    if (!strcmp(what, "code-by-filter")) return deny(SYS_mprotect, EPERM, PROT_EXEC);
    /* As systemd does, this falls back on the filter before Linux 6.3. */
    if (!strcmp(what, "code")) return prctl(SET_MDWE, REFUSE_EXEC_GAIN, 0, 0, 0) && apply("code-by-filter");
    if (!strcmp(what, "affinity")) return deny(SYS_sched_setaffinity, EPERM, 0);
    if (!strcmp(what, "membarrier")) return deny(SYS_membarrier, EPERM, 0);
    if (!strcmp(what, "clone3")) return deny(SYS_clone3, EPERM, 0);
    /* What a limit on tasks gives. `ulimit -u` itself does not bind root. */
    if (!strcmp(what, "tasks")) return deny(SYS_clone3, EAGAIN, 0) || deny(SYS_clone, EAGAIN, 0);
    return errno = EINVAL;
}

int main(int argc, char **argv) {
    if (argc > 2 && apply(argv[1]) == 0) execvp(argv[2], argv + 2);
    perror("deny");
    return 1;
}
