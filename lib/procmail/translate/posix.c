#include "procmail/translate/posix.h"

#include "base/buf.h"
#include "procmail/rc.h"
#include "procmail/translate/pieces.h"

#define WORD "a-zA-Z0-9_"
#define LINE_END "\r?\n"

enum { LAST_MATCH_VARIABLE = 9 };

struct writer {
    struct buf out;
    enum text_kind kind;
    unsigned groups, match_group;
};

/* Whether all that stands before, or after, a part of the pattern can match nothing. */
struct position {
    bool is_first, is_last;
};

static void add_members(struct buf *out, const bool is_member[128])
{
    buf_add_text(out, is_member[']'] ? "]" : "");
    for (int c = 1; c < 128; c++) {
        if (!is_member[c] || is_one_of((char)c, "]\\^-"))
            continue;
        int last = c;
        while (is_alnum((char)c) && is_alnum((char)(last + 1)) && is_member[last + 1])
            last++;
        buf_add_char(out, (char)c);
        if (last > c + 1) {
            buf_printf(out, "-%c", last);
            c = last;
        }
    }
    for (const char *c = "\\^-"; *c; c++)
        if (is_member[(int)*c])
            buf_add_char(out, *c);
}

/*
 * Writes a bracket expression member by member, since regcomp reads ranges, "[" and "\" differently
 * from procmail.
 */
static bool write_class(struct writer *writer, str class)
{
    const bool is_negated = str_starts(class, "[^");
    bool is_member[128] = {false};
    for (int c = 1; c < 128; c++)
        is_member[c] = c == '\n' || c == '\r' ? is_negated && writer->kind == PLAIN_LINES
                                              : atom_takes(class, (char)c) != is_negated;
    buf_add_text(&writer->out, is_negated ? "[^" : "[");
    const size_t start = writer->out.len;
    add_members(&writer->out, is_member);
    buf_add_char(&writer->out, ']');
    return str_all(class, is_ascii) && !str_has(class, "\n") && !str_has(class, "\r") &&
           writer->out.len > start + 1 && (is_negated || writer->out.data[start] != '^');
}

/* In procmail "^" and "$" both consume a line end, and the text has one more at either end. */
static bool write_line_end(struct writer *writer, struct piece piece, struct position at)
{
    at.is_first &= writer->kind != FIELD_VALUE || str_is(piece.atom, "^");
    const bool is_plain = writer->kind == PLAIN_LINES;
    if (at.is_first)
        buf_add_text(&writer->out, is_plain ? "(^|\n)" : "^");
    else if (at.is_last)
        buf_add_text(&writer->out, is_plain ? "(" LINE_END "|$)" : "$");
    else
        buf_add_text(&writer->out, piece.repeat ? "(" LINE_END ")" : LINE_END);
    return at.is_first || at.is_last ? !piece.repeat : has_lines(writer->kind);
}

/* In procmail "\<" and "\>" both consume a character, which may be a line end. */
static void write_word_edge(struct writer *writer, struct position at)
{
    at.is_first &= writer->kind != FIELD_VALUE;
    const bool is_group = at.is_first || at.is_last || has_lines(writer->kind);
    writer->groups += is_group;
    if (at.is_first)
        buf_printf(&writer->out, "(^|[^" WORD "%s])", writer->kind == PLAIN_LINES ? "\r" : "");
    else if (at.is_last)
        buf_add_text(&writer->out, "([^" WORD "]|$)");
    else
        buf_add_text(&writer->out, is_group ? "([^" WORD "\r\n]|" LINE_END ")" : "[^" WORD "]");
}

static bool write_sequence(struct writer *writer, str sequence, struct position at);

/* POSIX has no empty alternative, so one makes the group optional. */
static bool write_group(struct writer *writer, str inside, struct position at, bool repeats)
{
    const size_t start = writer->out.len;
    bool has_empty = false;
    writer->groups++;
    while (inside.data) {
        const str alternative = cut_alternative(&inside);
        has_empty |= !alternative.len;
        if (!alternative.len)
            continue;
        buf_add_char(&writer->out, writer->out.len == start ? '(' : '|');
        const size_t before = writer->out.len;
        if (!write_sequence(writer, alternative, at) || writer->out.len == before)
            return false;
    }
    const bool has_text = writer->out.len > start;
    buf_add_text(&writer->out, has_empty ? ")?" : ")");
    return has_text && !(has_empty && repeats);
}

static bool write_atom(struct writer *writer, struct piece piece, struct position at)
{
    const char literal = atom_literal(piece.atom);
    if (is_group(piece.atom))
        return !has_atom(piece.atom, MARK) &&
               write_group(writer, group_inside(piece.atom), at, piece.repeat);
    if (str_starts(piece.atom, "["))
        return write_class(writer, piece.atom);
    if (str_in(piece.atom, "^ $"))
        return write_line_end(writer, piece, at);
    if (str_in(piece.atom, "\\< \\>"))
        write_word_edge(writer, at);
    else if (str_is(piece.atom, "."))
        buf_add_text(&writer->out, writer->kind == PLAIN_LINES ? "[^\r\n]" : ".");
    else if (literal)
        buf_add_quoting(&writer->out, (str){&literal, 1}, PATTERN_SPECIALS "{}");
    else
        return false;
    return true;
}

static bool write_extraction(struct writer *writer, str sequence, struct position at)
{
    const bool is_only = !writer->match_group;
    writer->match_group = writer->groups + 1;
    if (is_group(sequence) && first_piece(sequence).atom.len == sequence.len)
        sequence = group_inside(sequence);
    return is_only && writer->match_group <= LAST_MATCH_VARIABLE && !has_atom(sequence, MARK) &&
           write_group(writer, sequence, at, false);
}

static bool write_sequence(struct writer *writer, str sequence, struct position at)
{
    const size_t needed = without_optional_end(sequence).len, len = sequence.len;
    while (sequence.len) {
        const struct piece piece = first_piece(sequence);
        const bool is_last =
            at.is_last && len - piece.rest.len >= needed && may_be_empty(piece.rest);
        if (str_is(piece.atom, MARK))
            return write_extraction(writer, piece.rest, at);
        if (!str_is(piece.atom, "()")) {
            if (!write_atom(writer, piece, (struct position){at.is_first, is_last}))
                return false;
            buf_add(&writer->out, (str){&piece.repeat, piece.repeat != '\0'});
        }
        at.is_first &= may_be_empty(str_head(sequence, sequence.len - piece.rest.len));
        sequence = piece.rest;
    }
    return true;
}

str posix_expression(struct arena *arena, str sequence, enum text_kind kind, unsigned *match_group)
{
    struct writer writer = {.kind = kind};
    const bool is_whole = write_sequence(&writer, sequence, (struct position){true, true});
    const str expression = buf_finish(&writer.out, arena);
    *match_group = writer.match_group;
    return is_whole && expression.len ? expression : STR_NONE;
}
