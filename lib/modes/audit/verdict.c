#include "modes/audit/verdict.h"

#include "maildir/flags.h"
#include "procmail/rc.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

str folder_label(const struct settings *settings, const char *path, struct arena *arena)
{
    struct buf tidy = {0};
    for (str rest = str_from(path); rest.len;) {
        const str name = str_cut(&rest, '/');
        if (name.len && !str_is(name, "."))
            buf_printf(&tidy, "%s%.*s", tidy.len || *path == '/' ? "/" : "", STR_ARG(name));
    }
    const str whole = buf_finish(&tidy, arena), inbox = str_from(settings->inbox),
              below = str_skip(whole, strlen(settings->maildir));
    if (str_equal(whole, str_head(inbox, inbox.len - str_ends(inbox, "/"))))
        return STR("INBOX");
    return str_starts(whole, settings->maildir) && str_starts(below, "/")
               ? str_skip(below, str_starts(below, "/.") ? 2 : 1)
               : whole;
}

static struct outcome *add_outcome(struct verdict *verdict, struct arena *arena, str text,
                                   struct place place)
{
    struct outcome **link = &verdict->outcomes, *outcome = NEW(arena, struct outcome);
    text = arena_copy(arena, text);
    while (*link && strcmp((*link)->text.data, text.data) < 0)
        link = &(*link)->next;
    *outcome = (struct outcome){*link, text, text, place, false};
    return *link = outcome;
}

static int compare_flags(const void *first, const void *second)
{
    return strcasecmp(((const str *)first)->data, ((const str *)second)->data);
}

/* Formats flags as in " +paid +\Seen". They are sorted, since their order means nothing. */
static str added_flags_text(str flags, struct arena *arena)
{
    str *words = arena_alloc(arena, (flags.len / 2 + 1) * sizeof *words);
    size_t count = 0;
    for (str flag; (flag = str_cut_word(&flags)).len;)
        words[count++] = arena_copy(arena, flag);
    qsort(words, count, sizeof *words, compare_flags);
    struct buf text = {0};
    for (size_t i = 0; i < count; i++)
        buf_printf(&text, " +%s", words[i].data);
    return buf_finish(&text, arena);
}

/*
 * Makes the comparison key for a store: the device and inode of cur/ if the folder exists, else its
 * label; and then the flags in lower case.
 */
static str store_key(const struct target *target, str label, str flags,
                     struct folder_table *folders, struct arena *arena)
{
    struct directory_id id = {0};
    struct buf key = {0};
    if (!target->is_mbox)
        id = known_folder_subdir(folder_table_get(folders, target->folder.path), STR("cur"));
    if (id.inode)
        buf_printf(&key, "/%" PRIu64 "/%" PRIu64, (uint64_t)id.device, (uint64_t)id.inode);
    else
        buf_add(&key, label);
    for (size_t i = 0; i < flags.len; i++)
        buf_add_char(&key, to_lower(flags.data[i]));
    return buf_finish(&key, arena);
}

static void add_stores(struct verdict *verdict, const struct router *router,
                       const struct plan *plan, const struct stored_mail *mail,
                       struct folder_table *folders)
{
    struct arena *arena = router->arena;
    const struct target *targets = plan_targets(router, plan);
    verdict->is_misplaced = targets;
    for (const struct target *target = targets; target; target = target->next) {
        const str label = folder_label(router->settings, target->folder.path, arena),
                  flags = added_flags_text(flags_without(target->flags, mail->flags, arena), arena);
        add_outcome(verdict, arena, arena_printf(arena, "%.*s%s", STR_ARG(label), flags.data),
                    target->action->place)
            ->key = store_key(target, label, flags, folders, arena);
        if (target->fallback_reason || target_holds_mail(target, mail, folders))
            verdict->is_misplaced = false;
    }
}

static void add_redirect(struct verdict *verdict, struct arena *arena, str recipient,
                         struct place place)
{
    add_outcome(verdict, arena, arena_printf(arena, "redirect to %.*s", STR_ARG(recipient)), place);
}

/*
 * A translated rc file may forward mail by running FORWARD_COMMAND. Returns the recipients if the
 * program is such a call, else an empty text.
 */
static str forwarded_to(const struct program *program)
{
    const str command =
        program && program->arguments.count == 2 ? program->arguments.items[1] : STR("");
    return str_starts(command, FORWARD_COMMAND " ") ? str_skip(command, strlen(FORWARD_COMMAND))
                                                    : STR("");
}

/* Adds the outcomes that are not stores. "discard" is added only if there is no other outcome. */
static void add_others(struct verdict *verdict, const struct plan *plan, struct arena *arena)
{
    const struct action *discard = NULL;
    for (const struct action *action = plan->actions; action; action = action->next) {
        for (size_t i = 0; action->kind == ACTION_REDIRECT && i < action->recipients.count; i++)
            add_redirect(verdict, arena, action->recipients.items[i], action->place);
        str recipients = forwarded_to(action->program);
        if (recipients.len)
            for (str recipient; (recipient = str_cut_word(&recipients)).len;)
                add_redirect(verdict, arena, recipient, action->place);
        else if (action->program)
            add_outcome(verdict, arena,
                        arena_printf(arena, "pipe to %s",
                                     str_after_last(str_from(action->program->name), '/').data),
                        action->place)
                ->is_pipe = true;
        else if (action->kind == ACTION_DISCARD)
            discard = action;
        else if (action->kind != ACTION_STORE && action->kind != ACTION_REDIRECT)
            add_outcome(verdict, arena, str_from(action_name(action->kind)), action->place);
    }
    if (!verdict->outcomes)
        add_outcome(verdict, arena, STR("discard"), discard ? discard->place : (struct place){0});
}

struct verdict verdict_for(struct filter *filter, struct stored_mail *mail,
                           struct folder_table *folders)
{
    const struct filter_result result = filter_run(filter, mail);
    const struct plan *plan = &result.plan;
    struct arena *arena = &mail->arena;
    struct verdict verdict = {
        .unknown = result.unknown, .has_error = plan->error, .is_by_rc = filter->request.rules.rc};
    if (plan->error) {
        add_outcome(&verdict, arena, arena_printf(arena, "error: %s", plan->error),
                    plan->error_place);
    } else if (!result.unknown) {
        add_stores(&verdict,
                   &(struct router){filter->request.settings, arena, plan->inbox.data,
                                    filter->request.keep_folder, &folders->names},
                   plan, mail, folders);
        add_others(&verdict, plan, arena);
    }
    return verdict;
}

/*
 * Whether `verdict` has every outcome of `other`. When a script is compared with an rc file, any
 * two pipes count as equal, since a translation may reach the same program through a shell.
 */
static bool has_all_outcomes(struct verdict verdict, struct verdict other)
{
    const bool are_pipes_alike = verdict.is_by_rc != other.is_by_rc;
    for (const struct outcome *wanted = other.outcomes; wanted; wanted = wanted->next) {
        const struct outcome *outcome = verdict.outcomes;
        while (outcome && !str_equal(outcome->key, wanted->key) &&
               !(are_pipes_alike && outcome->is_pipe && wanted->is_pipe))
            outcome = outcome->next;
        if (!outcome)
            return false;
    }
    return true;
}

bool verdicts_agree(struct verdict first, struct verdict second)
{
    return has_all_outcomes(first, second) && has_all_outcomes(second, first);
}

static str joined(struct verdict verdict, bool wants_lines, struct arena *arena)
{
    struct buf text = {0};
    for (const struct outcome *outcome = verdict.outcomes; outcome; outcome = outcome->next) {
        buf_add(&text, wants_lines ? place_label(outcome->place, arena) : outcome->text);
        buf_add_text(&text, outcome->next ? ", " : "");
    }
    return buf_finish(&text, arena);
}

str verdict_text(struct verdict verdict, struct arena *arena)
{
    return joined(verdict, false, arena);
}

str verdict_lines(struct verdict verdict, struct arena *arena)
{
    return joined(verdict, true, arena);
}
