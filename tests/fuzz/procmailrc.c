/* The translator, whose output must be a valid script; the checks of an rc file; a rehearsal. */
#include "fuzz.h"
#include "procmail/effects/preflight.h"
#include "procmail/effects/rehearsal.h"
#include "procmail/invocation.h"
#include "procmail/translate/translate.h"
#include "sieve/compile/load.h"
#include "sieve/compile/report.h"
#include "system/io.h"

#include <sys/mman.h>

static void rehearse(const struct settings *settings, str path, struct arena *arena)
{
    struct rc_invocation invocation = {.files = {&path, 1}, .is_filter = true};
    const struct request request = {.settings = settings, .rules.rc = &invocation};
    struct basic_host host;
    struct rules rules = {0};
    struct message message;
    basic_host_init(&host, settings);
    rules_load(&rules, &host, &request.rules);
    rc_preflight(&invocation, &rules);
    rc_check(&invocation, &rules);
    message_open(&message, arena, span_of(STR("From: a@b.c\nSubject: a ../b `c`\n d\n\nbody\n")));
    const struct plan plan =
        rehearse_rules(&request, &rules, &(struct envelope){.now = 0}, &message);
    insist(plan.actions);
    message_close(&message);
    rules_free(&rules);
    arena_free(&invocation.arena);
}

void fuzz(str input, struct arena *arena)
{
    struct library library = fuzz_library();
    struct translation translation = {0};
    const int fd = memfd_create("rc", 0);
    insist(write_all(fd, input) == 0);
    procmail_translate(&translation, arena_printf(arena, "/proc/self/fd/%d", fd).data,
                       library.settings, input.len % 2);
    rehearse(library.settings, arena_printf(arena, "/proc/self/fd/%d", fd), arena);
    close_quietly(fd);
    const struct script *script = library_add(&library, "translation", translation.script);
    report_script(stderr, script);
    insist(!script->has_errors);
    library_free(&library);
    arena_free(&translation.arena);
}
