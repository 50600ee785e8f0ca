#include "mime/shown.h"

#include "base/utf8.h"
#include "base/vector.h"

static bool is_within(uint32_t code, uint32_t first, uint32_t last)
{
    return code >= first && code <= last;
}

/* In the scripts from Arabic to Myanmar, and in emoji, joiners and selectors change the shape. */
static bool is_shaped_by_joiners(uint32_t code)
{
    return is_within(code, 0x600, 0x109f) || is_within(code, 0x203c, 0x2bff) || code == 0xfe0f ||
           is_within(code, 0x1f000, 0x1faff);
}

uint32_t shown_as(uint32_t code, uint32_t previous)
{
    if (code < 0x2000)
        return code == 0xa0 ? ' ' : code == 0xad || code == 0x34f ? NOT_SHOWN : code;
    if (code <= 0x200a || code == 0x202f || code == 0x205f)
        return ' ';
    if (code == 0x200c || code == 0x200d || is_within(code, 0xfe00, 0xfe0f))
        return is_shaped_by_joiners(previous) ? code : NOT_SHOWN;
    return code <= 0x200f || is_within(code, 0x202a, 0x202e) || is_within(code, 0x2060, 0x206f) ||
                   code == 0xfeff
               ? NOT_SHOWN
               : code;
}

/* The offset of the next byte that may start an unshown character, or `text.len`. */
static size_t find_candidate(str text, size_t at)
{
    if (at >= text.len)
        return text.len;
    return (size_t)(find_first_of(text.data + at, text.data + text.len, STR(UNSHOWN_LEADS)) -
                    text.data);
}

bool has_unshown(str text)
{
    for (size_t at = 0; (at = find_candidate(text, at)) < text.len;) {
        uint32_t code;
        at += utf8_decode(str_skip(text, at), &code);
        if (shown_as(code, ' ') != code)
            return true;
    }
    return false;
}

static bool write_shown(struct sink *sink, str block)
{
    struct shown_stage *self = (struct shown_stage *)sink;
    size_t from = 0;
    for (size_t at = 0, len; (at = find_candidate(block, at)) < block.len; at += len) {
        uint32_t code;
        len = utf8_decode(str_skip(block, at), &code);
        if (shown_as(code, ' ') == code)
            continue;
        const uint32_t previous = utf8_last(str_slice(block, from, at), self->previous),
                       shown = shown_as(code, previous);
        if (shown == code)
            continue;
        stage_add(&self->stage, str_slice(block, from, at));
        if (shown)
            stage_put(&self->stage, ' ');
        self->previous = shown ? shown : previous;
        from = at + len;
    }
    stage_add(&self->stage, str_skip(block, from));
    self->previous = utf8_last(str_skip(block, from), self->previous);
    return !self->stage.stopped;
}

struct sink *shown_stage_init(struct shown_stage *self, struct sink *next)
{
    self->previous = ' ';
    return stage_init(&self->stage, write_shown, NULL, next);
}

void shown_add(struct buf *out, str text)
{
    struct buf_sink collector;
    struct shown_stage stage;
    struct sink *sink = shown_stage_init(&stage, buf_sink_init(&collector, out, SIZE_MAX));
    sink_write(sink, text);
    sink_close(sink);
}

size_t shown_origin(str text, size_t count, bool takes_hidden)
{
    size_t at = 0;
    for (uint32_t code, previous = ' '; at < text.len;) {
        const size_t len = utf8_decode(str_skip(text, at), &code);
        const uint32_t shown = code ? shown_as(code, previous) : ' ';
        const size_t shown_len = shown == NOT_SHOWN ? 0 : shown == code ? len : 1;
        if (shown_len > count)
            return at + count; /* a wildcard can stop inside a character */
        if (!count && !takes_hidden)
            break;
        previous = shown_len ? shown : previous;
        count -= shown_len;
        at += len;
    }
    return at;
}
