/*
 * Quotes, variables and backquotes, which procmail treats nearly as sh does. The parser, the
 * interpreter and the translator all read words here, so they agree on what a line means.
 */
#ifndef PROCMAIL_EXPAND_H
#define PROCMAIL_EXPAND_H

#include "procmail/text.h"

/* A conditional substitution: ${NAME:-other}, ${NAME-other}, ${NAME:+other} or ${NAME+other}. */
struct rc_choice {
    struct rc_text value; /* of NAME */
    char sign;            /* '-' or '+' */
    bool has_colon;       /* with the colon, an empty value counts as unset */
};

/* The callbacks that give the expander its values. Embed it as the first member of their state. */
struct rc_scope {
    struct arena *arena;
    size_t limit; /* the most bytes that one expansion may give */
    /*
     * Returns the value of a variable, a digit, or one of "$?#=-_@". For "@" it returns all
     * arguments, separated by NULs.
     */
    struct rc_text (*lookup)(struct rc_scope *scope, str name);
    struct rc_text (*backquote)(struct rc_scope *scope, struct rc_text command);
    void (*bad_substitution)(struct rc_scope *scope, str name);
    /*
     * Returns true if it is unknown which side of the choice applies. The expander then expands the
     * other text and passes it to `close_choice`, which may be null. It substitutes
     * `choice->value`, which this callback may have replaced.
     */
    bool (*open_choice)(struct rc_scope *scope, struct rc_choice *choice);
    void (*close_choice)(struct rc_scope *scope, const struct rc_choice *choice, str other);
    /* Returns the text to use for $\NAME if the value is unknown. May be null. */
    struct rc_text (*quote_unknown)(struct rc_scope *scope, struct rc_text value);

    bool has_overflowed; /* an expansion has passed the limit, and was cut short */
};

struct rc_word {
    struct rc_word *next;
    struct rc_text text;
    bool follows_tainted_blank; /* tainted white space split this word from the one before */
    /* the word has an unquoted unknown value, so it may really be several */
    bool may_split;
};

/* These two expand without splitting into words. The second starts inside double quotes. */
struct rc_text rc_expand_value(struct rc_scope *scope, struct rc_text source);
struct rc_text rc_expand_as_if_quoted(struct rc_scope *scope, struct rc_text source);
/* Expands and splits into words, which are in the scope's arena. Returns null for no words. */
struct rc_word *rc_expand_words(struct rc_scope *scope, struct rc_text source);
/*
 * Like rc_expand_words, for the folders of an action. As in procmail, a leading name that is not
 * followed by a blank joins the next word, even across a continued line.
 */
struct rc_word *rc_expand_folders(struct rc_scope *scope, str source);

/* The length of a text's first word or line, without any comment or white space that follows. */
struct rc_extent {
    size_t len;
    bool has_open_quote;
};
struct rc_extent rc_measure_word(str source);
struct rc_extent rc_measure_line(str source);

/* Takes a command off the text that follows an opening backquote, and undoes its escapes. */
struct rc_text rc_cut_backquoted(struct rc_text *rest, bool is_quoted, struct arena *arena);
/* Returns the words as one text, with the separator between them. */
str rc_words_joined(const struct rc_word *words, char separator, struct arena *arena);

#endif
