#include "tools/audit/verdict.h"

#include "deliver/notices.h"
#include "deliver/targets.h"
#include "procmail/run/session.h"
#include "tools/check.h"

#include <string.h>

bool judge_init(struct judge *judge, const struct request *request)
{
    judge->request = *request;
    basic_host_init(&judge->host, request->settings);
    judge->host.host.mail_is_stored = true;
    judge->host.host.note = note_on_stderr;
    rules_load(&judge->rules, &judge->host, &request->rules);
    return check_loaded(&judge->rules, &request->rules);
}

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

static void add_outcome(struct verdict *verdict, struct arena *arena, str text, struct place place)
{
    struct outcome **link = &verdict->outcomes, *outcome = NEW(arena, struct outcome);
    text = arena_copy(arena, text);
    while (*link && strcmp((*link)->text.data, text.data) < 0)
        link = &(*link)->next;
    *outcome = (struct outcome){*link, text, place};
    *link = outcome;
}

static void add_stores(struct verdict *verdict, const struct router *router,
                       const struct plan *plan, const struct visit *visit)
{
    const struct target *targets = plan_targets(router, plan),
                        here = {.folder = {.path = visit->folder, .exists = true}};
    verdict->is_at_home = !targets;
    for (const struct target *target = targets; target; target = target->next) {
        struct buf text = {0};
        buf_add(&text, folder_label(router->settings, target->folder.path, router->arena));
        for (str flag, rest = target->flags; (flag = str_cut_word(&rest)).len;)
            if (!str_has_word(visit->flags, flag))
                buf_printf(&text, " +%.*s", STR_ARG(flag));
        add_outcome(verdict, router->arena, buf_str(&text), target->action->place);
        buf_free(&text);
        verdict->is_at_home = verdict->is_at_home || same_place(target, &here);
    }
}

/* A discard beside other actions changes nothing. */
static void add_others(struct verdict *verdict, const struct plan *plan, struct arena *arena)
{
    const struct action *discard = NULL;
    for (const struct action *action = plan->actions; action; action = action->next) {
        for (size_t i = 0; action->kind == ACTION_REDIRECT && i < action->recipients.count; i++)
            add_outcome(
                verdict, arena,
                arena_printf(arena, "redirect to %.*s", STR_ARG(action->recipients.items[i])),
                action->place);
        if (action->program)
            add_outcome(verdict, arena,
                        arena_printf(arena, "pipe to %s",
                                     str_after_last(str_from(action->program->name), '/').data),
                        action->place);
        else if (action->kind == ACTION_DISCARD)
            discard = action;
        else if (action->kind != ACTION_STORE && action->kind != ACTION_REDIRECT)
            add_outcome(verdict, arena, str_from(action_name(action->kind)), action->place);
    }
    if (!verdict->outcomes)
        add_outcome(verdict, arena,
                    discard ? STR("discard") : STR("unknown, since a program decides"),
                    discard ? discard->place : (struct place){0});
}

struct verdict judge_message(struct judge *judge, struct visit *visit)
{
    struct host *host = &judge->host.host;
    struct verdict verdict = {0};
    struct message message;
    host->stored_flags = visit->flags;
    host->age_seconds = visit->stored.envelope.now - visit->arrival;
    message_copy(&message, &visit->stored.message);
    const struct plan plan =
        rehearse_rules(&judge->request, &judge->rules, &visit->stored.envelope, &message);
    verdict.has_error = plan.error;
    if (plan.error) {
        verdict.is_at_home = true;
        add_outcome(&verdict, visit->arena, arena_printf(visit->arena, "error: %s", plan.error),
                    plan.error_place);
    } else if (!host->explores) {
        add_stores(&verdict,
                   &(struct router){judge->request.settings, visit->arena, plan.inbox.data,
                                    judge->request.keep_folder},
                   &plan, visit);
        add_others(&verdict, &plan, visit->arena);
    }
    message_close(&message);
    return verdict;
}

str place_label(struct place place, struct arena *arena)
{
    return place.script
               ? arena_printf(arena, "%s:%zu", place.script->path, place_position(place).line)
               : STR("no rule");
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
