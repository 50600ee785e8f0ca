#include "modes/dry_run.h"

#include "deliver/sandbox/sandbox.h"
#include "deliver/spool.h"
#include "deliver/state.h"
#include "deliver/targets.h"
#include "mail/stored.h"
#include "modes/confinement.h"
#include "modes/json.h"
#include "procmail/effects/preflight.h"
#include "procmail/effects/rehearsal.h"
#include "sieve/compile/report.h"
#include "system/log.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { SHOWN_BYTES = 1000 };

static void print_line(struct buf *line, struct place place)
{
    if (place.script) {
        buf_add_text(line, "  # ");
        buf_add_escaped(line, str_from(place.script->path));
        buf_printf(line, ":%zu", place_position(place).line);
    }
    (void)puts(buf_cstr(line)); /* main checks the stream */
    buf_free(line);
}

static void add_word(struct buf *line, str text)
{
    buf_add_char(line, ' ');
    buf_add_excerpt(line, text, SHOWN_BYTES);
}

static void add_program(struct buf *line, const struct program *program)
{
    add_word(line, str_from(program->name));
    for (size_t i = 0; i < program->arguments.count; i++)
        add_word(line, program->arguments.items[i]);
}

static void note(struct host *host, struct place place, str text)
{
    (void)host;
    struct buf line = {0};
    buf_add_text(&line, "note: ");
    buf_add_escaped(&line, str_head(text, SHOWN_BYTES));
    print_line(&line, place);
}

static void skip_program(struct host *host, const struct program *program)
{
    (void)host;
    struct buf line = {0};
    buf_add_text(&line, "note: not run, and taken as failed:");
    add_program(&line, program);
    print_line(&line, (struct place){0});
}

static enum seen_result seen(struct host *host, const struct state_entry *entry)
{
    return state_seen(&((struct dry_run *)host)->state, entry);
}

static void add_target(struct buf *line, const struct target *target)
{
    buf_add_char(line, ' ');
    buf_add_escaped(line, str_from(target->folder.path));
    buf_add_text(line, !target->is_mbox ? "/"
                       : str_ends(str_from(target->folder.path), "/.") ||
                               is_directory(target->folder.path)
                           ? " (directory)"
                           : " (mbox)");
    buf_add_text(line, target->folder.exists ? "" : " (new)");
    if (target->flags.len && !target->is_mbox)
        buf_printf(line, " with flags %.*s", STR_ARG(target->flags));
}

static void print_target(struct host *host, const struct target *target)
{
    const struct action *action = target->action;
    struct buf line = {0};
    if (target->fallback_reason)
        note(host, action->place, str_from(target->fallback_reason));
    if (action->destination.kind == TO_KEEP || target->fallback_reason) {
        buf_add_text(&line, "keep in");
    } else {
        buf_add_text(&line, "fileinto");
        add_word(&line, action->destination.name);
        buf_add_text(&line, " in");
    }
    add_target(&line, target);
    buf_add_text(&line, action->message->is_original ? "" : ", edited");
    buf_add_text(&line, action->place.script ? "" : "  # implicit");
    print_line(&line, action->place);
}

static str shown_reason(const struct action *action)
{
    return action->is_to_stdout ? STR("standard output") : action->reason;
}

static void print_action(const struct router *router, const struct action *action)
{
    struct buf line = {0};
    buf_add_text(&line, action_name(action->kind));
    for (size_t i = 0; i < action->recipients.count; i++)
        add_word(&line, action->recipients.items[i]);
    if (action->program)
        add_program(&line, action->program);
    if (shown_reason(action).data)
        add_word(&line, shown_reason(action));
    if (action->file)
        add_word(&line, action->file_path);
    if (action->destination.kind != TO_NOWHERE) {
        buf_add_text(&line, ", with a copy in");
        add_target(&line, target_for(router, action));
    }
    print_line(&line, action->place);
}

static void print_json(const struct request *request, const struct action *action,
                       const struct target *target)
{
    struct buf object = {0};
    json_text(&object, "message", str_from(request->input_name));
    json_text(&object, "action",
              str_from(!target ? action_name(action->kind)
                       : action->destination.kind == TO_KEEP || target->fallback_reason
                           ? "keep"
                           : "fileinto"));
    if (target) {
        json_text(&object, "folder", target_name(target));
        json_text(&object, "path", str_from(target->folder.path));
        json_text(&object, "flags", target->flags);
        json_text(&object, "note", str_from(target->fallback_reason));
    }
    if (action->recipients.count)
        json_list(&object, "recipients", action->recipients);
    if (action->program) {
        json_text(&object, "program", str_from(action->program->name));
        json_list(&object, "arguments", action->program->arguments);
    }
    json_text(&object, action->file ? "path" : "reason",
              action->file ? action->file_path : shown_reason(action));
    json_place(&object, action->place);
    json_print(&object, stdout);
}

static void print_plan(const struct request *request, struct host *host,
                       const struct router *router, const struct plan *plan)
{
    for (const struct target *target = plan_targets(router, plan); target; target = target->next)
        if (request->prints_json)
            print_json(request, target->action, target);
        else
            print_target(host, target);
    for (const struct action *action = plan->actions; action; action = action->next)
        if (action->kind != ACTION_STORE && request->prints_json)
            print_json(request, action, NULL);
        else if (action->kind != ACTION_STORE)
            print_action(router, action);
}

static void note_as_json(struct host *host, struct place place, str text)
{
    (void)host;
    struct buf object = {0};
    json_text(&object, "note", text);
    json_place(&object, place);
    json_print(&object, stdout);
}

/*
 * Returns a seekable descriptor for the input, or -1 with errno set. A pipe is copied into a
 * nameless file, since parts of the message are read more than once.
 */
static int open_seekable(int input)
{
    struct stat status;
    if (fstat(input, &status) == 0 && S_ISREG(status.st_mode) && lseek(input, 0, SEEK_CUR) == 0)
        return fcntl(input, F_DUPFD_CLOEXEC, 0);
    struct fd_sink copy = {0};
    const int fd = open_anonymous_file();
    const int error = fd < 0 ? errno : pump_input(input, fd_sink_init(&copy, fd));
    if (!error && !copy.error)
        return fd;
    close_quietly(fd);
    errno = error ? error : copy.error;
    return -1;
}

/* Scripts see the Return-Path field that a delivery would add. */
static void add_return_path(struct stored_message *stored)
{
    struct message *message = &stored->message;
    const str field =
        envelope_return_path(&stored->envelope, message->arena, message_header_bytes(message));
    if (field.len && !message->header_fault)
        message_pretend_added(message, field);
}

void dry_run_begin(struct dry_run *self, const struct request *request, char *const *files,
                   size_t count)
{
    const struct settings *settings = request->settings;
    *self = (struct dry_run){.state = {.directory = settings->state_dir, .is_read_only = true},
                             .rules.library.collects_needs = sandbox_is_wanted(settings)};
    struct host *host = &self->host.host;
    basic_host_init(&self->host, settings);
    host->seen = seen;
    host->note = request->prints_json ? note_as_json : note;
    host->skip_program = request->prints_json ? NULL : skip_program;
    host->trace = request->traces ? stdout : NULL;
    rules_load(&self->rules, &self->host, &request->rules);
    if (request->rules.rc && self->rules.library.collects_needs)
        rc_preflight(request->rules.rc, &self->rules);

    struct confinement confinement;
    confinement_begin(&confinement, settings, false);
    confinement_add_rehearsed_rules(&confinement, &self->rules);
    for (size_t i = 0; i < count; i++)
        confinement_add_file(&confinement, files[i]);
    confinement_enter(&confinement);
}

void dry_run_end(struct dry_run *self)
{
    rules_free(&self->rules);
    state_close(&self->state);
}

static bool rehearse(struct dry_run *self, const struct request *request,
                     struct stored_message *stored)
{
    if (!request->rules.rc)
        add_return_path(stored);
    const struct plan plan =
        rehearse_rules(request, &self->rules, &stored->envelope, &stored->message);
    (void)fflush(stdout); /* so that an error follows its trace */
    if (plan.error_place.script && plan.error_place.script->has_errors)
        report_script(stderr, plan.error_place.script);
    else if (plan.error_place.script)
        report_at(stderr, plan.error_place, true, plan.error);
    else if (plan.error)
        log_problem(false, "%s", plan.error);
    if (!stored->error)
        print_plan(request, &self->host.host,
                   &(struct router){request->settings, stored->message.arena, plan.inbox.data,
                                    .keep_folder = plan.error ? NULL : request->keep_folder},
                   &plan);
    return !plan.error;
}

bool dry_run_message(struct dry_run *self, const struct request *request)
{
    struct arena arena = {0};
    struct stored_message stored;
    const int fd = open_seekable(request->input);
    if (fd < 0) {
        log_problem(false, "cannot read the message: %s", strerror(errno));
        return false;
    }
    const bool succeeded = !stored_message_open(&stored, fd, &request->envelope, &arena) &&
                           rehearse(self, request, &stored);
    if (stored.error)
        log_problem(false, "cannot read the message: %s", strerror(stored.error));
    stored_message_close(&stored);
    arena_free(&arena);
    return succeeded && !stored.error;
}
