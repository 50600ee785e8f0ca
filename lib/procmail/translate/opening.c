/* The `if` statements that stand for a recipe's conditions and its flags A, a, E and e. */
#include "procmail/translate/chain.h"

/* The `if` statements of one recipe while they are being written. */
struct opening {
    struct item *recipe;
    const struct condition *next; /* the first condition that is not in a test yet */
    bool waits_for_else;          /* the next statement must continue the previous recipe's `if` */
    bool ends_with_test;
    /* Tests that are to be joined by allof, or by scored if one has a weight. */
    const char *tests;
    size_t count;
    bool is_weighted;
};

static void add_test(struct translator *translator, struct opening *opening, const char *test)
{
    opening->tests =
        opening->count++ ? formatted(translator, "%s,\n%s", opening->tests, test) : test;
}

/* Adds a test that stands for one of the flags A, a, E and e. Returns whether it can be true. */
static bool add_guard(struct translator *translator, struct opening *opening, const char *test)
{
    if (!is_true(test))
        add_test(translator, opening, test);
    return !is_false(test);
}

static const char *match_test(struct translator *translator, struct item *recipe, bool has_matched)
{
    return flag_test(translator, record_key(translator, recipe, "matched"), has_matched);
}

/*
 * Returns a test of whether a recipe of the current if-else has matched. Before the first recipe of
 * a block, the block's own recipe counts.
 */
static const char *if_else_test(struct translator *translator, const struct chain *chain)
{
    if (!chain->if_else_start)
        return chain->is_in_block ? "true" : "false";
    struct opening any = {0};
    for (struct item *item = chain->if_else_start; item != chain->previous->next;
         item = item->next) {
        const char *test = item->kind == ITEM_RECIPE ? match_test(translator, item, true) : "false";
        if (is_true(test))
            return test;
        if (!is_false(test))
            add_test(translator, &any, test);
    }
    return any.count > 1 ? formatted(translator, "anyof (%s)", any.tests)
           : any.count   ? any.tests
                         : "false";
}

/* Returns whether the flags can let the recipe run. */
static bool add_guards(struct translator *translator, struct opening *opening,
                       const struct chain *chain)
{
    const str flags = opening->recipe->notes->flags;
    if (follows_leader(flags) &&
        !add_guard(translator, opening,
                   chain->leader        ? match_test(translator, chain->leader, true)
                   : chain->is_in_block ? "true"
                                        : "false"))
        return false;
    if (has_flag(flags, 'e'))
        return add_guard(translator, opening, if_else_test(translator, chain)) &&
               add_guard(translator, opening, flag_test(translator, FAILED, true));
    if (has_flag(flags, 'E') && !opening->waits_for_else &&
        !add_guard(translator, opening, negated(translator, if_else_test(translator, chain))))
        return false;
    return !has_flag(flags, 'a') ||
           add_guard(translator, opening, flag_test(translator, FAILED, false));
}

static void open_if(struct translator *translator, struct opening *opening)
{
    struct item *recipe = opening->recipe;
    const char *keyword = opening->waits_for_else ? "elsif" : "if";
    const char *joiner =
        !opening->is_weighted ? "allof"
        : recipe->notes->records_score
            ? formatted(translator, "scored :into \"%s\"", record_name(translator, recipe, "score"))
            : "scored";
    const str start = arena_printf(translator->arena, "%s %s (", keyword, joiner);
    struct buf aligned = {0};
    buf_add_lines(&aligned, str_from(opening->tests),
                  arena_printf(translator->arena, "\n%*s", (int)min_size(start.len, 13), ""));
    if (opening->count == 1 && !opening->is_weighted)
        emit(translator, "%s %s {", keyword, buf_cstr(&aligned));
    else
        emit(translator, "%s%s) {", start.data, buf_cstr(&aligned));
    buf_free(&aligned);
}

/* Opens a block for the tests so far, after which a statement may come. */
static void open_pending(struct translator *translator, struct opening *opening)
{
    if (opening->count)
        open_if(translator, opening);
    else if (opening->waits_for_else)
        emit(translator, "else {");
    *opening = (struct opening){opening->recipe, opening->next,
                                .ends_with_test = opening->count || opening->ends_with_test};
}

/*
 * Returns a copy of the translator whose output and problems are thrown away, for trying a
 * translation. The caller frees its `out`.
 */
static struct translator start_trial(const struct translator *translator,
                                     struct translation_problem **problems)
{
    struct translator trial = *translator;
    trial.out = (struct buf){0};
    trial.next_problem = problems;
    return trial;
}

struct trial_result {
    bool is_weighted, needs_statements, has_side_effects, has_gap;
};

static struct trial_result try_condition(const struct translator *translator,
                                         const struct item *recipe,
                                         const struct condition *condition)
{
    struct translation_problem *problems = NULL;
    struct translator trial = start_trial(translator, &problems);
    const struct test test = translate_condition(&trial, recipe, condition->text, false);
    buf_free(&trial.out);
    return (struct trial_result){test.is_weighted, trial.statements != translator->statements,
                                 trial.side_effects != translator->side_effects,
                                 trial.has_pending_gap || trial.has_pending_approximation};
}

static void add_condition(struct translator *translator, struct opening *opening,
                          const struct condition *condition)
{
    translator->line = condition->line;
    const bool is_apart = (opening->count || opening->waits_for_else) &&
                          try_condition(translator, opening->recipe, condition).needs_statements;
    if (is_apart && opening->is_weighted)
        refuse(translator, "this substitution cannot come after a weighted condition; assign it to "
                           "a variable first");
    else if (is_apart)
        open_pending(translator, opening);
    const struct test test =
        translate_condition(translator, opening->recipe, condition->text, false);
    add_test(translator, opening, test.text);
    opening->is_weighted |= test.is_weighted;
    if (!test.match_group)
        return;
    if (opening->is_weighted && condition->next)
        refuse(translator, "\\/ cannot stand between weighted conditions");
    open_pending(translator, opening);
    emit_set(translator, STR("MATCH"),
             reference_to(translator, formatted(translator, "%u", test.match_group)));
}

/* Adds the run of weighted conditions that starts here, and returns its last. */
static const struct condition *add_any_of(struct translator *translator, struct opening *opening,
                                          const struct condition *condition)
{
    struct opening any = {0};
    for (;; condition = condition->next) {
        translator->line = condition->line;
        add_test(translator, &any,
                 translate_condition(translator, opening->recipe, condition->text, true).text);
        if (!condition->next || !has_weight(condition->next))
            break;
    }
    add_test(translator, opening,
             any.count > 1 ? formatted(translator, "anyof (%s)", any.tests) : any.tests);
    return condition;
}

static void open_rest(struct translator *translator, struct opening *opening)
{
    const bool means_any = weights_mean_any(opening->recipe);
    for (const struct condition *condition = opening->next; condition; condition = condition->next)
        if (means_any && has_weight(condition))
            condition = add_any_of(translator, opening, condition);
        else
            add_condition(translator, opening, condition);
    open_pending(translator, opening);
}

static bool rest_has_gap(const struct translator *translator, struct opening opening)
{
    struct translation_problem *problems = NULL;
    struct translator trial = start_trial(translator, &problems);
    open_rest(&trial, &opening);
    buf_free(&trial.out);
    return trial.has_pending_gap || trial.has_pending_approximation;
}

/* Whether the rc file either drops the message here or goes on just as the script does. */
static bool only_discards(const struct translator *translator, const struct item *recipe)
{
    for (const struct condition *condition = recipe->conditions; condition;
         condition = condition->next)
        if (try_condition(translator, recipe, condition).has_side_effects)
            return false;
    return is_null_device(recipe->text) && !has_flag(recipe->notes->flags, 'c') &&
           !recipe->notes->records_score;
}

/*
 * Records a gap in a recipe's conditions, for as few messages as possible. A message avoids the gap
 * if an exactly translated condition rules the recipe out. So those conditions are tested first, up
 * to one that has side effects, and the others are left for open_rest.
 */
static void open_gap(struct translator *translator, struct opening *opening)
{
    const struct item *recipe = opening->recipe;
    const struct condition *condition = recipe->conditions;
    struct condition others = {0}, *last = &others;
    for (; condition && !recipe->notes->records_score; condition = condition->next) {
        const struct trial_result trial_result = try_condition(translator, recipe, condition);
        if (trial_result.has_side_effects)
            break;
        if (trial_result.has_gap || trial_result.is_weighted) {
            last = last->next = NEW(translator->arena, struct condition);
            *last = *condition;
        } else {
            add_condition(translator, opening, condition);
        }
    }
    last->next = (struct condition *)condition;
    opening->next = others.next;
    open_pending(translator, opening);
    translator->has_pending_gap = true;
    record_gap(translator);
}

bool open_recipe(struct translator *translator, struct item *recipe, struct chain *chain,
                 struct scope *around_gap, struct scope *body)
{
    const bool continues = is_else(recipe->notes->flags) && chain->may_continue &&
                           chain->statements == translator->statements;
    struct opening opening = {recipe, recipe->conditions, .waits_for_else = continues};
    *around_gap = start_scope(translator);
    chain->may_continue = false;
    if (!add_guards(translator, &opening, chain))
        return false;
    if (rest_has_gap(translator, opening) && !only_discards(translator, recipe))
        open_gap(translator, &opening);
    body->indent = translator->indent;
    open_rest(translator, &opening);
    body->bindings = translator->bindings;
    /* A gap in the conditions is recorded already, or is harmless. */
    translator->has_pending_gap = translator->has_pending_approximation = false;
    chain->may_continue = opening.ends_with_test && body->indent == around_gap->indent &&
                          translator->indent == body->indent + 1 &&
                          (continues || !is_else(recipe->notes->flags));
    return true;
}
