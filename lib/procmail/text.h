/* Text that knows which of its bytes came from the message. Those never become syntax. */
#ifndef PROCMAIL_RUN_TEXT_H
#define PROCMAIL_RUN_TEXT_H

#include "base/buf.h"

struct rc_text {
    str text;          /* STR_NONE for an unset variable */
    const char *marks; /* non-zero for each byte from the message; null if there is none */
};

struct rc_builder {
    struct buf text, marks;
};

static inline struct rc_text rc_plain(str text)
{
    return (struct rc_text){text, NULL};
}

static inline bool rc_is_marked(struct rc_text text, size_t at)
{
    return text.marks && at < text.text.len && text.marks[at];
}

/* The byte at a place, or NUL if it is from the message. */
static inline char rc_syntax_at(struct rc_text text, size_t at)
{
    return (char)(rc_is_marked(text, at) ? '\0' : str_at(text.text, at));
}

struct rc_text rc_marked(struct arena *arena, str text);
struct rc_text rc_skip(struct rc_text text, size_t count);
struct rc_text rc_head(struct rc_text text, size_t count);
struct rc_text rc_skip_blanks(struct rc_text text);
/* SIZE_MAX if no byte is marked. */
size_t rc_first_marked(struct rc_text text);

void rc_add(struct rc_builder *builder, struct rc_text text);
/* The text ends in NUL. The builder is empty again. */
struct rc_text rc_finish(struct rc_builder *builder, struct arena *arena);

#endif
