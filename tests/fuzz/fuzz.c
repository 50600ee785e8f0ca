#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    fuzz((str){size ? (const char *)data : "", size}, &arena);
    arena_free(&arena);
    return 0;
}

struct library fuzz_library(void)
{
    static struct settings settings;
    static struct basic_host host;
    if (!settings.home) {
        settings_init(&settings, "/nonexistent");
        settings_override(&settings, "spam_scanner = rspamd");
        settings_finish(&settings);
        basic_host_init(&host, &settings);
    }
    return (struct library){.settings = &settings, .host = &host.host, .needs.home = settings.home};
}
