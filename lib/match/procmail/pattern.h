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

/*
 * Parses a pattern. As in procmail, there are no syntax errors: this returns false only if groups
 * nest too deeply.
 */
bool rc_pattern_parse(struct rc_pattern *pattern, str text, bool ignores_case, struct arena *arena);
/*
 * Returns true if the pattern cannot match, because it needs a word that the text lacks. `lowered`
 * is the text in lower case. This rules out most recipes before their patterns are parsed.
 */
bool rc_pattern_cannot_match(str pattern, str lowered);

#endif
