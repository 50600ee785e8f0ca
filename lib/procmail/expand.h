/*
 * Quotes, variables and backquotes, which procmail treats nearly as sh does. The parser, the
 * interpreter and the translator all read words here, so they agree on what a line means.
 */
#ifndef PROCMAIL_EXPAND_H
#define PROCMAIL_EXPAND_H

#include "procmail/text.h"

/* ${NAME:-other} and its kin. */
struct rc_choice {
    struct rc_text value; /* of NAME */
    char sign;            /* '-' or '+' */
    bool has_colon;       /* so an empty value counts as unset */
};

/* Where the values come from. Embed it as the first member of the struct that has them. */
struct rc_scope {
    struct arena *arena;
    size_t limit; /* on the bytes of one expansion */
    /*
     * `name` is a variable's, a digit, or one of "$?#=-_@". The last stands for all arguments,
     * with a NUL between each two.
     */
    struct rc_text (*lookup)(struct rc_scope *scope, str name);
    struct rc_text (*backquote)(struct rc_scope *scope, struct rc_text command);
    void (*bad_substitution)(struct rc_scope *scope, str name);
    /*
     * Returns whether it is open which way the choice goes. If so, the other text is expanded and
     * given to `close_choice`, which may be null, and the result is what `choice->value` now is.
     */
    bool (*open_choice)(struct rc_scope *scope, struct rc_choice *choice);
    void (*close_choice)(struct rc_scope *scope, const struct rc_choice *choice, str other);
    /* Stands in for $\NAME where the value is unknown. May be null. */
    struct rc_text (*quote_unknown)(struct rc_scope *scope, struct rc_text value);

    bool has_overflowed; /* an expansion has passed the limit, and was cut short */
};

struct rc_word {
    struct rc_word *next;
    struct rc_text text;
    bool follows_tainted_blank; /* white space from the message has split it from the word before */
    bool may_split;             /* it holds an unknown value without quotes */
};

/* These two give one text, and the second starts inside double quotes. */
struct rc_text rc_expand_value(struct rc_scope *scope, struct rc_text source);
struct rc_text rc_expand_as_if_quoted(struct rc_scope *scope, struct rc_text source);
struct rc_word *rc_expand_words(struct rc_scope *scope, struct rc_text source);
/* The same for the folders of an action, where a leading name joins the word that follows it. */
struct rc_word *rc_expand_folders(struct rc_scope *scope, str source);

/* How much of a text the reader of words would take, without a comment or white space after it. */
struct rc_extent {
    size_t len;
    bool has_open_quote;
};
struct rc_extent rc_measure_word(str source);
struct rc_extent rc_measure_line(str source);

/* Takes a command off the text that follows an opening backquote, and undoes its escapes. */
struct rc_text rc_cut_backquoted(struct rc_text *rest, bool is_quoted, struct arena *arena);
/* The words with a separator between them. */
str rc_words_joined(const struct rc_word *words, char separator, struct arena *arena);

#endif
