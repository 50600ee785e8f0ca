#include "procmail/run/interpreter.h"

#include "base/account.h"
#include "base/budget.h"
#include "base/limits.h"
#include "procmail/run/actions.h"
#include "procmail/run/assignments.h"
#include "procmail/run/commands.h"
#include "procmail/run/conditions.h"
#include "procmail/run/ending.h"
#include "procmail/run/files.h"
#include "procmail/run/logfile.h"
#include "procmail/run/places.h"

#include <string.h>
#include <unistd.h>

static void run_frames(struct rc_run *run);

static void enter_block(struct rc_run *run, const struct item *recipe)
{
    struct rc_frame *frame = NEW(run->arena, struct rc_frame);
    *frame = (struct rc_frame){run->frame, run->file,           recipe->block,
                               false,      run->leader_matched, run->previous_matched};
    run->frame = frame;
    run->has_succeeded = true;
    run->unrun.success = NULL;
}

/* The clone runs the block and, unless that delivers, all that follows. Then the original goes on.
 */
static void run_clone(struct rc_run *run, const struct item *recipe)
{
    if (run->clone_depth == LIMIT_NESTING) {
        rc_fail(run, "more than %d copied blocks are running", LIMIT_NESTING);
        return;
    }
    struct rc_run clone = *run;
    clone.clone_depth++;
    clone.global_lock = NULL;
    clone.variables = memcpy(arena_alloc(run->arena, run->variable_room * sizeof *run->variables),
                             run->variables, run->variable_count * sizeof *run->variables);
    for (struct rc_frame **link = &clone.frame; *link; link = &(*link)->outer)
        *link = memcpy(NEW(run->arena, struct rc_frame), *link, sizeof **link);
    enter_block(&clone, recipe);
    run_frames(&clone);
    run->last_status = rc_end(&clone);
    run->has_succeeded = !run->last_status;
    run->unrun.status = run->unrun.success = clone.unrun.success;
    if (run->session->delivery) {
        (void)umask(run->umask);
        run->session->delivery->rescue->inbox = run->inbox;
    }
}

static bool has_succeeded(struct rc_run *run)
{
    rc_depend_on(run, run->unrun.success);
    return run->has_succeeded;
}

static bool chain_allows(struct rc_run *run, str flags)
{
    if (has_flag(flags, 'A') && !run->leader_matched)
        return false;
    if (has_flag(flags, 'e'))
        return run->previous_matched && !has_succeeded(run);
    return !(has_flag(flags, 'E') && run->previous_matched) &&
           (!has_flag(flags, 'a') || (run->leader_matched && has_succeeded(run)));
}

static void run_recipe(struct rc_run *run, const struct item *recipe)
{
    struct rc_text lock_name;
    const struct recipe_head head = rc_expand_head(run, recipe->head, &lock_name);
    if (run->unrun.reading && recipe_head_read(recipe->head).skipped.len)
        rc_depend_on(run, run->unrun.reading); /* it is in the flags, not only in the lock's name */
    run->unrun.reading = NULL;
    if (head.skipped.len)
        rc_complain(run, "Skipped", head.skipped);
    bool matches = chain_allows(run, head.flags);
    if (matches)
        matches = rc_conditions_hold(run, recipe->conditions, head.flags);
    else
        run->last_score = 0;
    if (!has_flag(head.flags, 'A') && !has_flag(head.flags, 'a'))
        run->leader_matched = matches;
    if (!run->previous_matched || !has_flag(head.flags, 'E') || has_flag(head.flags, 'e'))
        run->previous_matched = matches;
    if (budget_is_spent)
        rc_fail(run, BUDGET_FAULT);
    if (!matches || rc_has_failed(run))
        return;

    run->line = recipe->action_line;
    if (!recipe->has_block) {
        rc_act(run, recipe->text, head.flags, lock_name);
        run->is_delivered &= !run->session->host->explores;
    } else if (has_flag(head.flags, 'c')) {
        struct rc_lock *lock = rc_lock(run, lock_name);
        run_clone(run, recipe);
        rc_unlock(run, lock);
    } else {
        enter_block(run, recipe);
    }
}

static void run_item(struct rc_run *run, const struct item *item)
{
    if (item->kind == ITEM_RECIPE)
        run_recipe(run, item);
    else if (item->kind == ITEM_ASSIGNMENT)
        rc_run_assignment(run, item);
    else if (item->kind == ITEM_SKIPPED)
        rc_complain(run, "Skipped", item->text);
    else if (item->kind == ITEM_MISREAD)
        rc_complain(run, item->text.data, STR_NONE);
    else if (item->kind == ITEM_FAULT)
        rc_fail(run, "%s", item->text.data);
}

static bool is_over(const struct rc_run *run)
{
    return run->is_delivered || run->has_wrong_host || rc_has_failed(run);
}

static void run_frames(struct rc_run *run)
{
    while (run->frame && !is_over(run)) {
        struct rc_frame *frame = run->frame;
        const struct item *item = frame->next;
        if (item) {
            frame->next = item->next;
            run->file = frame->file;
            run->line = item->line;
            run_item(run, item);
            run->unrun.reading = NULL;
            continue;
        }
        run->frame = frame->outer;
        if (!frame->is_file) {
            run->leader_matched = frame->leader_matched;
            run->previous_matched = frame->previous_matched;
        }
    }
}

struct rc_run rc_start(struct rc_session *session)
{
    return (struct rc_run){.session = session,
                           .arena = session->arena,
                           .backquote = rc_backquote,
                           .arguments = session->invocation->arguments};
}

const char *rc_file_path(const struct rc_run *run, size_t number)
{
    const struct rc_invocation *invocation = run->session->invocation;
    const char *home = run->session->settings->home;
    const str name = invocation->files.items[number];
    const bool is_below_home =
        str_starts(name, "~/") ||
        (invocation->is_drop_in && !invocation->is_filter && !str_starts(name, "./"));
    return is_below_home ? resolve_path(run->arena, home, home, name).data : name.data;
}

static void run_system_file(struct rc_run *run)
{
    const struct rc_file *file = rc_file_load(run->session->invocation, SYSTEM_RC_FILE);
    if (file->is_missing || !rc_file_enter(run, file, NULL))
        return;
    rc_set(run, STR("PATH"), rc_plain(STR(ACCOUNT_PATH)));
    run_frames(run);
    rc_set_user_path(run);
}

int rc_interpret(struct rc_run *run)
{
    struct rc_invocation *invocation = run->session->invocation;
    if (invocation->reads_system_file)
        run_system_file(run);
    for (size_t i = 0; i < invocation->files.count && !run->is_delivered && !rc_has_failed(run);
         i++) {
        const struct rc_file *file = rc_file_load(invocation, rc_file_path(run, i));
        run->file = NULL;
        run->has_wrong_host = false;
        if ((file->is_missing && invocation->reads_system_file) || !rc_file_enter(run, file, NULL))
            continue;
        run_frames(run);
        if (!run->has_wrong_host)
            break;
    }
    return rc_end(run);
}
