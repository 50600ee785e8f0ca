#include "sieve/compile/report.h"

#include "base/utf8.h"

#include <stdlib.h>
#include <unistd.h>

enum { CONTEXT_BYTES = 100 };

void place_describe(struct buf *out, struct place place)
{
    buf_add_text(out, place.script->path);
    if (place.script->source.data) {
        const struct position position = place_position(place);
        buf_printf(out, ":%zu:%zu", position.line, position.column);
    }
}

static bool wants_colour(FILE *stream)
{
    return isatty(fileno(stream)) && !str_from(getenv("NO_COLOR")).len &&
           !str_is(str_from(getenv("TERM")), "dumb");
}

static void add_style(struct buf *out, const char *code, bool colour)
{
    if (colour)
        buf_printf(out, "\033[%sm", code);
}

/* Tabs stay, so that the caret lines up. Anything unprintable becomes one question mark. */
static void add_printable(struct buf *out, str text)
{
    while (text.len) {
        uint32_t code;
        const size_t len = utf8_decode(text, &code);
        buf_add(out, code == '\t' || utf8_is_printable(code) ? str_head(text, len) : STR("?"));
        text = str_skip(text, len);
    }
}

static void add_headline(struct buf *out, str place, bool is_error, const char *text, bool colour)
{
    add_style(out, "1", colour);
    add_printable(out, place);
    buf_add_text(out, ": ");
    add_style(out, is_error ? "31" : "35", colour);
    buf_add_text(out, is_error ? "error: " : "warning: ");
    add_style(out, "0", colour);
    add_printable(out, str_from(text));
    buf_add_char(out, '\n');
}

static void add_source_line(struct buf *out, struct position position, bool colour)
{
    size_t from = position.bytes_before > CONTEXT_BYTES ? position.bytes_before - CONTEXT_BYTES : 0;
    while (from && utf8_is_continuation(position.text.data[from]))
        from--;
    buf_printf(out, "%5zu | ", position.line);
    add_printable(out, utf8_truncate(str_skip(position.text, from), 2 * (size_t)CONTEXT_BYTES));
    buf_add_text(out, "\n      | ");
    for (str before = str_slice(position.text, from, position.bytes_before); before.len;) {
        uint32_t code;
        before = str_skip(before, utf8_decode(before, &code));
        buf_add_char(out, code == '\t' ? '\t' : ' ');
    }
    add_style(out, "1;32", colour);
    buf_add_char(out, '^');
    add_style(out, "0", colour);
    buf_add_char(out, '\n');
}

void report_add(struct buf *out, struct place place, bool is_error, const char *text, bool colour)
{
    struct buf where = {0};
    place_describe(&where, place);
    add_headline(out, buf_str(&where), is_error, text, colour);
    buf_free(&where);
    if (place.script->source.data)
        add_source_line(out, place_position(place), colour);
}

static void print(FILE *stream, struct buf *text)
{
    (void)fputs(buf_cstr(text), stream); /* there is nowhere to report a failure */
    buf_free(text);
}

void report_at(FILE *stream, struct place place, bool is_error, const char *text)
{
    struct buf out = {0};
    report_add(&out, place, is_error, text, wants_colour(stream));
    print(stream, &out);
}

void report_plain(FILE *stream, const char *place, bool is_error, const char *text)
{
    struct buf out = {0};
    add_headline(&out, str_from(place), is_error, text, wants_colour(stream));
    print(stream, &out);
}

void report_script(FILE *stream, const struct script *script)
{
    for (const struct diagnostic *diagnostic = script->diagnostics; diagnostic;
         diagnostic = diagnostic->next)
        report_at(stream, (struct place){script, diagnostic->offset}, diagnostic->is_error,
                  diagnostic->text);
}
