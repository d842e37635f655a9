/* Stands in for libcoreclr, and prints what the host hands it. See src/stub.rs. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define E_FAIL ((int)0x80004005)

#ifdef SILENT
static const int silent = 1;
#else
static const int silent = 0;
#endif

/* Percent-encodes whatever could be taken for a separator, or is not ASCII. */
static void print_field(const char *text) {
    putchar(' ');
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++) {
        if (*byte <= ' ' || *byte > '~' || *byte == '%')
            printf("%%%02x", *byte);
        else
            putchar(*byte);
    }
}

static void record(const char *kind, const char *first, const char *second) {
    if (silent) return;
    printf("stub %s", kind);
    print_field(first);
    if (second) print_field(second);
    putchar('\n');
    fflush(stdout);
}

static int status_of(const char *step) {
    const char *failing = getenv("STUB_FAIL");
    return failing && strcmp(failing, step) == 0 ? E_FAIL : 0;
}

static int number(const char *variable, int otherwise) {
    const char *value = getenv(variable);
    return value ? atoi(value) : otherwise;
}

int coreclr_initialize(const char *executable, const char *domain_name, int count,
                       const char **keys, const char **values, void **handle, unsigned *domain) {
    static int instance;
    Dl_info self;
    if (!silent && dladdr(&instance, &self)) record("coreclr", self.dli_fname, NULL);
    record("executable", executable, NULL);
    record("domain", domain_name, NULL);
    for (int i = 0; i < count; i++) record("property", keys[i], values[i]);
    *handle = &instance;
    *domain = 1;
    return status_of("initialize");
}

int coreclr_execute_assembly(void *handle, unsigned domain, int argc, const char **argv,
                             const char *assembly, unsigned *exit_code) {
    record("assembly", assembly, NULL);
    for (int i = 0; i < argc; i++) record("argument", argv[i], NULL);
    *exit_code = number("STUB_EXIT_CODE", 0);
    return status_of("execute");
}

int coreclr_shutdown_2(void *handle, unsigned domain, int *latched_exit_code) {
    *latched_exit_code = number("STUB_LATCHED_EXIT_CODE", number("STUB_EXIT_CODE", 0));
    return status_of("shutdown");
}

/* Microsoft's host insists on this export, though running an app never calls it. */
int coreclr_create_delegate(void *handle, unsigned domain, const char *assembly, const char *type,
                            const char *method, void **delegate) {
    return E_FAIL;
}
