/*
 * Procmail's own regular expressions, which POSIX cannot express: "^" and "$" consume a line end,
 * "^^" is an end of the text, and "\/" marks what to extract.
 */
#ifndef MATCH_PROCMAIL_PATTERN_H
#define MATCH_PROCMAIL_PATTERN_H

#include "match/automaton/tree.h"

struct rc_pattern {
    const struct term *root;
    unsigned mode;
    bool extracts, has_long_literal;
};

/* As in procmail, every pattern means something. False only if it nests too deeply. */
bool rc_pattern_parse(struct rc_pattern *pattern, str text, bool ignores_case, struct arena *arena);
/*
 * Whether the pattern needs a word that the text, given in lower case, lacks. That rules most
 * recipes out before they are parsed.
 */
bool rc_pattern_is_hopeless(str pattern, str lowered);

#endif
