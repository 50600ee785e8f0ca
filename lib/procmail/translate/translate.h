/* Turns a procmailrc into Sieve. Nothing is run. */
#ifndef PROCMAIL_TRANSLATE_TRANSLATE_H
#define PROCMAIL_TRANSLATE_TRANSLATE_H

#include "system/settings.h"

struct translation_problem {
    struct translation_problem *next;
    bool is_error; /* something was left untranslated; otherwise this is a note */
    const char *place, *text;
};

struct translation {
    str script;
    struct translation_problem *problems;
    struct arena arena;
};

/*
 * Translates the rc file into `translation`, which must be zeroed. The caller frees its arena,
 * which holds the results. A portable script uses only what Dovecot has too.
 */
void procmail_translate(struct translation *translation, const char *path,
                        const struct settings *settings, bool is_portable);

#endif
