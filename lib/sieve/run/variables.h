/* Variables and their expansion (RFC 5229). */
#ifndef SIEVE_RUN_VARIABLES_H
#define SIEVE_RUN_VARIABLES_H

#include "base/limits.h"
#include "match/captures.h"
#include "sieve/language.h"

/* What has gone into a value. */
enum origin {
    FROM_MESSAGE = 1,
    FROM_DECODED_TEXT = 2, /* in which "=?" starts no encoded word, and which a reader has shown */
    FROM_CUT_TEXT = 4,     /* of which the limit on variables has dropped the end */
    FROM_LOOKALIKE = 8,    /* decoded text that would be taken for an encoded word */
};

/* Text, and how many of its first bytes cannot have come from the message. */
struct value {
    str text;
    size_t trusted; /* WHOLLY_TRUSTED if the message had no part in it */
    unsigned origin;
};

#define WHOLLY_TRUSTED SIZE_MAX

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

/* The origin of text that has been decoded from the message. */
unsigned origin_of_decoded(str text);

/* The result lasts as long as the command. Its origin is added to the run's. */
struct value variables_expand(struct run *run, str text);
/* The same for a name, which takes text from the message as a reader shows it. */
struct value variables_expand_name(struct run *run, str text);
/* The text is STR_NONE if the variable was never set. It lasts until the variable changes. */
struct value variable_get(struct run *run, str name);
/* If the command has read the result of a program that was not run, so will the variable's users.
 */
void variable_set(struct run *run, str name, struct value value);
/* The same, through the modifiers among the node's tags. */
void variable_set_modified(struct run *run, const struct node *node, str name, struct value value);
/* False if the script has already set a variable of that name. */
bool variable_declare_global(struct run *run, str name);
void variables_copy(struct variables *copy, const struct variables *variables);
void variables_free(struct variables *variables);

void match_variables_set(struct run *run, str text, const struct captures *captures,
                         unsigned origin);
void match_variables_free(struct match_variables *matched);

#endif
