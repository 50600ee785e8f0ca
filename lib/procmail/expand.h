/* Quotes, variables and backquotes, which procmail treats nearly as sh does. */
#ifndef PROCMAIL_RUN_EXPAND_H
#define PROCMAIL_RUN_EXPAND_H

#include "procmail/run/state.h"

struct rc_word {
    struct rc_word *next;
    struct rc_text text;
    bool is_extra; /* white space from the message has split it from the word before */
};

struct rc_text rc_expand_value(struct rc_run *run, struct rc_text source);
struct rc_text rc_expand_as_if_quoted(struct rc_run *run, struct rc_text source);
struct rc_word *rc_expand_words(struct rc_run *run, struct rc_text source);
/* Expands and reads what follows ":0". `*lock_name` is its lock, with the marks. */
struct recipe_head rc_expand_head(struct rc_run *run, str source, struct rc_text *lock_name);
/* The words with a separator between them. */
str rc_words_joined(struct rc_run *run, const struct rc_word *words, char separator);

#endif
