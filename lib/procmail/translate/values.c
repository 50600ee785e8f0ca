/* The method is Brzozowski's derivative: what is left of a pattern once it has matched a byte. */
#include "procmail/translate/values.h"

#include "base/buf.h"
#include "procmail/translate/pieces.h"

enum { MOST_STEPS = 128 };

/*
 * The alternatives that are left of a pattern. Each matches from the start of the remaining text.
 */
struct remainders {
    struct arena *arena;
    str items[MOST_STEPS];
    size_t count, steps;
};

/* Adds what can be left of the sequence after the byte. Returns false if that cannot be written. */
static bool add_remainders(struct remainders *remainders, str sequence, char c);

/* Returns the pattern that is left after the piece's atom has matched once. */
static str after_round(struct arena *arena, struct piece piece)
{
    return is_one_of(piece.repeat, "*+")
               ? arena_printf(arena, "%.*s*%.*s", STR_ARG(piece.atom), STR_ARG(piece.rest))
               : piece.rest;
}

/*
 * Handles a "\/" that would put the byte `c` in MATCH. Sieve's value lacks that byte, which is
 * acceptable only for a blank that a repeat has taken.
 */
static bool add_extraction(struct remainders *remainders, str sequence, char c)
{
    const struct piece piece = first_piece(first_piece(sequence).rest);
    remainders->items[remainders->count++] = sequence;
    const bool takes_text = str_is(piece.atom, ".") || str_starts(piece.atom, "[^");
    return c == ' ' && atom_takes(piece.atom, c) &&
           is_one_of(piece.repeat, takes_text ? "*+" : "*");
}

static bool add_group_remainders(struct remainders *remainders, struct piece piece, char c)
{
    const str rest = after_round(remainders->arena, piece);
    for (str inside = group_inside(piece.atom); inside.data;)
        if (!add_remainders(remainders,
                            concatenated(remainders->arena, cut_alternative(&inside), rest), c))
            return false;
    return true;
}

static bool add_remainders(struct remainders *remainders, str sequence, char c)
{
    if (!may_start_with(sequence, c))
        return true;
    if (remainders->steps++ == MOST_STEPS)
        return false;
    if (str_starts(sequence, MARK))
        return add_extraction(remainders, sequence, c);
    const struct piece piece = first_piece(sequence);
    if (!sequence.len || atom_takes(piece.atom, c))
        remainders->items[remainders->count++] = after_round(remainders->arena, piece);
    return (!is_group(piece.atom) || add_group_remainders(remainders, piece, c)) &&
           (!is_optional(piece) || add_remainders(remainders, piece.rest, c));
}

static bool is_unanchored(str sequence)
{
    return str_starts(sequence, ".*");
}

/* A trimmed value starts with no blank. Returns STR_NONE if the sequence needs one there. */
static str for_trimmed_value(str sequence)
{
    for (struct piece piece; takes_only_blanks((piece = first_piece(sequence)).atom);
         sequence = piece.rest)
        if (!is_optional(piece))
            return STR_NONE;
    return sequence;
}

static bool covers(str wide, str narrow)
{
    const str needed = without_optional_start(wide);
    return str_equal(wide, narrow) ||
           (is_unanchored(wide) &&
            (!needed.len || str_equal(needed, without_optional_start(narrow))));
}

static void drop_needless(struct remainders *remainders)
{
    size_t kept = 0;
    for (size_t i = 0; i < remainders->count; i++) {
        const str sequence = for_trimmed_value(remainders->items[i]);
        bool is_needed = sequence.data;
        for (size_t k = 0; k < kept && is_needed; k++)
            is_needed = !covers(remainders->items[k], sequence);
        if (is_needed)
            remainders->items[kept++] = sequence;
    }
    remainders->count = kept;
}

/* Writes ".*XY" and "Y" as "(^|X)Y". Returns STR_NONE for another pair. */
static str factored(struct arena *arena, str longer, str shorter)
{
    const str needed = without_optional_start(longer);
    for (str rest = needed; is_unanchored(longer) && rest.len;) {
        rest = first_piece(rest).rest;
        const str lead = str_head(needed, needed.len - rest.len);
        if (str_equal(rest, shorter))
            return arena_printf(arena, "(^|%.*s)%.*s", STR_ARG(lead), STR_ARG(rest));
    }
    return STR_NONE;
}

static str joined(const struct remainders *remainders)
{
    struct buf out = {0};
    for (size_t i = 0; i < remainders->count; i++) {
        const str sequence = remainders->items[i];
        buf_add_text(&out, i ? "|" : "");
        buf_add_text(&out, is_unanchored(sequence) ? "" : "^");
        buf_add(&out, is_unanchored(sequence) ? without_optional_start(sequence) : sequence);
    }
    return buf_finish(&out, remainders->arena);
}

str value_pattern(struct arena *arena, str sequence, const char *separator)
{
    struct remainders left = {arena, {sequence}, 1, 0};
    if (has_atom(sequence, "^") || has_atom(sequence, "^^"))
        return STR_NONE;
    for (; *separator; separator++) {
        const struct remainders before = left;
        left.count = 0;
        for (size_t i = 0; i < before.count; i++)
            if (!add_remainders(&left, before.items[i], *separator))
                return STR_NONE;
    }
    drop_needless(&left);
    const str pair = left.count == 2 ? factored(arena, left.items[0], left.items[1]) : STR_NONE;
    return pair.data || !left.count ? pair : joined(&left);
}
