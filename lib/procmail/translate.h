/* Turns a procmailrc into Sieve. Nothing is run. */
#ifndef PROCMAIL_TRANSLATE_H
#define PROCMAIL_TRANSLATE_H

#include "base/settings.h"

struct translation_problem {
    struct translation_problem *next;
    bool is_error; /* the translation is not whole */
    const char *place, *text;
};

struct translation {
    str script;
    const char *inbox; /* the rc file's DEFAULT, as far as it is known */
    struct translation_problem *problems;
    bool lacks_file; /* the rc file, or one that it includes */
    struct arena arena;
};

/*
 * With `for_delivery`, files that another user could have written are refused, and a missing
 * file has no rules, as for procmail.
 */
void procmail_translate(struct translation *translation, const char *path,
                        const struct settings *settings, bool for_delivery);

#endif
