/* caller LIBRARY CALL WORDS...: makes one use of hostfxr, and prints the answers. NULL is null. */
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

typedef const char *text;
struct parameters { size_t size; text host, root; };
struct list { size_t count; text *records; };

static void *library;
#define CALL(name, type, ...) ((int (*)type)dlsym(library, "hostfxr_" #name))(__VA_ARGS__)

/* Each record is its size and then its strings. */
static void show_list(text label, struct list list, int fields) {
    for (size_t i = 0; i < list.count; i++) {
        printf("= %s %zu=", label, i);
        for (int field = 1; field <= fields; field++) {
            text value = list.records[i * (fields + 1) + field];
            printf("[%s]", value ? value : "NULL");
        }
        puts("");
    }
}

static void show_key(int key, text value) { printf("= key %d=%s\n", key, value); }

static void show_sdks(int count, text *dirs) {
    for (int i = 0; i < count; i++) printf("= sdk %d=%s\n", i, dirs[i]);
}

struct info { size_t size; text version, commit; struct list sdks, frameworks; };
static void show_info(struct info *info, void *context) {
    printf("= version=%s\n", info->version);
    show_list("sdk", info->sdks, 2);
    show_list("framework", info->frameworks, 3);
}

struct frameworks { size_t size; struct list resolved, unresolved; };
static void show_frameworks(struct frameworks *result, void *context) {
    show_list("resolved", result->resolved, 4);
    show_list("unresolved", result->unresolved, 4);
}

static int call(text name, int count, text *words) {
    struct parameters parameters = {sizeof parameters, words[0], words[1]};
    char buffer[8192] = "";
    void *context, *delegate;
    int status, needed;
    if (!strcmp(name, "main")) /* HOST ROOT APP ARGV... */
        return CALL(main_startupinfo, (int, text *, text, text, text), count - 3, words + 3, words[0], words[1], words[2]);
    if (!strcmp(name, "run")) { /* HOST ROOT ARGV... */
        status = CALL(initialize_for_dotnet_command_line, (int, text *, void *, void *), count - 2, words + 2, &parameters, &context);
        return status ? status : CALL(run_app, (void *), context);
    }
    if (!strcmp(name, "embed")) { /* HOST ROOT CONFIG */
        status = CALL(initialize_for_runtime_config, (text, void *, void *), words[2], &parameters, &context);
        return status ? status : CALL(get_runtime_delegate, (void *, int, void *), context, 6, &delegate);
    }
    if (!strcmp(name, "frameworks")) /* HOST ROOT CONFIG */
        return CALL(resolve_frameworks_for_runtime_config, (text, void *, void *, void *), words[2], &parameters, show_frameworks, NULL);
    if (!strcmp(name, "native-dirs")) { /* ARGV... */
        status = CALL(get_native_search_directories, (int, text *, char *, int, int *), count, words, buffer, sizeof buffer, &needed);
        printf("= folders=%s\n", buffer);
        return status;
    }
    if (!strcmp(name, "sdk")) /* ROOT FOLDER */
        return CALL(resolve_sdk2, (text, text, int, void *), words[0], words[1], 0, show_key);
    if (!strcmp(name, "sdks")) /* ROOT */
        return CALL(get_available_sdks, (text, void *), words[0], show_sdks);
    if (!strcmp(name, "info")) /* ROOT */
        return CALL(get_dotnet_environment_info, (text, void *, void *, void *), words[0], NULL, show_info, NULL);
    return -1;
}

int main(int argc, text *argv) {
    for (int i = 3; i < argc; i++)
        if (!strcmp(argv[i], "NULL")) argv[i] = NULL;
    library = dlopen(argv[1], RTLD_LAZY);
    printf("= status=%#x\n", call(argv[2], argc - 3, argv + 3));
}
