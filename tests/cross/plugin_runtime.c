/* A coreclr.dll that asks its host for the assemblies of the plug-in named by the first argument,
   as AssemblyDependencyResolver does on .NET 7, and prints them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

#define EXPORT __declspec(dllexport)

typedef void Answer(const wchar_t *assemblies, const wchar_t *native, const wchar_t *resources);
typedef int Resolve(const wchar_t *plugin, Answer *answer);
typedef void *Override(const char *library, const char *function);

static Override *pinvoke_override;

static void print_assemblies(const wchar_t *assemblies, const wchar_t *native, const wchar_t *resources) {
    char text[4096] = "";
    WideCharToMultiByte(CP_UTF8, 0, assemblies, -1, text, sizeof text, NULL, NULL);
    puts(text);
    fflush(stdout);
}

EXPORT int coreclr_initialize(const char *executable, const char *name, int count,
                              const char **keys, const char **values, void **handle, unsigned *domain) {
    for (int i = 0; i < count; i++)
        if (strcmp(keys[i], "PINVOKE_OVERRIDE") == 0)
            pinvoke_override = (Override *)strtoull(values[i], NULL, 0);
    return pinvoke_override ? 0 : E_FAIL;
}

EXPORT int coreclr_execute_assembly(void *handle, unsigned domain, int argc, const char **argv,
                                    const char *assembly, int *exit_code) {
    wchar_t plugin[1024] = L"";
    MultiByteToWideChar(CP_UTF8, 0, argv[0], -1, plugin, ARRAYSIZE(plugin));
    Resolve *resolve = pinvoke_override("hostpolicy.dll", "corehost_resolve_component_dependencies");
    *exit_code = resolve(plugin, print_assemblies);
    return 0;
}

EXPORT int coreclr_shutdown_2(void *handle, unsigned domain, int *exit_code) {
    return 0;
}
