/* Reads a condition line: its prefixes, and the test that follows them. */
#ifndef PROCMAIL_CONDITION_H
#define PROCMAIL_CONDITION_H

#include "procmail/expand.h"
#include "procmail/rc.h"

struct rc_condition {
    enum { TEST_PATTERN, TEST_PROGRAM, TEST_LARGER, TEST_SMALLER, TEST_UNEXPANDED } kind;
    struct rc_text text; /* the pattern, the command, or the size */
    bool is_negated, heeds_case;
    str weight; /* `w^x`, or empty */
    enum rc_section section;
    bool names_section; /* by "H ??" or the like, which a test of the size heeds too */
    str variable;       /* the name of one that stands in for the section, or empty */
};

/*
 * `flags` are the recipe's. With a null scope only the prefixes are read, up to a "$", which leaves
 * the test TEST_UNEXPANDED.
 */
struct rc_condition rc_condition_read(struct rc_scope *scope, str source, str flags);
/* Whether the pattern has a "\/". */
bool rc_pattern_extracts(str pattern);

#endif
