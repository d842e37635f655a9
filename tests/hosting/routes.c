/* Stands in for a sample's native library, and tries each way to hostfxr from inside the app. */
#include <coreclr_delegates.h>
#include <dlfcn.h>
#include <hostfxr.h>
#include <nethost.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define FIND(library, name) ((hostfxr_##name##_fn)dlsym(library, "hostfxr_" #name))

static const char *join(void *library) {
    hostfxr_handle context;
    const char *value;
    void *delegate;
    if (!library) return "cannot be opened";
    int status = FIND(library, initialize_for_runtime_config)("app/MyApp.runtimeconfig.json", NULL, &context);
    if (status == 0) {
        FIND(library, get_runtime_delegate)(context, hdt_load_assembly_and_get_function_pointer, &delegate);
        return "is a second host";
    }
    if (status != 1 || FIND(library, get_runtime_property_value)(NULL, "Colour", &value) != 0 ||
        FIND(library, get_runtime_delegate)(context, hdt_load_assembly_and_get_function_pointer, &delegate) != 0)
        return "fails";
    FIND(library, close)(context);
    dlclose(library);
    return value;
}

const char *which_rid(void) {
    static char report[1024];
    if (getenv("ONLY")) return join(dlopen(getenv("ONLY"), RTLD_LAZY));

    char path[4096] = "";
    size_t size = sizeof path;
    get_hostfxr_path(path, &size, NULL);
    snprintf(report, sizeof report, "nethost %s at a file %d; name %s; path %s; absent %s; beside me %d",
             join(dlopen(path, RTLD_LAZY)), access(path, R_OK) == 0,
             join(dlopen("libhostfxr.so", RTLD_NOW)),
             join(dlopen(getenv("INSTALLED") ?: "libhostfxr.so", RTLD_LAZY)),
             join(dlopen("/absent/libhostfxr.so", RTLD_LAZY)),
             /* Only this library's RUNPATH leads there, so the loader must know who asks. */
             dlopen("libneighbour.so", RTLD_LAZY) != NULL);
    return report;
}
