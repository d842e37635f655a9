/* Calls hostfxr as Microsoft's headers declare it, and prints the line of the first wrong answer. */
#include <coreclr_delegates.h>
#include <hostfxr.h>
#include <nethost.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FUNCTION(name) extern __typeof__(*(hostfxr_##name##_fn)0) hostfxr_##name
FUNCTION(initialize_for_runtime_config);
FUNCTION(get_runtime_property_value);
FUNCTION(set_runtime_property_value);
FUNCTION(get_runtime_properties);
FUNCTION(get_runtime_delegate);
FUNCTION(get_dotnet_environment_info);
FUNCTION(set_error_writer);
FUNCTION(run_app);
FUNCTION(close);

#define EXPECT(condition) if (!(condition)) exit(printf("line %d\n", __LINE__))
#define STATUS(low) (int)(0x80008000u | (low))
#define CONFIG "out/Shout.runtimeconfig.json"

static char message[4096], signal_stack[1 << 18];
static void keep(const char *text) { snprintf(message, sizeof message, "%s", text); }
static void ignore(int signal) {}

static void count_sdks(const struct hostfxr_dotnet_environment_info *info, void *count) {
    *(size_t *)count = info->sdk_count;
}

static void *join(void *status) {
    hostfxr_handle context;
    void *delegate;
    *(int *)status = hostfxr_initialize_for_runtime_config(CONFIG, NULL, &context);
    EXPECT(hostfxr_get_runtime_delegate(context, hdt_load_assembly, &delegate) == 0);
    EXPECT(hostfxr_close(context) == 0);
    return NULL;
}

int main(int argc, char **argv) {
    hostfxr_handle context, other;
    const char *value, *keys[64], *values[64];
    void *delegate;
    size_t count = 1;
    stack_t stack = {signal_stack, 0, sizeof signal_stack};
    sigaltstack(&stack, NULL);
    signal(SIGUSR1, ignore);
    signal(SIGSEGV, ignore);

    EXPECT(hostfxr_set_error_writer(keep) == NULL);
    EXPECT(hostfxr_initialize_for_runtime_config("absent.json", NULL, &other) == STATUS(0x93));
    EXPECT(other == NULL && strstr(message, "absent.json") && strstr(message, "hint:"));
    EXPECT(hostfxr_initialize_for_runtime_config(NULL, NULL, &other) == STATUS(0x81));
    EXPECT(hostfxr_initialize_for_runtime_config(CONFIG, NULL, NULL) == STATUS(0x81));
    EXPECT(hostfxr_get_runtime_property_value(NULL, "A", &value) == STATUS(0xa3));

    EXPECT(hostfxr_initialize_for_runtime_config(CONFIG, NULL, &other) == 0);
    EXPECT(hostfxr_close(other) == 0 && hostfxr_close(other) == STATUS(0x81));
    EXPECT(hostfxr_initialize_for_runtime_config(CONFIG, NULL, &context) == 0);
    EXPECT(hostfxr_set_runtime_property_value(other, "A", "1") == STATUS(0x81));
    EXPECT(hostfxr_set_runtime_property_value(context, "A", "1") == 0);
    EXPECT(hostfxr_get_runtime_property_value(context, "a", &value) == STATUS(0xa4));
    EXPECT(hostfxr_get_runtime_properties(context, &count, keys, values) == STATUS(0x98));
    EXPECT(count > 1 && hostfxr_get_runtime_properties(context, &count, keys, values) == 0);
    EXPECT(hostfxr_run_app(context) == STATUS(0x81));
    EXPECT(hostfxr_get_runtime_delegate(context, hdt_com_activation, &delegate) == STATUS(0xa6));
    EXPECT(signal(SIGSEGV, SIG_DFL) == ignore);

    /* These wait until the first context has started the runtime. */
    pthread_t threads[4];
    int statuses[4];
    for (int i = 0; i < 4; i++) pthread_create(&threads[i], NULL, join, &statuses[i]);
    EXPECT(hostfxr_get_runtime_delegate(context, hdt_get_function_pointer, &delegate) == 0);
    for (int i = 0; i < 4; i++) EXPECT(pthread_join(threads[i], NULL) == 0 && statuses[i] == 1);

    EXPECT(hostfxr_set_runtime_property_value(context, "A", "2") == STATUS(0x81));
    EXPECT(hostfxr_get_runtime_property_value(NULL, "A", &value) == 0 && !strcmp(value, "1"));
    EXPECT(hostfxr_initialize_for_runtime_config("future.json", NULL, &other) == STATUS(0xa5));
    EXPECT(sigaltstack(NULL, &stack) == 0 && stack.ss_sp == signal_stack);
    EXPECT(signal(SIGUSR1, SIG_DFL) == ignore);

    EXPECT(hostfxr_get_dotnet_environment_info(argv[1], NULL, count_sdks, &count) == 0);
    EXPECT(count == 1);
    char path[4096];
    EXPECT(get_hostfxr_path(path, &count, NULL) == STATUS(0x98));
    EXPECT(get_hostfxr_path(path, &count, NULL) == 0 && count == strlen(path) + 1);
    puts(path);
}
