/* Turns one of procmail's patterns into plain keys, wildcards or a POSIX expression. */
#ifndef PROCMAIL_TRANSLATE_KEYS_H
#define PROCMAIL_TRANSLATE_KEYS_H

#include "procmail/translate/posix.h"

struct keys {
    const char *type; /* such as ":contains"; null if Sieve cannot say it */
    struct str_list list;
    unsigned match_group; /* the match variable that holds what follows "\/", or 0 */
};
/* The texts that `one`, `(one|another)` or `a(b|c)d` stand for; none for other patterns. */
struct str_list pattern_literals(struct arena *arena, str pattern, bool dot_is_literal);
struct keys pattern_keys(struct arena *arena, str pattern, enum text_kind kind);
bool matches_anything(struct keys keys);

#endif
