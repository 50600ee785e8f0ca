/* The translator. Whatever it is given, its output must be a valid script. */
#include "base/io.h"
#include "fuzz.h"
#include "procmail/translate.h"
#include "sieve/compile/load.h"
#include "sieve/compile/report.h"

#include <sys/mman.h>

void fuzz(str input, struct arena *arena)
{
    struct library library = fuzz_library();
    struct translation translation = {0};
    const int fd = memfd_create("rc", 0);
    insist(write_all(fd, input) == 0);
    procmail_translate(&translation, arena_printf(arena, "/proc/self/fd/%d", fd).data,
                       library.settings, false);
    close_quietly(fd);
    const struct script *script = library_add(&library, "translation", translation.script);
    report_script(stderr, script);
    insist(!script->has_errors);
    library_free(&library);
    arena_free(&translation.arena);
}
