#include "procmail/effects/rehearsal.h"

#include "deliver/rescue.h"
#include "procmail/run/commands.h"
#include "procmail/run/folders.h"
#include "procmail/run/session.h"

/* Records that the plan depends on the uncertainty's cause, if any. Only the first is kept. */
static void depend_on(const struct rc_run *run, struct rc_uncertainty uncertainty)
{
    struct plan *plan = &run->session->plan;
    if (uncertainty.cause && !plan->unrun_program) {
        plan->unrun_program = uncertainty.cause;
        plan->unrun_place = rc_place_in(uncertainty.file, uncertainty.line);
    }
}

static void lose_track(struct rc_run *run, const char *cause)
{
    depend_on(run, (struct rc_uncertainty){cause, run->file, run->line});
}

/*
 * Adds an action to the plan, unless the guess is that its line is not reached. Either way, an
 * action that may not be reached makes the plan unreliable.
 */
static void add_action(struct rc_run *run, struct action action)
{
    struct host *host = run->session->host;
    depend_on(run, rc_current_uncertainty(run));
    if (run->is_hypothetical)
        return;
    if (host->reached && !action.place.script && run->file)
        host->reached(host, rc_place(run));
    struct action **link = &run->session->plan.actions;
    while (*link)
        link = &(*link)->next;
    *link = NEW(run->arena, struct action);
    **link = action;
    (*link)->next = NULL;
    (*link)->place = action.place.script ? action.place : rc_place(run);
}

static const struct program *program_of(struct rc_run *run, const struct rc_command *command)
{
    const struct str_list words = rc_word_list(command->words, run->arena);
    struct program *program = NEW(run->arena, struct program);
    program->name = words.count ? words.items[0].data : "";
    if (words.count)
        program->arguments = (struct str_list){words.items + 1, words.count - 1};
    return program;
}

/*
 * Whether the command is `formail -D`. Its result counts as known: as with Sieve's duplicate test,
 * a rehearsal treats no message as a duplicate.
 */
static bool is_duplicate_check(struct rc_run *run, const struct rc_command *command)
{
    const struct rc_word *words = command->words;
    if (command->is_shell_line && !needs_shell_beyond_home(command->shown))
        words = rc_expand_words(&run->scope, rc_plain(command->shown));
    return duplicate_cache(rc_word_list(words, rc_scratch(run))).data;
}

static void lose_track_of_words(struct rc_run *run, const struct rc_word *words)
{
    for (; words; words = words->next)
        lose_track(run, words->text.unknown);
}

/*
 * Guesses a program's result: a condition fails, a delivering pipe with flag W fails, and all else
 * succeeds.
 */
static struct rc_program_result skip_program(struct rc_run *run, struct rc_command *command)
{
    struct host *host = run->session->host;
    if (command->role == ROLE_TRAP)
        return (struct rc_program_result){.has_worked = {true, "TRAP"}};
    if (!rc_command_is_allowed(run, command))
        return (struct rc_program_result){.status = 1};
    const struct program *program = program_of(run, command);
    const bool is_known =
        command->flags.waiting != DOES_NOT_WAIT && is_duplicate_check(run, command);
    const bool fails = is_known || command->role == ROLE_TEST ||
                       (command->role == ROLE_DELIVERY && command->flags.waiting == WAITS_QUIETLY &&
                        !command->flags.is_copy);
    if (!is_known && !run->session->unrun_program)
        run->session->unrun_program = program->name;
    if (command->role == ROLE_DELIVERY && !fails)
        add_action(run, (struct action){.kind = ACTION_PIPE, .program = program});
    else if (host->skip_program && !run->is_hypothetical)
        host->skip_program(host, program);
    return (struct rc_program_result){{!fails, is_known ? NULL : program->name}, .status = fails};
}

static struct rc_program_result plan_forward(struct rc_run *run, struct rc_command *command)
{
    if (!rc_command_is_allowed(run, command))
        return (struct rc_program_result){.status = 1};
    lose_track_of_words(run, command->recipients);
    add_action(run, (struct action){.kind = ACTION_REDIRECT,
                                    .recipients = rc_word_list(command->recipients, run->arena)});
    return (struct rc_program_result){.has_worked = {true, "sendmail"}};
}

static bool plan_copy(struct rc_run *run, struct rc_folder *folder)
{
    struct host *host = run->session->host;
    const int error = rc_folder_examine(run, folder);
    if (error) {
        lose_track(run, run->session->unrun_program);
        if (host->note && !run->is_hypothetical)
            host->note(host, rc_place(run), rc_folder_failure(run, folder, error));
        return false;
    }
    const str path = arena_printf(run->arena, "%s%s", rc_folder_path(run, folder),
                                  folder->kind == FOLDER_MAILDIR ? "/"
                                  : folder->kind == FOLDER_MH    ? "/."
                                                                 : "");
    const bool is_keep = str_equal(path, str_from(run->inbox)) && !run->parent;
    add_action(run,
               (struct action){.kind = ACTION_STORE,
                               .message = message_original(run->mail.message),
                               .destination = {.kind = is_keep ? TO_KEEP : TO_PATH, .name = path}});
    return true;
}

static struct rc_answer plan_store(struct rc_run *run, struct rc_folder *folder)
{
    lose_track(run, folder->path.unknown);
    if (folder->kind == FOLDER_OUTPUT)
        add_action(run, (struct action){.kind = ACTION_PIPE, .is_to_stdout = true});
    else if (folder->kind != FOLDER_NULL)
        return rc_known(plan_copy(run, folder));
    else if (!folder->flags.is_copy)
        add_action(run, (struct action){.kind = ACTION_DISCARD});
    return rc_known(true);
}

static int add_plan(struct rc_run *run, const struct plan *plan)
{
    struct plan *whole = &run->session->plan;
    if (!whole->unrun_program) {
        whole->unrun_program = plan->unrun_program;
        whole->unrun_place = plan->unrun_place;
    }
    if (plan->error) {
        whole->error = plan->error;
        whole->error_place = plan->error_place;
    }
    for (const struct action *action = plan->actions; action; action = action->next)
        add_action(run, *action);
    return STATUS_DELIVERED;
}

static struct message *flatten(struct rc_run *run, const struct snapshot *snapshot)
{
    struct buf text = {0};
    struct buf_sink collector;
    struct message *message = NEW(run->arena, struct message);
    (void)snapshot_stream(snapshot,
                          /* The message's source records any read error. */
                          buf_sink_init(&collector, &text, SIZE_MAX));
    message_open(message, run->arena, span_of(buf_finish(&text, run->arena)));
    return message;
}

/* With EXITCODE, a message that is not stored goes back to the mail server. */
static void end(struct rc_run *run, int status)
{
    struct plan *plan = &run->session->plan;
    depend_on(run, rc_current_uncertainty(run));
    if (run->parent || status == STATUS_DELIVERED)
        return;
    if (!plan->actions)
        rc_fail(run, "neither DEFAULT nor ORGMAIL can take the message");
    for (struct action *action = plan->actions; action; action = action->next) {
        if (action->kind == ACTION_DISCARD) {
            action->kind = ACTION_REJECT;
            action->reason = arena_printf(run->arena, "exit status %d", status);
        }
    }
}

static const struct rc_effects planning_effects = {
    .run = skip_program,
    .forward = plan_forward,
    .store = plan_store,
    .lose_track = lose_track,
    .carry_out = add_plan,
    .flatten = flatten,
    .end = end,
};

struct plan rehearse_rules(const struct request *request, struct rules *rules,
                           const struct envelope *envelope, struct message *message)
{
    if (!request->rules.rc)
        return rules_run(rules, envelope, message);
    struct rc_session session =
        rc_session_for(&planning_effects, request->rules.rc, rules, message->arena);
    session.envelope = envelope;
    session.keep_folder = request->keep_folder;
    rc_session_run(&session, message);
    return session.plan;
}
