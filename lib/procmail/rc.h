/* The syntax of procmailrc(5). Variables are not expanded here. */
#ifndef PROCMAIL_RC_H
#define PROCMAIL_RC_H

#include "base/memory.h"

enum item_kind { ITEM_EMPTY_LINE, ITEM_COMMENT, ITEM_ASSIGNMENT, ITEM_RECIPE, ITEM_FAULT };

struct condition {
    struct condition *next;
    unsigned line;
    str text;
};

struct item {
    struct item *next;
    enum item_kind kind;
    const char *file;
    unsigned line;
    str name; /* of the variable */
    str text; /* the comment, the fault, the action, or the value; STR_NONE unsets */

    str flags;
    bool has_lock, has_block;
    struct condition *conditions;
    unsigned action_line;
    struct item *block; /* for INCLUDERC, the file's items once they are read */

    /* What the translator has learnt. */
    unsigned number; /* tells the recipe's own variables apart */
    bool records_match, records_success, records_score;
    const char *included;
};

struct item *rc_parse(const char *file, str text, struct arena *arena);

static inline bool has_flag(const struct item *recipe, char flag)
{
    return str_find(recipe->flags, flag) < recipe->flags.len;
}

/* The length of a leading variable name. */
size_t name_length(str text);

#endif
