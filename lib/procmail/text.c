#include "procmail/text.h"

#include <string.h>

struct rc_text rc_tainted(struct arena *arena, str text)
{
    return (struct rc_text){text, memset(arena_alloc(arena, text.len + 1), 1, text.len), NULL};
}

struct rc_text rc_skip_blanks(struct rc_text text)
{
    return rc_skip(text, str_span(text.text, is_blank));
}

size_t rc_first_tainted(struct rc_text text)
{
    const char *first = text.taint ? memchr(text.taint, 1, text.text.len) : NULL;
    return first ? (size_t)(first - text.taint) : SIZE_MAX;
}

static void pad_taint(struct rc_builder *builder)
{
    const size_t missing = builder->text.len - builder->taint.len;
    memset(buf_reserve(&builder->taint, missing), 0, missing);
    builder->taint.len += missing;
}

void rc_add(struct rc_builder *builder, struct rc_text text)
{
    if (rc_has_taint(text)) {
        pad_taint(builder);
        buf_add(&builder->taint, (str){text.taint, text.text.len});
    }
    buf_add(&builder->text, text.text);
    builder->unknown = rc_either_cause(builder->unknown, text.unknown);
}

struct rc_text rc_cut_back(struct rc_builder *builder, size_t len)
{
    const struct rc_text rest = {str_skip(buf_str(&builder->text), len), NULL, builder->unknown};
    builder->text.len = min_size(builder->text.len, len);
    builder->taint.len = min_size(builder->taint.len, len);
    return rest;
}

struct rc_text rc_finish(struct rc_builder *builder, struct arena *arena)
{
    struct rc_text text = {.unknown = builder->unknown};
    if (builder->taint.len) {
        pad_taint(builder);
        text.taint = buf_finish(&builder->taint, arena).data;
    }
    buf_free(&builder->taint);
    text.text = buf_finish(&builder->text, arena);
    builder->unknown = NULL;
    return text;
}
