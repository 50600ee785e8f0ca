#include "procmail/text.h"

#include <string.h>

struct rc_text rc_marked(struct arena *arena, str text)
{
    return (struct rc_text){text, memset(arena_alloc(arena, text.len + 1), 1, text.len), NULL};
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
    if (rc_has_marks(text)) {
        pad_marks(builder);
        buf_add(&builder->marks, (str){text.marks, text.text.len});
    }
    buf_add(&builder->text, text.text);
    builder->unknown = rc_either_cause(builder->unknown, text.unknown);
}

struct rc_text rc_cut_back(struct rc_builder *builder, size_t len)
{
    const struct rc_text rest = {str_skip(buf_str(&builder->text), len), NULL, builder->unknown};
    builder->text.len = min_size(builder->text.len, len);
    builder->marks.len = min_size(builder->marks.len, len);
    return rest;
}

struct rc_text rc_finish(struct rc_builder *builder, struct arena *arena)
{
    struct rc_text text = {.unknown = builder->unknown};
    if (builder->marks.len) {
        pad_marks(builder);
        text.marks = buf_finish(&builder->marks, arena).data;
    }
    buf_free(&builder->marks);
    text.text = buf_finish(&builder->text, arena);
    builder->unknown = NULL;
    return text;
}
