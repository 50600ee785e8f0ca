/* The lexer, the parser, the checker, and the printing of what they find. */
#include "fuzz.h"
#include "sieve/compile/load.h"
#include "sieve/compile/report.h"

void fuzz(str input, struct arena *arena)
{
    struct library library = fuzz_library();
    struct buf report = {0};
    library.wants_warnings = library.collects_needs = true;
    const struct script *script = library_add(&library, "script", input);
    for (const struct diagnostic *diagnostic = script->diagnostics; diagnostic;
         diagnostic = diagnostic->next)
        report_add(&report, (struct place){script, diagnostic->offset}, diagnostic->is_error,
                   diagnostic->text, false);
    insist(!str_has(buf_finish(&report, arena), "\033"));
    library_free(&library);
}
