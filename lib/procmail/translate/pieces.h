/* Takes the text of one of procmail's patterns apart. */
#ifndef PROCMAIL_TRANSLATE_PIECES_H
#define PROCMAIL_TRANSLATE_PIECES_H

#include "base/memory.h"

/* Procmail puts the text that matches after this mark in MATCH. */
#define MARK "\\/"

/*
 * The first atom of a pattern, with its repeat. A "sequence" is a pattern without a top-level "|".
 */
struct piece {
    str atom;    /* a character, an escape, a class, a group or "^^" */
    char repeat; /* '*', '+', '?' or NUL */
    str rest;    /* of the pattern */
};

/* Whether brackets are closed and no repeat is stray. The other functions need such a pattern. */
bool is_well_formed(str pattern);

struct piece first_piece(str pattern);
/* Takes one alternative off the front. After the last, `rest->data` is null. */
str cut_alternative(str *rest);
/* The pattern, in parentheses if it has several alternatives. */
str as_sequence(struct arena *arena, str pattern);
str concatenated(struct arena *arena, str first, str second);

static inline bool is_group(str atom)
{
    return str_starts(atom, "(");
}
static inline str group_inside(str group)
{
    return str_slice(group, 1, group.len - 1);
}
static inline bool is_optional(struct piece piece)
{
    return piece.repeat == '*' || piece.repeat == '?';
}
/* The one character that the atom spells, plainly or escaped; else NUL. */
char atom_literal(str atom);
/* Whether an atom that is no group matches the byte, in the case as written. */
bool atom_takes(str atom, char c);
bool takes_only_blanks(str atom);

/* Whether the atom is anywhere in the pattern, also inside groups. */
bool has_atom(str pattern, const char *atom);
bool may_be_empty(str pattern);
/* Whether the pattern can match at the start of some text that starts with the byte. */
bool may_start_with(str pattern, char c);
/* The sequence without its leading pieces that can match the empty string. A "\/" is kept. */
str without_optional_start(str sequence);
/* The sequence without an end that cannot affect whether it matches, such as ".*$". */
str without_optional_end(str sequence);

#endif
