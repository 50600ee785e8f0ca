/* Where the variables of a script are kept. Names are compared without regard to case. */
#ifndef SIEVE_RUN_VARIABLE_TABLE_H
#define SIEVE_RUN_VARIABLE_TABLE_H

#include "base/buf.h"
#include "base/limits.h"
#include "match/captures.h"

/* Bits that say where the text in a value has come from. */
enum origin {
    FROM_MESSAGE = 1,
    FROM_DECODED_TEXT = 2, /* decoded text of the message, in which "=?" starts no encoded word */
    FROM_CUT_TEXT = 4,     /* text whose end the limit on a variable's size has cut off */
    FROM_LOOKALIKE = 8,    /* decoded text that would be taken for an encoded word */
};

/* Text, and how many of its first bytes cannot have come from the message. */
struct value {
    str text;
    size_t trusted; /* WHOLLY_TRUSTED if the message had no part in it */
    unsigned origin;
};

#define WHOLLY_TRUSTED SIZE_MAX

struct variable {
    struct variable *next;
    struct buf name, text;
    size_t trusted;
    unsigned origin;
    const char *unrun_program; /* a program that was not run but would have set this; or null */
    bool is_global;            /* the value is in the table of globals */
};

/* A zeroed table is empty and ready. */
struct variables {
    struct variable **buckets;
    size_t count;
};

struct match_variables {
    struct buf text;
    struct capture *items;
    size_t count;
    unsigned origin;
    bool is_cut[LIMIT_MATCH_VARIABLES];
};

/* Null if the table has no such variable. */
struct variable *variables_find(const struct variables *table, str name);
/* Adds an empty variable, which the table must not have yet. */
struct variable *variables_insert(struct variables *table, str name);
void variables_copy(struct variables *copy, const struct variables *variables);
void variables_free(struct variables *variables);
void match_variables_free(struct match_variables *matched);

#endif
