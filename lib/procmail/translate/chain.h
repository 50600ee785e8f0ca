/* How the flags A, a, E and e tie a recipe to those before it. */
#ifndef PROCMAIL_TRANSLATE_CHAIN_H
#define PROCMAIL_TRANSLATE_CHAIN_H

#include "procmail/translate/translator.h"

/* The items of one block or file, and the earlier recipes among them that a flag can refer to. */
struct chain {
    struct item *next;   /* the first item that is not translated yet */
    bool is_in_block;    /* a first recipe's flags then refer to the block's, which has matched */
    struct item *leader; /* the last recipe without A or a */
    struct item *previous;
    struct item
        /* The last recipe without E. With the recipes up to `previous`, it forms an if-else. */
        *if_else_start;
    bool may_continue;       /* the last statement is an `if` that an `elsif` may continue */
    bool follows_other_file; /* the previous recipe is in another file */
    size_t statements;       /* the translator's count of statements when `previous` ended */
};

/* The depth and the bindings before some blocks were opened, for closing those blocks later. */
struct scope {
    unsigned indent;
    struct binding *bindings;
};

static inline struct scope start_scope(const struct translator *translator)
{
    return (struct scope){translator->indent, translator->bindings};
}

/* If a recipe has flag e, procmail ignores its flags a and E. */
static inline bool needs_success(str flags)
{
    return has_flag(flags, 'a') && !has_flag(flags, 'e');
}

static inline bool is_else(str flags)
{
    return has_flag(flags, 'E') && !has_flag(flags, 'e');
}

static inline bool follows_leader(str flags)
{
    return has_flag(flags, 'A') || needs_success(flags);
}

/*
 * Emits the `if` blocks in which the recipe's action belongs. If a condition leaves a gap (see
 * gaps.c), outer blocks select the messages that pass the gap, and inner ones hold the action.
 * `around_gap` and `body` receive the scopes that close these. Returns false, with no block opened,
 * if the recipe can never run.
 */
bool open_recipe(struct translator *translator, struct item *recipe, struct chain *chain,
                 struct scope *around_gap, struct scope *body);

#endif
