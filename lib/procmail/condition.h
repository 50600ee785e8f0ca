/* Reads a condition line: its prefixes, and the test that follows them. */
#ifndef PROCMAIL_CONDITION_H
#define PROCMAIL_CONDITION_H

#include "procmail/expand.h"
#include "procmail/rc.h"

struct rc_condition {
    enum { TEST_PATTERN, TEST_PROGRAM, TEST_LARGER, TEST_SMALLER, TEST_UNEXPANDED } kind;
    struct rc_text text; /* the pattern, the command, or the size */
    bool is_negated, heeds_case;
    str weight; /* procmail's score weight `w^x`, or empty */
    enum rc_section section;
    /* A prefix such as "H ??" chose the section. Only then does a size test use it. */
    bool names_section;
    /* The NAME of a `NAME ??` prefix, whose value is tested instead of the section; or empty. */
    str variable;
};

/*
 * Parses one condition of a recipe that has these `flags`. With a null scope nothing is expanded:
 * only the prefixes are read, and a "$" prefix gives the kind TEST_UNEXPANDED.
 */
struct rc_condition rc_condition_read(struct rc_scope *scope, str source, str flags);
/* Whether the pattern has a "\/". */
bool rc_pattern_extracts(str pattern);

#endif
