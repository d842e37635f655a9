/* The least that a host can do: start CoreCLR with properties that are already worked out.
 *
 *     floor CORECLR PROPERTIES ASSEMBLY [ARGUMENT...]
 *
 * PROPERTIES is a file of keys and values in turn, each ending in a NUL. */
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_PROPERTIES 256

typedef int initialize_fn(const char *, const char *, int, const char **, const char **, void **,
                          unsigned *);
typedef int execute_fn(void *, unsigned, int, char **, const char *, unsigned *);
typedef int shutdown_fn(void *, unsigned, int *);

static void require(int condition, const char *step) {
    if (condition) return;
    fprintf(stderr, "floor: cannot %s\n", step);
    exit(1);
}

static int read_properties(const char *path, const char **keys, const char **values) {
    struct stat status;
    int file = open(path, O_RDONLY);
    require(file >= 0 && fstat(file, &status) == 0, "open the properties");
    const char *next = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, file, 0);
    require(next != MAP_FAILED, "map the properties");
    close(file);

    int count = 0;
    for (const char *end = next + status.st_size; next < end; count++) {
        require(count < MAX_PROPERTIES, "hold so many properties");
        keys[count] = next;
        values[count] = next + strlen(next) + 1;
        next = values[count] + strlen(values[count]) + 1;
    }
    return count;
}

int main(int argc, char **argv) {
    require(argc >= 4, "run without CORECLR PROPERTIES ASSEMBLY");
    const char *keys[MAX_PROPERTIES], *values[MAX_PROPERTIES];
    int count = read_properties(argv[2], keys, values);

    void *coreclr = dlopen(argv[1], RTLD_LAZY);
    require(coreclr != NULL, "load CoreCLR");
    initialize_fn *initialize = dlsym(coreclr, "coreclr_initialize");
    execute_fn *execute = dlsym(coreclr, "coreclr_execute_assembly");
    shutdown_fn *shut_down = dlsym(coreclr, "coreclr_shutdown_2");

    void *runtime;
    unsigned domain, returned;
    int exit_code;
    require(initialize(argv[0], "clrhost", count, keys, values, &runtime, &domain) >= 0, "start");
    require(execute(runtime, domain, argc - 4, argv + 4, argv[3], &returned) >= 0, "run the app");
    require(shut_down(runtime, domain, &exit_code) >= 0, "shut down");
    return exit_code;
}
