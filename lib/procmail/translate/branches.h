/* Splits a pattern for the header into the kinds of line that it can match. */
#ifndef PROCMAIL_TRANSLATE_BRANCHES_H
#define PROCMAIL_TRANSLATE_BRANCHES_H

#include "base/names.h"

enum branch_kind {
    BRANCH_FIELDS,
    BRANCH_RECIPIENTS, /* ^TO_ or ^TO */
    BRANCH_FROM_LINE,
    BRANCH_DAEMONS, /* ^FROM_DAEMON or ^FROM_MAILER, which is then the value */
};

/* One kind of header line that the pattern can match, and the pattern for that line's value. */
struct branch {
    struct branch *next;
    enum branch_kind kind;
    struct name_list *names; /* for BRANCH_FIELDS */
    str value;               /* as from value_pattern */
    bool needs_blank;        /* the pattern does not match a line that ends at the colon */
    str word;                /* for BRANCH_RECIPIENTS: what follows the macro */
};

struct branches {
    struct branch *first;
    bool matches_always;
    bool has_partial_name; /* the pattern can also match in fields that are not listed */
};

/* Returns false if the fields that the pattern can match are not known. */
bool split_into_branches(struct branches *branches, struct arena *arena, str pattern,
                         bool heeds_case);

#endif
