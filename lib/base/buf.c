#include "base/buf.h"

#include "base/utf8.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *buf_reserve(struct buf *buf, size_t count)
{
    if (count >= buf->capacity - buf->len) {
        if (count > SIZE_MAX / 4 - buf->len)
            out_of_memory();
        buf->capacity = buf->len + buf->len / 2 + count + 64;
        buf->data = xresize(buf->data, buf->capacity, 1);
    }
    return buf->data + buf->len;
}

void buf_add(struct buf *buf, str text)
{
    if (!text.len)
        return;
    memcpy(buf_reserve(buf, text.len), text.data, text.len);
    buf->len += text.len;
}

void buf_add_char(struct buf *buf, char c)
{
    *buf_reserve(buf, 1) = c;
    buf->len++;
}

void buf_add_utf8(struct buf *buf, uint32_t code)
{
    buf->len += utf8_encode(code, buf_reserve(buf, UTF8_MAX_BYTES));
}

void buf_add_text(struct buf *buf, const char *text)
{
    buf_add(buf, str_from(text));
}

void buf_printf(struct buf *buf, const char *format, ...)
{
    va_list args, again;
    va_start(args, format);
    va_copy(again, args);
    const int len = vsnprintf(NULL, 0, format, args);
    if (len < 0 || vsnprintf(buf_reserve(buf, (size_t)len), (size_t)len + 1, format, again) != len)
        out_of_memory();
    buf->len += (size_t)len;
    va_end(again);
    va_end(args);
}

void buf_add_quoting(struct buf *buf, str text, const char *special)
{
    for (size_t i = 0; i < text.len; i++) {
        if (is_one_of(text.data[i], special))
            buf_add_char(buf, '\\');
        buf_add_char(buf, text.data[i]);
    }
}

void buf_add_lines(struct buf *buf, str text, str eol)
{
    while (text.len) {
        const str line = str_cut_line(&text), content = str_chomp(line);
        buf_add(buf, content);
        if (content.len < line.len)
            buf_add(buf, eol);
    }
}

static bool is_plain_ascii(char c)
{
    return is_ascii(c) && !is_control(c) && c != '"' && c != '\\';
}

/* `special` may hold only the double quote and the backslash. */
static void add_escaped(struct buf *buf, str text, const char *special)
{
    while (text.len) {
        size_t plain = 0;
        while (plain < text.len && is_plain_ascii(text.data[plain]))
            plain++;
        buf_add(buf, str_head(text, plain));
        text = str_skip(text, plain);
        if (!text.len)
            return;
        uint32_t code;
        const size_t len = utf8_decode(text, &code);
        if (utf8_is_printable(code))
            buf_add_quoting(buf, str_head(text, len), special);
        else if (code == '\n' || code == '\r' || code == '\t')
            buf_add_text(buf, code == '\n' ? "\\n" : code == '\r' ? "\\r" : "\\t");
        else
            for (size_t i = 0; i < len; i++)
                buf_printf(buf, "\\x%02x", (unsigned char)text.data[i]);
        text = str_skip(text, len);
    }
}

void buf_add_escaped(struct buf *buf, str text)
{
    add_escaped(buf, text, "");
}

void buf_add_excerpt(struct buf *buf, str text, size_t limit)
{
    const str shown = utf8_truncate(text, limit);
    buf_add_char(buf, '"');
    add_escaped(buf, shown, "\"\\");
    buf_add_text(buf, shown.len < text.len ? "\"..." : "\"");
}

const char *buf_cstr(struct buf *buf)
{
    *buf_reserve(buf, 0) = '\0';
    return buf->data;
}

str buf_finish(struct buf *buf, struct arena *arena)
{
    enum { LARGE = 64 << 10 };
    const bool is_large = buf->len > LARGE;
    const str text =
        is_large ? arena_adopt(arena, buf->data, buf->len) : arena_copy(arena, buf_str(buf));
    if (!is_large)
        free(buf->data);
    *buf = (struct buf){0};
    return text;
}

void buf_free(struct buf *buf)
{
    free(buf->data);
    *buf = (struct buf){0};
}
