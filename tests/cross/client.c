/* A client of any hostfxr.

       client HOSTFXR ROOT dotnet APP [ARGS]    does what `dotnet` does
       client HOSTFXR ROOT bundle FILE AT DLL   does what a single-file app's executable does,
                                                whose header is at AT and whose app is DLL
       client HOSTFXR ROOT embed APP [ARGS]     sets the property Client.Name, and runs the app */
#include <stdint.h>
#include <stdlib.h>

#ifdef _WIN32
#include <windows.h>
typedef wchar_t Char;
#define main wmain
#define TEXT_OF(text) L##text
#define load LoadLibraryW
#define symbol (void *)GetProcAddress
#define number _wtoi64
#else
#include <dlfcn.h>
typedef char Char;
#define TEXT_OF(text) text
#define load(path) dlopen(path, RTLD_LAZY | RTLD_GLOBAL)
#define symbol dlsym
#define number atoll
#endif

typedef const Char *Text;
typedef struct { size_t size; Text host, root; } Parameters;

int main(int argc, Char **arguments) {
    Text *argv = (Text *)arguments;
    /* Being global, Microsoft's hostfxr gives native libraries what its executables would. */
    void *hostfxr = load(argv[1]);
    if (!hostfxr) return 127;
    Text root = argv[2], app = argv[4];

    if (argv[3][0] == 'd') {
        int (*run)(int, Text *, Text, Text, Text) = symbol(hostfxr, "hostfxr_main_startupinfo");
        return run(argc - 3, argv + 3, argv[0], root, TEXT_OF("dotnet.dll"));
    }
    if (argv[3][0] == 'b') {
        int (*run)(int, Text *, Text, Text, Text, int64_t) =
            symbol(hostfxr, "hostfxr_main_bundle_startupinfo");
        return run(1, argv + 4, app, root, argv[6], number(argv[5]));
    }

    int (*initialize)(int, Text *, Parameters *, void **) =
        symbol(hostfxr, "hostfxr_initialize_for_dotnet_command_line");
    int (*set)(void *, Text, Text) = symbol(hostfxr, "hostfxr_set_runtime_property_value");
    int (*run)(void *) = symbol(hostfxr, "hostfxr_run_app");
    Parameters parameters = {sizeof parameters, NULL, root};
    void *context;
    int status = initialize(argc - 4, argv + 4, &parameters, &context);
    if (!status) status = set(context, TEXT_OF("Client.Name"), TEXT_OF("client.c"));
    return status ? status : run(context);
}
