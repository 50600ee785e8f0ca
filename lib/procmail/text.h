/*
 * Text that records where it came from. Bytes that came from the message are tainted: the sender
 * chose them, so they must never be read as syntax. Text that depends on something unknown carries
 * that cause, and passes it on to any text that includes it.
 */
#ifndef PROCMAIL_TEXT_H
#define PROCMAIL_TEXT_H

#include "base/buf.h"

struct rc_text {
    str text;          /* STR_NONE for an unset variable */
    const char *taint; /* non-zero for each tainted byte; may be null if none is tainted */
    /*
     * Null if the text is certain. Otherwise `text` is a guess, and this names what the true text
     * depends on, such as a program that was not run.
     */
    const char *unknown;
};

/* Concatenates texts and keeps their taint. A zeroed builder is empty and ready for use. */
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

/* Returns the byte at the offset, or NUL if it is tainted and so cannot be syntax. */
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

/* Returns the text with every byte tainted. The text itself is not copied. */
struct rc_text rc_tainted(struct arena *arena, str text);
struct rc_text rc_skip_blanks(struct rc_text text);
/* Returns the offset of the first tainted byte, or SIZE_MAX if there is none. */
size_t rc_first_tainted(struct rc_text text);
static inline bool rc_has_taint(struct rc_text text)
{
    return rc_first_tainted(text) != SIZE_MAX;
}

void rc_add(struct rc_builder *builder, struct rc_text text);
/*
 * Truncates the builder to `len` bytes. Returns the removed text without its taint, valid until the
 * next rc_add.
 */
struct rc_text rc_cut_back(struct rc_builder *builder, size_t len);
/* Moves the text into the arena, with a NUL after it, and leaves the builder empty. */
struct rc_text rc_finish(struct rc_builder *builder, struct arena *arena);

#endif
