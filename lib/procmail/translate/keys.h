/* Turns one of procmail's patterns into plain keys, a wildcard or a POSIX expression. */
#ifndef PROCMAIL_TRANSLATE_KEYS_H
#define PROCMAIL_TRANSLATE_KEYS_H

#include "procmail/translate/translator.h"

struct keys {
    const char *type; /* such as ":contains"; null if Sieve cannot say it */
    struct str_list list;
    unsigned match_group;
};
/* The texts that `one`, `(one|another)` or `a(b|c)d` stand for; none for other patterns. */
struct str_list pattern_literals(struct translator *translator, str pattern, bool dot_is_literal);
struct keys pattern_keys(struct translator *translator, str pattern, bool is_at_start);
/* A POSIX expression that starts with `lead`, which may hold one group. */
struct keys pattern_regex(struct translator *translator, const char *lead, str pattern);
bool may_start_with_blank(str pattern);
/* The length of the first alternative. */
size_t alternative_length(str pattern);
bool is_one_group(str pattern);

#endif
