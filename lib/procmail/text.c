#include "procmail/run/text.h"

#include <string.h>

struct rc_text rc_marked(struct arena *arena, str text)
{
    return (struct rc_text){text, memset(arena_alloc(arena, text.len + 1), 1, text.len)};
}

struct rc_text rc_skip(struct rc_text text, size_t count)
{
    return (struct rc_text){str_skip(text.text, count),
                            text.marks ? text.marks + min_size(count, text.text.len) : NULL};
}

struct rc_text rc_head(struct rc_text text, size_t count)
{
    return (struct rc_text){str_head(text.text, count), text.marks};
}

struct rc_text rc_skip_blanks(struct rc_text text)
{
    return rc_skip(text, str_span(text.text, is_blank));
}

size_t rc_first_marked(struct rc_text text)
{
    const char *mark = text.marks ? memchr(text.marks, 1, text.text.len) : NULL;
    return mark ? (size_t)(mark - text.marks) : SIZE_MAX;
}

static void pad_marks(struct rc_builder *builder)
{
    const size_t missing = builder->text.len - builder->marks.len;
    memset(buf_reserve(&builder->marks, missing), 0, missing);
    builder->marks.len += missing;
}

void rc_add(struct rc_builder *builder, struct rc_text text)
{
    if (rc_first_marked(text) != SIZE_MAX) {
        pad_marks(builder);
        buf_add(&builder->marks, (str){text.marks, text.text.len});
    }
    buf_add(&builder->text, text.text);
}

struct rc_text rc_finish(struct rc_builder *builder, struct arena *arena)
{
    const char *marks = NULL;
    if (builder->marks.len) {
        pad_marks(builder);
        marks = buf_finish(&builder->marks, arena).data;
    }
    return (struct rc_text){buf_finish(&builder->text, arena), marks};
}
