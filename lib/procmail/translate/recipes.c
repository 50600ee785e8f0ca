/* Recipes, and how the flags A, a, E and e chain them. */
#include "procmail/translate/translator.h"

/* The earlier recipes of one block that a flag can refer to. */
struct chain {
    struct item *first, *owner; /* the second is the recipe or INCLUDERC that holds the items */
    bool is_in_block;           /* so with no earlier recipe, the block's own has matched */
    struct item *leader;        /* the last without A or a */
    struct item *previous;
    struct item *branch; /* the last without E; with the recipes up to `previous`, an if-else */
    bool may_continue;   /* its last statement is an `if` to which an `elsif` would be right */
    bool follows_other_file;
    size_t statements; /* when `previous` ended */
};

/* Tests that are to be joined by allof, or by scored if one has a weight. */
struct conjunction {
    struct buf text;
    size_t count;
    bool is_weighted;
};

static void add_test(struct conjunction *all, const char *test)
{
    buf_printf(&all->text, "%s%s", all->count++ ? ",\n" : "", test);
}

static const char *has_matched(struct translator *translator, struct item *recipe)
{
    learn(translator, &recipe->notes->records_match);
    return formatted(translator, "string :is \"${%s}\" \"yes\"",
                     record_name(translator, recipe, "matched"));
}

static void ask_for_outcomes(struct translator *translator, struct item *first,
                             const struct item *end)
{
    for (struct item *item = first; item != end; item = item->next) {
        learn(translator, &item->notes->records_success);
        ask_for_outcomes(translator, item->block, NULL);
    }
}

/* The last action that was tried may be that of any recipe from `first` up to `recipe`. */
static const char *last_action_test(struct translator *translator, struct item *first,
                                    const struct item *recipe, const char *outcome)
{
    ask_for_outcomes(translator, first, recipe);
    need(translator, "variables");
    return formatted(translator, "string :is \"${" SUCCESS_VARIABLE "}\" \"%s\"", outcome);
}

static void add_else_guards(struct translator *translator, const struct chain *chain,
                            struct conjunction *all)
{
    if (!chain->branch && chain->is_in_block)
        add_test(all, "false");
    for (struct item *earlier = chain->branch; earlier;
         earlier = earlier == chain->previous ? NULL : earlier->next)
        if (earlier->kind == ITEM_RECIPE)
            add_test(all, formatted(translator, "not %s", has_matched(translator, earlier)));
}

static void add_guards(struct translator *translator, const struct item *recipe,
                       const struct chain *chain, struct conjunction *all)
{
    if ((has_flag(recipe->notes->flags, 'A') || has_flag(recipe->notes->flags, 'a')) &&
        (chain->leader || !chain->is_in_block))
        add_test(all, chain->leader ? has_matched(translator, chain->leader) : "false");
    struct item *first = chain->leader ? chain->leader : chain->first;
    if (has_flag(recipe->notes->flags, 'a') && chain->previous && !chain->leader)
        learn(translator, &chain->owner->notes->records_success);
    if (has_flag(recipe->notes->flags, 'a') && chain->previous)
        add_test(all, last_action_test(translator, first, recipe, "yes"));
    if (!has_flag(recipe->notes->flags, 'e'))
        return;
    if (chain->previous && !runs_program(chain->previous))
        refuse(translator, "flag e can only follow a program; mail that cannot be stored goes to "
                           "the inbox or is deferred");
    add_test(all, chain->previous ? has_matched(translator, chain->previous) : "false");
    if (chain->previous)
        add_test(all, last_action_test(translator, chain->previous, recipe, "no"));
}

static void open_if(struct translator *translator, struct item *recipe, const char *keyword,
                    struct conjunction *all)
{
    const char *joiner =
        !all->is_weighted ? "allof"
        : recipe->notes->records_score
            ? formatted(translator, "scored :into \"%s\"", record_name(translator, recipe, "score"))
            : "scored";
    const str opening = arena_printf(translator->arena, "%s %s (", keyword, joiner);
    struct buf aligned = {0};
    buf_add_lines(&aligned, buf_str(&all->text),
                  arena_printf(translator->arena, "\n%*s", (int)min_size(opening.len, 13), ""));
    if (all->count == 1 && !all->is_weighted)
        emit(translator, "%s %s {", keyword, buf_cstr(&aligned));
    else
        emit(translator, "%s%s) {", opening.data, buf_cstr(&aligned));
    buf_free(&aligned);
    buf_free(&all->text);
    *all = (struct conjunction){0};
}

/* Whether the condition needs statements before it, as for backquotes. Nothing is kept. */
static bool needs_statements(struct translator *translator, const struct item *recipe,
                             const struct condition *condition)
{
    struct translator trial = *translator;
    struct translation_problem *problems = NULL;
    trial.out = (struct buf){0};
    trial.next_problem = &problems;
    translate_condition(&trial, recipe, condition->text, false);
    buf_free(&trial.out);
    return trial.statements != translator->statements;
}

/* Returns whether it has opened the block already, to set MATCH. */
static bool add_condition(struct translator *translator, struct item *recipe,
                          const struct condition *condition, struct conjunction *all,
                          bool waits_for_else)
{
    const bool is_apart =
        (all->count || waits_for_else) && needs_statements(translator, recipe, condition);
    if (is_apart && all->is_weighted)
        refuse(translator, "this substitution cannot come after a weighted condition; assign it to "
                           "a variable first");
    else if (is_apart && all->count)
        open_if(translator, recipe, waits_for_else ? "elsif" : "if", all);
    else if (is_apart)
        emit(translator, "else {");
    waits_for_else &= !is_apart || all->is_weighted;
    const struct test test = translate_condition(translator, recipe, condition->text, false);
    add_test(all, test.text);
    all->is_weighted |= test.is_weighted;
    if (!test.match_group)
        return false;
    if (all->is_weighted && condition->next)
        refuse(translator, "\\/ cannot stand between weighted conditions");
    open_if(translator, recipe, waits_for_else ? "elsif" : "if", all);
    emit(translator, "set \"MATCH\" \"${%u}\";", test.match_group);
    return true;
}

static void add_any_of(struct translator *translator, const struct item *recipe,
                       struct conjunction *all)
{
    struct conjunction any = {0};
    for (const struct condition *condition = recipe->conditions; condition;
         condition = condition->next) {
        translator->line = condition->line;
        add_test(&any, translate_condition(translator, recipe, condition->text, true).text);
    }
    add_test(all, formatted(translator, any.count > 1 ? "anyof (%s)" : "%s", buf_cstr(&any.text)));
    buf_free(&any.text);
}

/* Returns the number of blocks that it opened. */
static unsigned open_conditions(struct translator *translator, struct item *recipe,
                                struct chain *chain)
{
    const bool is_else = has_flag(recipe->notes->flags, 'E');
    const bool continues =
        is_else && chain->may_continue && chain->statements == translator->statements;
    const unsigned indent = translator->indent;
    struct conjunction all = {0};
    if (is_else && !continues)
        add_else_guards(translator, chain, &all);
    add_guards(translator, recipe, chain, &all);
    const bool means_any = weights_mean_any(recipe);
    bool ends_with_test = false;
    if (means_any)
        add_any_of(translator, recipe, &all);
    for (const struct condition *condition = recipe->conditions; condition && !means_any;
         condition = condition->next) {
        translator->line = condition->line;
        ends_with_test = add_condition(translator, recipe, condition, &all,
                                       continues && translator->indent == indent);
    }
    const bool waits_for_else = continues && translator->indent == indent;
    ends_with_test |= all.count > 0;
    if (all.count)
        open_if(translator, recipe, waits_for_else ? "elsif" : "if", &all);
    else if (waits_for_else)
        emit(translator, "else {");
    chain->may_continue =
        ends_with_test && translator->indent == indent + 1 && (!is_else || continues);
    return translator->indent - indent;
}

/* A clone that does not deliver goes on through the rest of the file, as the original does. */
static void translate_clone(struct translator *translator, struct item *recipe)
{
    const struct binding *before = translator->bindings;
    const unsigned changes = translator->changes;
    need(translator, VENDOR);
    emit(translator, "clone {");
    translator->clone_depth++;
    if (!translate_items(translator, recipe->block, true) && translator->changes != changes) {
        translator->item = recipe;
        translator->line = recipe->line;
        refuse(translator,
               "a copied block that changes the message or a variable must end by delivering");
    }
    translator->clone_depth--;
    emit_close(translator);
    translator->bindings = before;
}

static bool translate_body(struct translator *translator, struct item *recipe, bool is_last)
{
    translator->line = recipe->action_line;
    if (!recipe->has_block) {
        const bool delivers = translate_action(translator, recipe, is_last);
        if (delivers && !(is_last && !translator->indent))
            emit(translator, "stop;");
        return delivers;
    }
    record_outcome(translator, recipe, true);
    if (!has_flag(recipe->notes->flags, 'c'))
        return translate_items(translator, recipe->block, true);
    translate_clone(translator, recipe);
    return false;
}

static bool has_later_statement(const struct item *item)
{
    do
        item = item->next;
    while (item && (item->kind == ITEM_COMMENT || item->kind == ITEM_EMPTY_LINE));
    return item;
}

static bool is_chaining_flag(char flag)
{
    return is_one_of(flag, "AaEe");
}

static bool translate_recipe(struct translator *translator, struct item *recipe,
                             struct chain *chain)
{
    const bool is_last = !chain->is_in_block && !translator->include_depth &&
                         !has_later_statement(recipe) &&
                         !str_is(known_value(translator, "DEFAULT"), "/dev/null");
    const str head = expand_value(translator, recipe->head);
    recipe->notes->flags = recipe_head_read(head).flags;
    if (recipe_head_read(head).skipped.len)
        refuse(translator, is_constant(head) ? "the recipe has an unknown flag"
                                             : "the flags are not known before the message is");
    if (chain->follows_other_file && str_any(recipe->notes->flags, is_chaining_flag))
        refuse(translator, "flags A, a, E and e cannot refer to a recipe in another file");
    chain->follows_other_file = false;
    settle_inbox(translator);
    if (recipe->notes->records_score)
        emit(translator, "set \"%s\" \"0\";", record_name(translator, recipe, "score"));
    const unsigned opened = open_conditions(translator, recipe, chain);
    const struct binding *before = translator->bindings;
    translator->last_recipe = recipe;
    if (recipe->notes->records_match)
        emit(translator, "set \"%s\" \"yes\";", record_name(translator, recipe, "matched"));
    const bool ends = translate_body(translator, recipe, is_last);
    for (unsigned i = 0; i < opened; i++)
        emit_close(translator);
    if (opened && ends)
        translator->bindings = before;
    else if (opened)
        merge_bindings(translator, before);
    if (!has_flag(recipe->notes->flags, 'A') && !has_flag(recipe->notes->flags, 'a'))
        chain->leader = recipe;
    if (!has_flag(recipe->notes->flags, 'E') || (!chain->branch && !chain->is_in_block))
        chain->branch = recipe;
    chain->previous = recipe;
    chain->statements = translator->statements;
    return ends && !opened;
}

bool translate_items(struct translator *translator, struct item *first, bool is_in_block)
{
    struct chain chain = {.first = first,
                          .owner = translator->item,
                          .is_in_block = is_in_block,
                          .follows_other_file = !is_in_block && translator->last_recipe};
    bool has_ended = false;
    for (struct item *item = first; item; item = item->next) {
        translator->item = item;
        translator->line = item->line;
        const struct item *last_recipe = translator->last_recipe;
        if (item->kind == ITEM_EMPTY_LINE)
            emit_empty_line(translator);
        else if (item->kind == ITEM_COMMENT)
            emit_comment(translator, item->text);
        else if (item->kind == ITEM_SKIPPED)
            caution(translator, "procmail skips \"%.*s\"", STR_ARG(item->text));
        else if (item->kind == ITEM_NO_ACTION)
            refuse(translator, "the recipe has no action");
        else if (item->kind == ITEM_FAULT || item->kind == ITEM_MISREAD)
            refuse(translator, "%.*s", STR_ARG(item->text));
        else if (has_ended)
            emit_comment(translator,
                         arena_printf(translator->arena, "Line %u is never reached.", item->line));
        else
            has_ended = item->kind == ITEM_RECIPE ? translate_recipe(translator, item, &chain)
                                                  : translate_assignment(translator, item);
        chain.follows_other_file |=
            item->kind == ITEM_ASSIGNMENT && translator->last_recipe != last_recipe;
    }
    if (is_in_block && !has_ended)
        settle_inbox(translator);
    return has_ended;
}
