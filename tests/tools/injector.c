/* Counts the calls that change the disk. From the `FAULT_AT`th on they fail, or with `FAULT_KILLS`
 * that one is the end of the process. Removing needs no room, and so never fails. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>

/* signal.h would also declare the functions that are wrapped. */
int raise(int);
enum { SIGKILL = 9 };

static int strikes(int takes_room) {
    static int calls;
    int kills = getenv("FAULT_KILLS") != 0;
    if (!(kills || takes_room) || ++calls < atoi(getenv("FAULT_AT"))) return 0;
    if (kills) raise(SIGKILL);
    errno = ENOSPC;
    return 1;
}

#define WRAP(type, name, counts, takes_room)                                       \
    type name(long a, long b, long c) {                                            \
        if (counts && strikes(takes_room)) return -1;                              \
        return ((type(*)(long, long, long))dlsym(RTLD_NEXT, #name))(a, b, c);      \
    }
WRAP(long, write, (int)a > 2, 1)
WRAP(int, rename, 1, 1)
WRAP(int, symlink, 1, 1)
WRAP(int, unlink, 1, 0)
WRAP(int, unlinkat, 1, 0)
WRAP(int, rmdir, 1, 0)
