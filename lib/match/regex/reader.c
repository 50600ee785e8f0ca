#include "match/regex/reader.h"

#include "base/utf8.h"
#include "match/casemap.h"

void reader_fail(struct reader *reader, const char *error)
{
    if (!reader->ere->error)
        reader->ere->error = error;
    reader->rest.len = 0;
}

uint32_t reader_take(struct reader *reader)
{
    const unsigned mode = reader->tree.mode;
    reader_skip(reader, reader_peek(reader, 0) == '\r' && reader_peek(reader, 1) == '\n');
    uint32_t code = reader->rest.len ? text_cut_first(&reader->rest, mode) : 0;
    for (str rest = reader->rest; mode & TEXT_CASEMAP && rest.len; reader->rest = rest) {
        const uint32_t whole = casemap_compose(code, text_cut_first(&rest, mode));
        if (!whole)
            break;
        code = whole;
    }
    return code;
}

void reader_take_escape(struct reader *reader)
{
    if (!reader->ere->extension)
        reader->ere->extension = reader_peek(reader, 1);
    reader_skip(reader, 2);
}

void reader_refuse_escape(struct reader *reader)
{
    const char letter = reader_peek(reader, 1);
    reader_fail(
        reader,
        arena_printf(reader->tree.arena, "\\%c is not an escape that works here", letter).data);
}

/* \xHH, \uHHHH or \x{H...}: the character of that number. */
static uint32_t take_numbered(struct reader *reader)
{
    const char letter = reader_peek(reader, 1);
    reader_take_escape(reader);
    const bool has_braces = reader_accept(reader, '{');
    const size_t most = has_braces ? 6 : letter == 'x' ? 2 : 4;
    uint32_t code = 0;
    size_t digits = 0;
    for (; digits < most && hex_value(reader_peek(reader, digits)) >= 0; digits++)
        code = code * 16 + (uint32_t)hex_value(reader_peek(reader, digits));
    reader_skip(reader, digits);
    if (has_braces ? digits && reader_accept(reader, '}') : digits == most)
        if (reader->tree.mode & TEXT_UTF8 ? unicode_is_scalar(code) : code < 0x100)
            return code;
    reader_fail(reader, letter == 'x' ? "\\x needs a character's number, as in \\x41 or \\x{20ac}"
                                      : "\\u needs a character's number, as in \\u20ac");
    return 0;
}

bool reader_take_coded(struct reader *reader, uint32_t *code)
{
    const char letter = reader_peek(reader, 1);
    if (reader_peek(reader, 0) != '\\' || !is_one_of(letter, "nrtfvxu"))
        return false;
    if (letter == 'x' || letter == 'u') {
        *code = take_numbered(reader);
    } else {
        *code = (uint32_t) "\n\r\t\f\v"[str_find(STR("nrtfv"), letter)];
        reader_take_escape(reader);
    }
    return true;
}

void reader_add_character(struct reader *reader, struct term *sequence, uint32_t code)
{
    struct tree *tree = &reader->tree;
    uint32_t pieces[CASEMAP_MAX_CHARACTERS];
    const size_t count =
        code >= 0x80 && tree->mode & TEXT_CASEMAP ? casemap_characters(code, pieces) : 1;
    if (count == 1)
        pieces[0] = code;
    else
        sequence = term_add(tree, sequence, TERM_SEQUENCE);
    for (size_t i = 0; i < count; i++) {
        char bytes[UTF8_MAX_BYTES] = {(char)pieces[i]};
        term_add_text(
            tree, sequence,
            (str){bytes, is_narrow(pieces[i], tree->mode) ? 1 : utf8_encode(pieces[i], bytes)});
    }
}
