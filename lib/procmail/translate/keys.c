#include "procmail/translate/keys.h"

#include "base/buf.h"
#include "procmail/translate/pieces.h"

#include <limits.h>

enum { MOST_LITERALS = 256, MOST_GROUPS = 8 };

struct spelling {
    struct arena *arena;
    bool dot_is_literal;
    str *items;
    size_t count;
};

static char spelled_char(const struct spelling *spelling, struct piece piece)
{
    const bool is_dot = spelling->dot_is_literal && str_is(piece.atom, ".");
    return (char)(piece.repeat ? '\0' : is_dot ? '.' : atom_literal(piece.atom));
}

/* Adds each text that starts with `done` and goes on as the sequence says. */
static bool spell(struct spelling *spelling, str done, str sequence, unsigned groups)
{
    struct buf text = {0};
    buf_add(&text, done);
    struct piece piece = first_piece(sequence);
    for (; spelled_char(spelling, piece); piece = first_piece(piece.rest))
        buf_add_char(&text, spelled_char(spelling, piece));
    done = buf_finish(&text, spelling->arena);
    if (!piece.atom.len && done.len && spelling->count < MOST_LITERALS) {
        spelling->items[spelling->count++] = done;
        return true;
    }
    if (!is_group(piece.atom) || piece.repeat || groups == MOST_GROUPS)
        return false;
    for (str inside = group_inside(piece.atom); inside.data;)
        if (!spell(spelling, done,
                   concatenated(spelling->arena, cut_alternative(&inside), piece.rest), groups + 1))
            return false;
    return true;
}

struct str_list pattern_literals(struct arena *arena, str pattern, bool dot_is_literal)
{
    struct spelling spelling = {arena, dot_is_literal,
                                arena_alloc(arena, MOST_LITERALS * sizeof(str)), 0};
    const bool is_literal = spell(&spelling, STR(""), as_sequence(arena, pattern), 0);
    return (struct str_list){spelling.items, is_literal ? spelling.count : 0};
}

/* Whether a byte that the atom takes can also start the sequence. */
static bool competes(str atom, str sequence)
{
    for (int byte = 1; byte <= UCHAR_MAX; byte++) {
        const char lower = to_lower((char)byte), upper = to_upper((char)byte);
        if ((atom_takes(atom, lower) || atom_takes(atom, upper)) &&
            may_start_with(sequence, (char)byte))
            return true;
    }
    return false;
}

/* Whether a match of the piece can end in only one place, given the pattern that follows it. */
static bool has_one_end(struct arena *arena, struct piece piece, bool is_first)
{
    if (str_starts(piece.atom, "(^|") && !piece.repeat) {
        const str other = str_skip(group_inside(piece.atom), 2);
        return !is_group(other) && first_piece(other).atom.len == other.len &&
               (takes_only_blanks(other) || !competes(other, piece.rest));
    }
    if (!is_group(piece.atom))
        return !(piece.repeat || (is_first && str_in(piece.atom, "\\< \\>"))) ||
               !competes(piece.atom, piece.rest);
    const struct str_list texts = pattern_literals(arena, piece.atom, false);
    for (size_t i = 0; i < texts.count; i++)
        for (size_t k = 0; k < texts.count; k++)
            if (i != k &&
                str_search_nocase(texts.items[i], texts.items[k].data) < texts.items[i].len)
                return false;
    return texts.count && !piece.repeat;
}

/*
 * Whether procmail, which starts MATCH as early as it can, agrees with POSIX, which starts it as
 * late. They do if no piece before the "\/" has a choice of where it ends, and procmail cannot
 * match the empty string before the text starts.
 */
static bool has_one_match_start(struct arena *arena, str sequence, enum text_kind kind)
{
    if (may_be_empty(sequence) && kind == ONE_LINE)
        return false;
    for (bool is_first = kind == ONE_LINE; sequence.len && !str_starts(sequence, MARK);
         is_first = false) {
        if (!has_one_end(arena, first_piece(sequence), is_first))
            return false;
        sequence = first_piece(sequence).rest;
    }
    return true;
}

static struct keys one_key(struct arena *arena, const char *type, str text)
{
    str *key = NEW(arena, str);
    *key = text;
    return (struct keys){text.data ? type : NULL, {key, 1}, 0};
}

static struct keys literal_keys(struct arena *arena, str sequence, bool is_at_start, bool is_at_end)
{
    const struct str_list literals = pattern_literals(arena, sequence, false);
    if (!sequence.len)
        return one_key(arena, is_at_start && is_at_end ? ":is" : ":contains", STR(""));
    if (!literals.count)
        return (struct keys){0};
    if (is_at_start == is_at_end)
        return (struct keys){is_at_start ? ":is" : ":contains", literals, 0};
    str *wildcards = arena_alloc(arena, literals.count * sizeof(str));
    for (size_t i = 0; i < literals.count; i++) {
        struct buf key = {0};
        buf_add_text(&key, is_at_start ? "" : "*");
        buf_add_quoting(&key, literals.items[i], "*?\\");
        buf_add_text(&key, is_at_end ? "" : "*");
        wildcards[i] = buf_finish(&key, arena);
    }
    return (struct keys){":matches", {wildcards, literals.count}, 0};
}

/* Wildcards know only the ends of the whole text, which in a body are written "^^". */
static struct keys plain_keys(struct arena *arena, str sequence, enum text_kind kind)
{
    const str first = first_piece(sequence).atom;
    const bool is_at_start =
        str_is(first, has_lines(kind) ? "^^" : "^") && !first_piece(sequence).repeat;
    sequence = str_skip(sequence, is_at_start ? first.len : 0);
    const bool is_at_end = !has_lines(kind) && str_ends(sequence, "$") && has_atom(sequence, "$") &&
                           !str_ends(sequence, "\\$");
    return literal_keys(arena, str_head(sequence, sequence.len - is_at_end), is_at_start,
                        is_at_end);
}

struct keys pattern_keys(struct arena *arena, str pattern, enum text_kind kind)
{
    str sequence = without_optional_start(as_sequence(arena, pattern));
    if (!has_lines(kind) && str_starts(sequence, "^.*"))
        sequence = without_optional_start(str_skip(sequence, 1));
    sequence = without_optional_end(sequence);
    struct keys keys = plain_keys(arena, sequence, kind);
    if (keys.type ||
        (has_atom(sequence, MARK) && (!has_one_match_start(arena, sequence, kind) ||
                                      has_atom(str_head(sequence, sequence.len - 1), "$"))))
        return keys;
    unsigned match_group = 0;
    keys = one_key(arena, ":regex", posix_expression(arena, sequence, kind, &match_group));
    keys.match_group = match_group;
    return keys;
}

bool matches_anything(struct keys keys)
{
    return keys.type && str_is(str_from(keys.type), ":contains") && !keys.list.items[0].len;
}
