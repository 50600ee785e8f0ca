/*
 * Text that knows where it came from. Bytes from the message are marked, and never become syntax.
 * Text that depends on something that is not known says so, and passes that on to what includes it.
 */
#ifndef PROCMAIL_TEXT_H
#define PROCMAIL_TEXT_H

#include "base/buf.h"

struct rc_text {
    str text;          /* STR_NONE for an unset variable */
    const char *taint; /* non-zero for each byte from the message; null if there is none */
    /* Null, or what the text depends on, such as a program that was not run. It is then a guess. */
    const char *unknown;
};

/* A zeroed one is empty and ready. */
struct rc_builder {
    struct buf text, taint;
    const char *unknown;
};

static inline struct rc_text rc_plain(str text)
{
    return (struct rc_text){.text = text};
}

static inline bool rc_is_tainted(struct rc_text text, size_t at)
{
    return text.taint && at < text.text.len && text.taint[at];
}

/* The byte at a place, or NUL if it is from the message. */
static inline char rc_syntax_at(struct rc_text text, size_t at)
{
    return (char)(rc_is_tainted(text, at) ? '\0' : str_at(text.text, at));
}

static inline struct rc_text rc_head(struct rc_text text, size_t count)
{
    text.text = str_head(text.text, count);
    return text;
}

static inline struct rc_text rc_skip(struct rc_text text, size_t count)
{
    if (text.taint)
        text.taint += min_size(count, text.text.len);
    text.text = str_skip(text.text, count);
    return text;
}

/* The first of two causes that is not null. */
static inline const char *rc_either_cause(const char *first, const char *second)
{
    return first ? first : second;
}

/* Text that is from the message throughout. It is not copied. */
struct rc_text rc_tainted(struct arena *arena, str text);
struct rc_text rc_skip_blanks(struct rc_text text);
/* SIZE_MAX if no byte is marked. */
size_t rc_first_tainted(struct rc_text text);
static inline bool rc_has_taint(struct rc_text text)
{
    return rc_first_tainted(text) != SIZE_MAX;
}

void rc_add(struct rc_builder *builder, struct rc_text text);
/* Takes what follows the first `len` bytes off the builder. It is valid until the next rc_add. */
struct rc_text rc_cut_back(struct rc_builder *builder, size_t len);
/* The text ends in NUL. The builder is empty again. */
struct rc_text rc_finish(struct rc_builder *builder, struct arena *arena);

#endif
