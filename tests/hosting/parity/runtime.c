/* Stands in for libcoreclr: prints what the host hands it, and what the host says of $PLUGIN. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct contract {
    size_t size;
    void *context;
    size_t (*get_property)(const char *, char *, size_t, void *);
    void *bundle_probe;
    void *(*bind)(const char *, const char *);
};

static struct contract *contract;
static char hostpolicy[4096];

static void show_plugin(const char *assemblies, const char *native, const char *resources) {
    printf("= plug-in ASSEMBLIES=%s\n= plug-in native=%s\n= plug-in resources=%s\n", assemblies, native, resources);
}

static void ask_host(void) {
    const char *name = "corehost_resolve_component_dependencies";
    int (*resolve)(const char *, void *) = contract->bind ? contract->bind("libhostpolicy", name) : NULL;
    if (!resolve) resolve = dlsym(dlopen(hostpolicy, RTLD_LAZY), name);
    printf("= plug-in status=%#x\n", resolve(getenv("PLUGIN"), show_plugin));

    char value[4096] = "";
    contract->get_property("BUNDLE_EXTRACTION_PATH", value, sizeof value, contract->context);
    printf("= extracted to=%s\n= is bundle=%d\n", value, contract->bundle_probe != NULL);
    fflush(stdout);
}

int coreclr_initialize(const char *executable, const char *domain_name, int count,
                       const char **keys, const char **values, void **handle, unsigned *domain) {
    Dl_info self;
    dladdr(&contract, &self);
    int folder = strrchr(self.dli_fname, '/') - self.dli_fname;
    snprintf(hostpolicy, sizeof hostpolicy, "%.*s/libhostpolicy.so", folder, self.dli_fname);
    printf("= runtime=%s\n= executable=%s\n", self.dli_fname, executable);
    for (int i = 0; i < count; i++) {
        if (strcmp(keys[i], "HOST_RUNTIME_CONTRACT") == 0)
            contract = (struct contract *)strtoull(values[i], NULL, 16);
        else
            printf("= %s=%s\n", keys[i], values[i]);
    }
    *handle = &contract;
    *domain = 1;
    return 0;
}

int coreclr_execute_assembly(void *handle, unsigned domain, int argc, const char **argv,
                             const char *assembly, unsigned *exit_code) {
    printf("= assembly=%s\n", assembly);
    for (int i = 0; i < argc; i++) printf("= argument %d=%s\n", i, argv[i]);
    ask_host();
    return *exit_code = 0;
}

int coreclr_create_delegate(void *handle, unsigned domain, const char *assembly, const char *type,
                            const char *method, void **delegate) {
    ask_host();
    *delegate = ask_host;
    return 0;
}

int coreclr_shutdown_2(void *handle, unsigned domain, int *exit_code) { return *exit_code = 0; }
