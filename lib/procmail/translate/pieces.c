#include "procmail/translate/pieces.h"

#include "procmail/rc.h"

enum { DEEPEST_GROUP = 8 };

/* The length of an atom, or of a parenthesis. It exceeds the pattern's if the atom is unclosed. */
static size_t token_length(str pattern)
{
    if (str_starts(pattern, "\\") || str_starts(pattern, "^^"))
        return 2;
    if (!str_starts(pattern, "["))
        return 1;
    const size_t first = str_starts(pattern, "[^") ? 3 : 2;
    return first + str_find(str_skip(pattern, first), ']') + 1;
}

bool is_well_formed(str pattern)
{
    unsigned depth = 0;
    for (bool may_repeat = false; pattern.len;) {
        const char c = pattern.data[0];
        const size_t len = token_length(pattern);
        if (len > pattern.len || (is_one_of(c, "*+?") && !may_repeat) || (c == ')' && !depth--) ||
            (c == '(' && ++depth > DEEPEST_GROUP))
            return false;
        may_repeat = !is_one_of(c, "*+?(|") && is_ascii(pattern.data[len - 1]) &&
                     !str_in(str_head(pattern, len), "^^ " MARK);
        pattern = str_skip(pattern, len);
    }
    return !depth;
}

/* The length up to an unmatched ")", or with `stops_at_bar` up to a top-level "|". */
static size_t level_length(str pattern, bool stops_at_bar)
{
    size_t at = 0;
    for (unsigned depth = 0; at < pattern.len; at += token_length(str_skip(pattern, at))) {
        const char c = pattern.data[at];
        if (!depth && (c == ')' || (c == '|' && stops_at_bar)))
            break;
        depth += c == '(';
        depth -= c == ')';
    }
    return at;
}

struct piece first_piece(str pattern)
{
    const size_t len =
        is_group(pattern) ? level_length(str_skip(pattern, 1), false) + 2 : token_length(pattern);
    const bool repeats = is_one_of(str_at(pattern, len), "*+?");
    return (struct piece){str_head(pattern, len), (char)(repeats ? pattern.data[len] : '\0'),
                          str_skip(pattern, len + repeats)};
}

str cut_alternative(str *rest)
{
    const str alternative = str_head(*rest, level_length(*rest, true));
    *rest = alternative.len < rest->len ? str_skip(*rest, alternative.len + 1) : STR_NONE;
    return alternative;
}

str as_sequence(struct arena *arena, str pattern)
{
    return level_length(pattern, true) < pattern.len
               ? arena_printf(arena, "(%.*s)", STR_ARG(pattern))
               : pattern;
}

str concatenated(struct arena *arena, str first, str second)
{
    return arena_printf(arena, "%.*s%.*s", STR_ARG(first), STR_ARG(second));
}

char atom_literal(str atom)
{
    const bool is_escape = str_starts(atom, "\\");
    const char c = str_at(atom, is_escape);
    return (char)(is_one_of(c, is_escape ? "<>/" : PATTERN_SPECIALS) ? '\0' : c);
}

/* A range that runs backwards holds only its two ends. */
static bool is_listed(str members, unsigned char c)
{
    for (size_t i = 0; i < members.len; i++) {
        const unsigned char from = (unsigned char)members.data[i];
        if (str_at(members, i + 1) == '-' && i + 2 < members.len)
            i += 2;
        const unsigned char to = (unsigned char)members.data[i];
        if (c == from || c == to || (c > from && c < to))
            return true;
    }
    return false;
}

bool atom_takes(str atom, char c)
{
    if (str_starts(atom, "[^"))
        return c != '\n' && !is_listed(str_slice(atom, 2, atom.len - 1), (unsigned char)c);
    if (str_starts(atom, "["))
        return is_listed(str_slice(atom, 1, atom.len - 1), (unsigned char)c);
    if (str_in(atom, "\\< \\>"))
        return !is_word(c);
    if (str_in(atom, "^ $"))
        return c == '\n';
    return str_is(atom, ".") ? c != '\n' : c && c == atom_literal(atom);
}

bool takes_only_blanks(str atom)
{
    for (int c = '!'; c <= '~'; c++)
        if (atom_takes(atom, (char)c))
            return false;
    return atom_takes(atom, ' ') || atom_takes(atom, '\t');
}

bool has_atom(str pattern, const char *atom)
{
    for (; pattern.len; pattern = str_skip(pattern, token_length(pattern)))
        if (str_is(str_head(pattern, token_length(pattern)), atom))
            return true;
    return false;
}

static bool piece_may_be_empty(struct piece piece)
{
    return is_optional(piece) || str_is(piece.atom, MARK) ||
           (is_group(piece.atom) && may_be_empty(group_inside(piece.atom)));
}

bool may_be_empty(str pattern)
{
    while (pattern.data) {
        str sequence = cut_alternative(&pattern);
        while (sequence.len && piece_may_be_empty(first_piece(sequence)))
            sequence = first_piece(sequence).rest;
        if (!sequence.len)
            return true;
    }
    return false;
}

static bool may_take_first(str pattern, char c)
{
    while (pattern.data) {
        for (str sequence = cut_alternative(&pattern); sequence.len;) {
            const struct piece piece = first_piece(sequence);
            if (is_group(piece.atom) ? may_take_first(group_inside(piece.atom), c)
                                     : atom_takes(piece.atom, c))
                return true;
            sequence = piece_may_be_empty(piece) ? piece.rest : STR("");
        }
    }
    return false;
}

bool may_start_with(str pattern, char c)
{
    return may_take_first(pattern, c) || may_be_empty(pattern);
}

str without_optional_start(str sequence)
{
    while (sequence.len && piece_may_be_empty(first_piece(sequence)) &&
           !has_atom(first_piece(sequence).atom, MARK))
        sequence = first_piece(sequence).rest;
    return sequence;
}

str without_optional_end(str sequence)
{
    const bool extracts = has_atom(sequence, MARK);
    size_t needed = 0;
    for (str rest = sequence; rest.len;) {
        const struct piece piece = first_piece(rest);
        if (str_is(rest, ".*$"))
            return str_head(sequence, extracts ? sequence.len - 1 : needed);
        rest = piece.rest;
        if (extracts || !piece_may_be_empty(piece))
            needed = sequence.len - rest.len;
    }
    return str_head(sequence, needed);
}
