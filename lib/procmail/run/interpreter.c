#include "procmail/run/interpreter.h"
#include "procmail/run/mail.h"

#include "base/budget.h"
#include "base/limits.h"
#include "deliver/rescue.h"
#include "procmail/run/actions.h"
#include "procmail/run/assignments.h"
#include "procmail/run/conditions.h"
#include "procmail/run/ending.h"
#include "procmail/run/includes.h"
#include "procmail/run/locks.h"
#include "procmail/run/scope.h"
#include "system/account.h"
#include "system/paths.h"

#include <errno.h>
#include <string.h>

enum { DEEPEST_BRANCH = 1024 };

/* A recipe whose first line has been expanded. */
struct recipe {
    const struct item *item;
    struct recipe_head head;
    struct rc_text lock_name;
};

static void run_frames(struct rc_run *run, const struct rc_frame *last);

static void enter_block(struct rc_run *run, const struct item *recipe)
{
    struct rc_frame *frame = NEW(run->arena, struct rc_frame);
    *frame = (struct rc_frame){run->frame, run->file,           recipe->block,
                               false,      run->leader_matched, run->previous_matched};
    run->frame = frame;
    run->leader_matched = run->previous_matched = run->has_succeeded = rc_known(true);
}

static unsigned clone_depth(const struct rc_run *run)
{
    return run->parent ? 1 + clone_depth(run->parent) : 0;
}

/*
 * Runs a block with flag c. The clone runs the block and, unless that delivers, all that follows;
 * then the original goes on. Without a flag to wait, procmail counts any clone as a success. Here a
 * deferred clone counts as a failure, since it has not stored the message.
 */
static void run_clone(struct rc_run *run, const struct recipe *recipe)
{
    if (clone_depth(run) == LIMIT_NESTING) {
        rc_fail(run, "more than %d copied blocks are running", LIMIT_NESTING);
        return;
    }
    struct rc_run clone = *run;
    struct rc_variables layer;
    clone.parent = run;
    clone.global_lock = NULL;
    clone.branch_depth = 0;
    rc_layer_push(&clone, &layer);
    for (struct rc_frame **link = &clone.frame; *link; link = &(*link)->outer)
        *link = memcpy(NEW(run->arena, struct rc_frame), *link, sizeof **link);
    enter_block(&clone, recipe->item);
    run_frames(&clone, NULL);
    const int status = rc_end(&clone);
    const bool waits = rc_action_flags_of(recipe->head).waiting != DOES_NOT_WAIT;
    if (waits)
        run->last_status = (struct rc_integer){status, NULL};
    run->has_succeeded = rc_known(waits ? !status : status != STATUS_DEFERRED);
    rc_layer_free(&layer);
}

static void act(struct rc_run *run, const struct recipe *recipe)
{
    run->line = recipe->item->action_line;
    if (!recipe->item->has_block) {
        rc_act(run, recipe->item->text, recipe->head, recipe->lock_name);
        run->is_delivered &= !run->session->host->explores;
    } else if (has_flag(recipe->head.flags, 'c')) {
        struct rc_lock *lock = rc_lock(run, recipe->lock_name);
        if (run->mail.message)
            run_clone(run, recipe);
        else
            enter_block(run, recipe->item);
        rc_unlock(run, lock);
    } else {
        enter_block(run, recipe->item);
    }
}

/*
 * Returns why a value is unknown after a branch, or null. `first` and `second` are its causes on
 * the two paths; `cause` applies if the paths gave different values.
 */
static const char *cause_after(const char *first, const char *second, bool differ,
                               const char *cause)
{
    return rc_either_cause(rc_either_cause(first, second), differ ? cause : NULL);
}

/* Makes unknown whatever differs between `run`, which followed the guess, and `other`. */
static void merge_paths(struct rc_run *run, const struct rc_run *other, const char *cause)
{
    run->has_succeeded.unknown =
        cause_after(run->has_succeeded.unknown, other->has_succeeded.unknown,
                    run->has_succeeded.is_yes != other->has_succeeded.is_yes, cause);
    run->last_status.unknown =
        cause_after(run->last_status.unknown, other->last_status.unknown,
                    run->last_status.value != other->last_status.value, cause);
    run->last_score.unknown = cause_after(run->last_score.unknown, other->last_score.unknown,
                                          run->last_score.value != other->last_score.value, cause);
    run->directory.unknown =
        cause_after(run->directory.unknown, other->directory.unknown,
                    !str_equal(run->directory.text, other->directory.text), cause);
    if (run->arguments.count != other->arguments.count)
        rc_effects(run)->lose_track(run, cause);
}

/* An error in a branch makes the outcome unknown. It is cleared if the guess skips the branch. */
static void handle_branch_failure(struct rc_run *run, const char *cause)
{
    if (rc_has_failed(run) && run->mail.message) {
        rc_effects(run)->lose_track(run, cause);
        if (run->is_hypothetical)
            run->session->plan.error = NULL;
    }
}

/*
 * Runs the action of a recipe that may or may not match on a copy of the run, and merges the two.
 * The run continues from the copy's state if the guess is that the recipe matches.
 */
static void run_branch(struct rc_run *run, const struct recipe *recipe, struct rc_answer matches)
{
    struct rc_run branch = *run;
    struct rc_variables layer;
    rc_layer_push(&branch, &layer);
    branch.branch_uncertainty = (struct rc_uncertainty){matches.unknown, run->file, run->line};
    branch.is_hypothetical |= !matches.is_yes;
    if (++branch.branch_depth > DEEPEST_BRANCH)
        rc_effects(run)->lose_track(run, matches.unknown);
    else
        act(&branch, recipe);
    run_frames(&branch, run->frame);
    handle_branch_failure(&branch, matches.unknown);

    const struct rc_run before = *run;
    if (matches.is_yes) {
        *run = branch;
        run->variables = before.variables;
        run->branch_uncertainty = before.branch_uncertainty;
        run->branch_depth = before.branch_depth;
    }
    run->uncertainty = branch.is_delivered || branch.has_wrong_host
                           ? rc_current_uncertainty(&branch)
                           : branch.uncertainty;
    merge_paths(run, matches.is_yes ? &before : &branch, matches.unknown);
    for (size_t i = 0; i < layer.count; i++)
        rc_set_if(run, layer.items[i].name, layer.items[i].value, matches);
    rc_layer_free(&layer);
}

/* Whether the flags A, a, E and e let a recipe run, given the recipes before it. */
static struct rc_answer chain_allows(const struct rc_run *run, str flags)
{
    struct rc_answer allows = has_flag(flags, 'A') ? run->leader_matched : rc_known(true);
    if (has_flag(flags, 'e'))
        return rc_and(allows, rc_and(run->previous_matched, rc_not(run->has_succeeded)));
    if (has_flag(flags, 'E'))
        allows = rc_and(allows, rc_not(run->previous_matched));
    if (has_flag(flags, 'a'))
        allows = rc_and(allows, rc_and(run->leader_matched, run->has_succeeded));
    return allows;
}

static void note_match(struct rc_run *run, str flags, struct rc_answer matches)
{
    if (!has_flag(flags, 'A') && !has_flag(flags, 'a'))
        run->leader_matched = matches;
    run->previous_matched = has_flag(flags, 'E') && !has_flag(flags, 'e')
                                ? rc_or(run->previous_matched, matches)
                                : matches;
}

static struct recipe read_head(struct rc_run *run, const struct item *item)
{
    const struct rc_text line = is_literal_text(item->head)
                                    ? rc_plain(item->head)
                                    : rc_expand_value(&run->scope, rc_plain(item->head));
    struct recipe recipe = {item, recipe_head_read(line.text), rc_plain(STR_NONE)};
    const char *cause = rc_why_unknown(run, line);
    if (recipe.head.lock.data)
        recipe.lock_name = rc_head(rc_skip(line, (size_t)(recipe.head.lock.data - line.text.data)),
                                   recipe.head.lock.len);
    if (cause && recipe_head_read(item->head).skipped.len)
        /* the unknown text is in the flags, not the lock */
        rc_effects(run)->lose_track(run, cause);
    else if (recipe.head.skipped.len)
        rc_warn(run, "Skipped", "procmail skips the flags", recipe.head.skipped);
    return recipe;
}

static void run_recipe(struct rc_run *run, const struct item *item)
{
    const struct recipe recipe = read_head(run, item);
    const str flags = recipe.head.flags;
    struct rc_answer matches =
        rc_conditions_hold(run, item->conditions, flags, chain_allows(run, flags));
    if (item->kind == ITEM_NO_ACTION) {
        run->line = item->line;
        rc_warn(run, "Missing action", "the recipe has no action", STR_NONE);
        matches = rc_known(false);
    }
    note_match(run, flags, matches);
    if (budget_is_spent)
        rc_fail(run, BUDGET_FAULT);
    /* Without a message no guess may end the run, and a branch stands for a clone too. */
    if (!run->mail.message &&
        (matches.unknown || (matches.is_yes && item->has_block && has_flag(flags, 'c'))))
        matches = (struct rc_answer){false, ANY_MESSAGE};
    /* Once the plan is unreliable, there is no point in a branch that the guess does not take. */
    if (rc_has_failed(run) ||
        (!matches.is_yes && (!matches.unknown || run->session->plan.unrun_program)))
        return;
    if (matches.unknown)
        run_branch(run, &recipe, matches);
    else
        act(run, &recipe);
}

/* Skips a recipe, and makes unknown all that the recipe could have changed. */
static void pass_over(struct rc_run *run)
{
    run->leader_matched = run->previous_matched = run->has_succeeded =
        (struct rc_answer){false, ANY_MESSAGE};
    run->last_score.unknown = ANY_MESSAGE;
    rc_note_uncertainty(run, ANY_MESSAGE);
}

static void run_item(struct rc_run *run, const struct item *item)
{
    const struct rc_effects *effects = rc_effects(run);
    if (item->kind == ITEM_RECIPE && effects->passes_over && effects->passes_over(run, item))
        pass_over(run);
    else if (item->kind == ITEM_RECIPE || item->kind == ITEM_NO_ACTION)
        run_recipe(run, item);
    else if (item->kind == ITEM_ASSIGNMENT)
        rc_run_assignment(run, item);
    else if (item->kind == ITEM_SKIPPED)
        rc_warn(run, "Skipped", "procmail skips", item->text);
    else if (item->kind == ITEM_MISREAD)
        rc_complain(run, item->text.data, STR_NONE);
    else if (item->kind == ITEM_FAULT)
        rc_fail(run, "%s", item->text.data);
}

static bool is_over(const struct rc_run *run)
{
    return run->is_delivered || run->has_wrong_host || rc_has_failed(run) ||
           run->session->is_cut_short;
}

/* Runs items until the stack is back at the frame `last`, or is empty if that is null. */
static void run_frames(struct rc_run *run, const struct rc_frame *last)
{
    while (run->frame != last && !is_over(run)) {
        struct rc_frame *frame = run->frame;
        const struct item *item = frame->next;
        if (item) {
            const struct arena checkpoint = *rc_scratch(run);
            frame->next = item->next;
            run->file = frame->file;
            run->line = item->line;
            run_item(run, item);
            (void)rc_has_overflowed(run);
            arena_release(rc_scratch(run), checkpoint);
            continue;
        }
        run->frame = frame->outer;
        if (!frame->is_file) {
            run->leader_matched = frame->leader_matched;
            run->previous_matched = frame->previous_matched;
        }
    }
}

void rc_start(struct rc_run *run, struct rc_session *session, struct rc_variables *layer,
              struct message *message)
{
    /* This byte keeps the scratch arena's first chunk from being freed after every line. */
    (void)arena_alloc(&session->scratch, 1);
    *run = (struct rc_run){rc_run_scope(&session->scratch), session, session->arena,
                           .mail.message = message, .arguments = session->invocation->arguments};
    rc_layer_push(run, layer);
    rc_set_defaults(run);
}

void rc_free(struct rc_run *run)
{
    rc_layer_free(run->variables);
    rc_forget_header(run->session);
    arena_free(rc_scratch(run));
}

static const char *file_path(const struct rc_run *run, str name)
{
    const struct rc_invocation *invocation = run->session->invocation;
    const char *home = run->session->settings->home;
    const bool is_below_home =
        str_starts(name, "~/") ||
        (invocation->is_drop_in && !invocation->is_filter && !str_starts(name, "./"));
    return is_below_home ? resolve_path(run->arena, home, home, name).data : name.data;
}

static void run_system_file(struct rc_run *run)
{
    const struct rc_file *file = rc_file_load(run->session->invocation, SYSTEM_RC_FILE);
    if (file->open_error == ENOENT || !rc_file_include(run, file, NULL))
        return;
    rc_set(run, STR("PATH"), rc_plain(STR(ACCOUNT_PATH)));
    run->has_next_file = true;
    run_frames(run, NULL);
    rc_set_user_path(run);
}

void rc_run_files(struct rc_run *run)
{
    struct rc_invocation *invocation = run->session->invocation;
    if (invocation->reads_system_file)
        run_system_file(run);
    for (size_t i = 0; i < invocation->files.count && !run->is_delivered && !rc_has_failed(run);
         i++) {
        const struct rc_file *file =
            rc_file_load(invocation, file_path(run, invocation->files.items[i]));
        run->file = NULL;
        run->has_wrong_host = false;
        run->has_next_file = i + 1 < invocation->files.count;
        if ((file->open_error == ENOENT && invocation->reads_system_file) ||
            !rc_file_start(run, file))
            continue;
        run_frames(run, NULL);
        if (!run->has_wrong_host)
            break;
    }
}
