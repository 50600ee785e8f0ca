/* How the flags A, a, E and e tie a recipe to those before it. */
#ifndef PROCMAIL_TRANSLATE_CHAIN_H
#define PROCMAIL_TRANSLATE_CHAIN_H

#include "procmail/translate/translator.h"

/* The items of one block or file, and the earlier recipes among them that a flag can refer to. */
struct chain {
    struct item *next;   /* the first item that is not translated yet */
    bool is_in_block;    /* so with no earlier recipe, the block's own has matched */
    struct item *leader; /* the last without A or a */
    struct item *previous;
    struct item
        *if_else_start; /* the last without E; with the recipes up to `previous`, an if-else */
    bool may_continue;  /* its last statement is an `if` to which an `elsif` would be right */
    bool follows_other_file;
    size_t statements; /* when `previous` ended */
};

/* What held before some blocks were opened. */
struct scope {
    unsigned indent;
    struct binding *bindings;
};

static inline struct scope start_scope(const struct translator *translator)
{
    return (struct scope){translator->indent, translator->bindings};
}

/* Beside e, procmail ignores a and E. */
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
 * Opens the blocks in which the recipe's action belongs: first those in which a message passes a
 * refused condition, then those of the body. Returns false, with none, if the recipe never runs.
 */
bool open_recipe(struct translator *translator, struct item *recipe, struct chain *chain,
                 struct scope *around_gap, struct scope *body);

#endif
