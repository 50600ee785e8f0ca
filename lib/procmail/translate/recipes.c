/*
 * Translates a sequence of items. A "follower" is a recipe that can run only if the one before it
 * has matched. It is nested in that recipe's block where possible.
 */
#include "procmail/translate/chain.h"
#include "procmail/translate/differences.h"

enum { DEEPEST_FOLLOWER = 6 };

static bool translate_next(struct translator *translator, struct chain *chain);

static struct item *first_statement(struct item *item)
{
    while (item && (item->kind == ITEM_COMMENT || item->kind == ITEM_EMPTY_LINE))
        item = item->next;
    return item;
}

/* Whether the next recipe may have one of the flags, also through a variable. */
static bool is_followed_by(const struct item *item, const char *flags)
{
    do
        item = item->next;
    while (item && item->kind != ITEM_RECIPE);
    const struct recipe_head head = recipe_head_read(item ? item->head : STR(""));
    while (*flags && !has_flag(head.flags, *flags))
        flags++;
    return *flags || head.skipped.len;
}

/* The flags of the recipe that comes next, if it can be put in the current block; else none. */
static str follower_flags(const struct translator *translator, const struct chain *chain)
{
    const struct item *item = first_statement(chain->next);
    if (!item || item->kind != ITEM_RECIPE || item->notes->records_score ||
        translator->indent > DEEPEST_FOLLOWER || chain->follows_other_file)
        return STR("");
    const struct recipe_head head = recipe_head_read(item->head);
    return head.skipped.len ? STR("") : head.flags;
}

/*
 * Translates the next recipe and the comments before it. Returns whether it always ends the script.
 */
static bool translate_follower(struct translator *translator, struct chain *chain)
{
    while (chain->next->kind != ITEM_RECIPE)
        translate_next(translator, chain);
    return translate_next(translator, chain);
}

/* Closes the blocks opened since `scope`. Returns whether the script has ended on every path. */
static bool close_scope(struct translator *translator, struct scope scope, bool has_ended)
{
    if (translator->indent == scope.indent)
        return has_ended;
    while (translator->indent > scope.indent)
        emit_close(translator);
    if (has_ended)
        translator->bindings = scope.bindings;
    else
        merge_bindings(translator, scope.bindings);
    return false;
}

/* Whether the previous recipe starts an if-else, and has matched wherever this block has run. */
static bool previous_fills_block(struct translator *translator, const struct chain *chain)
{
    return chain->if_else_start == chain->previous &&
           known_value(translator, record_key(translator, chain->previous, "matched").data).len;
}

static bool handles_failure(const struct translator *translator, const struct item *recipe,
                            const struct chain *chain)
{
    return has_flag(follower_flags(translator, chain), 'e') && chain->if_else_start == recipe;
}

/*
 * Emits the action as the test of an `if`. A following recipe with flag e goes in its block. So do
 * recipes with flag a, unless they can also run where this recipe has not matched.
 */
static void translate_attempt(struct translator *translator, const struct item *recipe,
                              struct chain *chain, const char *test, bool is_conditional)
{
    const bool tests_failure = handles_failure(translator, recipe, chain);
    set_flag(translator, FAILED, !tests_failure);
    const struct scope scope = start_scope(translator);
    /* A program that was refused neither succeeds nor fails. */
    emit(translator, "if %s {",
         tests_failure && !is_false(test) ? negated(translator, test) : test);
    set_flag(translator, FAILED, tests_failure);
    bool has_ended = tests_failure && translate_follower(translator, chain);
    const bool takes_successors = !tests_failure && (!is_conditional || chain->leader == recipe);
    while (takes_successors && !has_ended && needs_success(follower_flags(translator, chain)))
        has_ended = translate_follower(translator, chain);
    chain->may_continue = chain->previous != recipe && previous_fills_block(translator, chain);
    close_scope(translator, scope, has_ended);
}

static bool block_runs_program(const struct item *recipe)
{
    for (const struct item *item = recipe->block; item; item = item->next)
        if (item->kind == ITEM_RECIPE && (runs_program(item) || block_runs_program(item)))
            return true;
    return false;
}

/* Whether the block changes nothing and delivers only at its end, so that :copy can say it. */
static bool only_copies(const struct item *recipe)
{
    for (struct item *item = recipe->block; (item = first_statement(item)); item = item->next) {
        const struct recipe_head head = recipe_head_read(item->head);
        if (item->kind != ITEM_RECIPE || item->has_block || head.skipped.len ||
            has_flag(head.flags, 'f') || captured_name(item->text).len ||
            (!has_flag(head.flags, 'c') && first_statement(item->next)))
            return false;
        for (const struct condition *each = item->conditions; each; each = each->next)
            if (str_has(each->text, "\\/") || str_has(each->text, "$"))
                return false;
    }
    return true;
}

/* Whether a block that passes only_copies has a recipe that delivers every message. */
static bool always_delivers(const struct item *recipe)
{
    for (struct item *item = recipe->block; (item = first_statement(item)); item = item->next) {
        const str flags = recipe_head_read(item->head).flags;
        if (!item->conditions && !has_flag(flags, 'c') && !str_any(flags, is_chain_flag))
            return true;
    }
    return false;
}

static bool translate_clone(struct translator *translator, struct item *recipe)
{
    const struct scope scope = start_scope(translator);
    const unsigned changes = translator->changes;
    need(translator, VENDOR);
    emit(translator, "clone {");
    record_gap(translator);
    translator->clone_depth++;
    const bool has_ended = translate_items(translator, recipe->block, true);
    translator->clone_depth--;
    translator->item = recipe;
    translator->line = recipe->line;
    if (!has_ended && translator->changes != changes)
        refuse(translator,
               "a copied block that changes the message or a variable must end by delivering");
    close_scope(translator, scope, true);
    return has_ended;
}

/*
 * Translates a block with flag c. In procmail, a copy that the block does not deliver goes on
 * through the rest of the file. The script ends it there, since it would be treated like the
 * original, unless the next recipe asks how the copy's last program went.
 */
static void translate_copied_block(struct translator *translator, struct item *recipe)
{
    const unsigned gaps = translator->gaps;
    const bool is_simple = only_copies(recipe);
    bool has_ended = false;
    if (is_simple) {
        translator->forces_copy = true;
        translate_items(translator, recipe->block, true);
        translator->forces_copy = false;
        translator->item = recipe;
        set_flag(translator, FAILED, false);
    } else {
        has_ended = translate_clone(translator, recipe);
        translator->has_pending_gap |= translator->gaps != gaps;
    }
    translator->line = recipe->line;
    if (is_simple ? !always_delivers(recipe) : !has_ended)
        report_difference(translator, DIFFERENCE_SECOND_PASS);
    if (!has_ended && block_runs_program(recipe)) {
        /* The recipe that asks may come after the end of an enclosing block. */
        translator->has_pending_gap |=
            is_followed_by(recipe, "Aae") || is_needed(translator, FAILED);
        bind_conditionally(translator, FAILED);
    }
    record_gap(translator);
}

static bool translate_body(struct translator *translator, struct item *recipe, struct chain *chain,
                           bool is_conditional)
{
    translator->line = recipe->action_line;
    if (recipe->has_block) {
        set_flag(translator, FAILED, false);
        if (!has_flag(recipe->notes->flags, 'c'))
            return translate_items(translator, recipe->block, true);
        translate_copied_block(translator, recipe);
        return false;
    }
    const struct action_context context = {
        .is_last = !chain->is_in_block && !translator->include_depth &&
                   !first_statement(recipe->next) && !has_own_default_delivery(translator),
        .is_tested = is_needed(translator, FAILED) || is_followed_by(recipe, "ae") ||
                     is_needed(translator, LATER_PROGRAM)};
    const struct action_result result = translate_action(translator, recipe, context);
    record_gap(translator);
    if (result.attempt)
        translate_attempt(translator, recipe, chain, result.attempt, is_conditional);
    if (result.delivers && !(context.is_last && !translator->indent))
        emit(translator, "stop;");
    return result.delivers;
}

static void read_flags(struct translator *translator, struct item *recipe, struct chain *chain)
{
    const str text = expand_value(translator, recipe->head);
    const struct recipe_head head = recipe_head_read(text);
    /*
     * A lock makes procmail wait for a program. That becomes flag W only if something depends on
     * the result, since a failed pipe keeps the mail anyway.
     */
    const bool waits = head.lock.data && runs_program(recipe) &&
                       (is_followed_by(recipe, "ae") || str_has(recipe->text, " -D") ||
                        is_needed(translator, LATER_PROGRAM));
    recipe->notes->flags = arena_printf(translator->arena, "%.*s%s%s", STR_ARG(head.flags),
                                        translator->forces_copy ? "c" : "", waits ? "W" : "");
    if (head.skipped.len)
        refuse(translator, is_constant(text) ? "the recipe has an unknown flag"
                                             : "the flags are not known before the message is");
    if (chain->follows_other_file && str_any(head.flags, is_chain_flag))
        refuse(translator, "flags A, a, E and e cannot refer to a recipe in another file");
    chain->follows_other_file = false;
    sync_inbox(translator);
    record_gap(translator);
    if (has_flag(head.flags, 'e') && chain->previous && !runs_program(chain->previous))
        refuse(translator, "flag e can only follow a program; mail that cannot be stored goes to "
                           "the inbox or is deferred");
    translator->has_pending_gap = false; /* the script loses no mail that it fails to store */
}

static void join_chain(struct chain *chain, struct item *recipe)
{
    if (!follows_leader(recipe->notes->flags))
        chain->leader = recipe;
    if (!is_else(recipe->notes->flags) || (!chain->if_else_start && !chain->is_in_block))
        chain->if_else_start = recipe;
    chain->previous = recipe;
}

static void emit_unreached(struct translator *translator, const struct item *item)
{
    emit_comment(translator,
                 arena_printf(translator->arena, "Line %u is never reached.", item->line));
}

/* Translates the recipes that can run only if this one has matched. */
static bool translate_followers(struct translator *translator, const struct item *recipe,
                                struct chain *chain)
{
    while (handles_failure(translator, recipe, chain) ||
           (chain->leader == recipe && follows_leader(follower_flags(translator, chain))))
        if (translate_follower(translator, chain))
            return true;
    return false;
}

static bool translate_recipe(struct translator *translator, struct item *recipe,
                             struct chain *chain)
{
    struct scope around_gap, body;
    read_flags(translator, recipe, chain);
    if (recipe->notes->records_score)
        emit(translator, "set \"%s\" \"0\";", record_name(translator, recipe, "score"));
    const bool may_run = open_recipe(translator, recipe, chain, &around_gap, &body),
               is_one_if = chain->may_continue;
    translator->last_recipe = recipe;
    chain->may_continue = false;
    join_chain(chain, recipe);
    if (!may_run) {
        emit_unreached(translator, recipe);
        return false;
    }
    if (is_followed_by(recipe, "AaEe"))
        set_flag(translator, record_key(translator, recipe, "matched"), true);
    const bool is_conditional = translator->indent > around_gap.indent;
    bool has_ended = translate_body(translator, recipe, chain, is_conditional);
    if (is_conditional) {
        chain->statements = translator->statements;
        has_ended = has_ended || translate_followers(translator, recipe, chain);
        chain->may_continue =
            is_one_if && (chain->previous == recipe || (!is_else(recipe->notes->flags) &&
                                                        previous_fills_block(translator, chain)));
    }
    has_ended = close_scope(translator, around_gap, close_scope(translator, body, has_ended));
    chain->statements = translator->statements;
    return has_ended;
}

/* Returns whether the item always ends the script. */
static bool translate_next(struct translator *translator, struct chain *chain)
{
    struct item *item = translator->item = chain->next;
    const struct item *last_recipe = translator->last_recipe;
    bool has_ended = false;
    translator->line = item->line;
    translator->steps += item->kind == ITEM_RECIPE || item->kind == ITEM_ASSIGNMENT;
    chain->next = item->next;
    if (item->kind == ITEM_EMPTY_LINE)
        emit_empty_line(translator);
    else if (item->kind == ITEM_COMMENT)
        emit_comment(translator, item->text);
    else if (item->kind == ITEM_SKIPPED)
        emit_warning(translator, "procmail skips \"%.*s\"", STR_ARG(item->text));
    else if (item->kind == ITEM_NO_ACTION)
        refuse(translator, "the recipe has no action");
    else if (item->kind == ITEM_FAULT || item->kind == ITEM_MISREAD)
        refuse(translator, "%.*s", STR_ARG(item->text));
    else if (item->kind == ITEM_RECIPE)
        has_ended = translate_recipe(translator, item, chain);
    else
        has_ended = translate_assignment(translator, item);
    chain->follows_other_file |=
        item->kind == ITEM_ASSIGNMENT && translator->last_recipe != last_recipe;
    record_gap(translator);
    return has_ended;
}

bool translate_items(struct translator *translator, struct item *first, bool is_in_block)
{
    struct chain chain = {.next = first,
                          .is_in_block = is_in_block,
                          .follows_other_file = !is_in_block && translator->last_recipe};
    bool has_ended = false;
    record_gap(translator);
    while (chain.next) {
        if (has_ended && (chain.next->kind == ITEM_RECIPE || chain.next->kind == ITEM_ASSIGNMENT)) {
            emit_unreached(translator, chain.next);
            chain.next = chain.next->next;
        } else {
            has_ended |= translate_next(translator, &chain);
        }
    }
    if (is_in_block && !has_ended)
        sync_inbox(translator);
    record_gap(translator);
    return has_ended;
}
