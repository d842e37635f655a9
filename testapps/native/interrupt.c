/* Counts the calls that change the disk. With `KILL_AT` the call of that number ends the process.
 * With `FULL_AT` it and all later ones fail, but for those that need no room. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <linux/fcntl.h>
#include <stdlib.h>
#include <sys/syscall.h>

/* Their headers would also declare the functions that are wrapped. */
int raise(int);
long syscall(long, ...);
enum { SIGKILL = 9, SEEK_CUR = 1 };

static int kill_at, full_at, calls;

__attribute__((constructor)) static void start(void) {
    kill_at = getenv("KILL_AT") ? atoi(getenv("KILL_AT")) : 0;
    full_at = getenv("FULL_AT") ? atoi(getenv("FULL_AT")) : 0;
    /* A child would count from the start again. */
    unsetenv("LD_PRELOAD");
}

static int strikes(int takes_room) {
    if (!kill_at && !(full_at && takes_room)) return 0;
    int call = __atomic_add_fetch(&calls, 1, __ATOMIC_SEQ_CST), at = kill_at + full_at;
    if (call < at) return 0;
    syscall(SYS_write, 2, "[struck]\n", 9);
    if (kill_at) raise(SIGKILL);
    errno = ENOSPC;
    return 1;
}

static int is_file(long fd) { return (int)fd > 2 && syscall(SYS_lseek, fd, 0L, SEEK_CUR) >= 0; }
static int is_new(long path) { return syscall(SYS_faccessat, AT_FDCWD, path, 0) != 0; }

#define WRAP(type, name, counts, takes_room)                                   \
    type name(long a, long b, long c, long d, long e, long f) {                \
        if ((counts) && strikes(takes_room)) return -1;                        \
        type (*real)(long, long, long, long, long, long) = dlsym(RTLD_NEXT, #name); \
        return real(a, b, c, d, e, f);                                         \
    }
WRAP(int, open64, (b & O_CREAT) && is_new(a), 1)
WRAP(int, mkdir, is_new(a), 1)
WRAP(long, write, is_file(a), 1)
WRAP(long, pwrite64, is_file(a), 1)
WRAP(long, copy_file_range, 1, 1)
WRAP(int, rename, 1, 1)
WRAP(int, symlink, 1, 1)
WRAP(int, linkat, 1, 1)
WRAP(int, chmod, 1, 0)
WRAP(int, fchmod, 1, 0)
WRAP(int, unlink, 1, 0)
WRAP(int, unlinkat, 1, 0)
WRAP(int, rmdir, 1, 0)

/* Only a power cut would show the difference, and waiting is most of what these tests would do. */
int fsync(int fd) { return full_at && strikes(1) ? -1 : 0; }
