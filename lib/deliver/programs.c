#include "deliver/programs.h"

#include "base/account.h"
#include "base/limits.h"
#include "deliver/line_ends.h"
#include "mail/resend.h"

#include <stdlib.h>
#include <string.h>

/* A null-terminated array of strings, as exec wants it. */
struct vector {
    struct arena *arena;
    char **items;
    size_t count;
};

static struct vector vector_new(struct arena *arena, size_t room)
{
    return (struct vector){arena, arena_alloc(arena, (room + 1) * sizeof(char *)), 0};
}

static void vector_add(struct vector *vector, str text)
{
    vector->items[vector->count++] = (char *)arena_copy(vector->arena, text).data;
}

static bool is_assigned(struct str_list assignments, const char *name)
{
    for (size_t i = 0; i < assignments.count; i++)
        if (str_starts(assignments.items[i], name) &&
            str_at(assignments.items[i], strlen(name)) == '=')
            return true;
    return false;
}

char **program_environment(const struct delivery *delivery, struct str_list exported,
                           bool adds_usual, struct arena *arena)
{
    const struct {
        const char *name;
        str value;
    } usual[] = {
        {"HOME", str_from(delivery->settings->home)},
        {"USER", str_from(account_name())},
        {"LOGNAME", str_from(account_name())},
        {"SHELL", str_from(account_shell())},
        {"HOST", str_from(host_name())},
        {"PATH", STR(ACCOUNT_PATH)},
        {"SENDER", delivery->envelope.sender},
        {"RECIPIENT", delivery->envelope.recipient},
        {"ORIG_RECIPIENT", delivery->envelope.original_recipient},
        {"TZ", str_from(getenv("TZ"))},
    };
    struct vector vector = vector_new(arena, exported.count + COUNT_OF(usual));
    for (size_t i = 0; i < exported.count; i++)
        vector_add(&vector, exported.items[i]);
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        if (adds_usual && usual[i].value.data && !is_assigned(exported, usual[i].name))
            vector_add(&vector,
                       arena_printf(arena, "%s=%.*s", usual[i].name, STR_ARG(usual[i].value)));
    return vector.items;
}

struct child_result program_run(struct delivery *delivery, const struct program *program,
                                struct sink *output)
{
    char path[PATH_MAX];
    if (!settings_find_program(delivery->settings, program->name, path))
        return (struct child_result){.fault = "it is not on program_path"};
    struct vector arguments = vector_new(&delivery->arena, 1 + program->arguments.count);
    vector_add(&arguments, str_from(program->name));
    for (size_t i = 0; i < program->arguments.count; i++)
        vector_add(&arguments, program->arguments.items[i]);
    const struct child child = {
        .launch = {path, arguments.items,
                   program_environment(delivery, program->environment, true, &delivery->arena),
                   .directory = is_directory(program->directory) ? program->directory
                                                                 : delivery->settings->home},
        .input = program->input ? &program->input->content : NULL,
        .scratch_folder = delivery->spool_folder,
        .output = output,
        .seconds = delivery->settings->program_timeout,
        .is_piped = program->must_read,
    };
    struct child_result result = child_run(&child, &delivery->arena);
    if (!result.fault && result.has_stopped_early)
        result.fault = "it has not read the whole message";
    return result;
}

struct child_result send_mail(struct delivery *delivery, str sender, struct str_list recipients,
                              const struct snapshot *message)
{
    struct arena *arena = &delivery->arena;
    struct resent resent;
    const struct child child = {
        .launch = order_launch(order_to_send(arena, sender, recipients), delivery->settings, arena),
        .input = resent_init(&resent, with_lf_line_ends(message, arena)),
        .scratch_folder = delivery->spool_folder,
        .seconds = LIMIT_SENDMAIL_SECONDS,
    };
    return child_run(&child, &delivery->arena);
}

static struct limited_sink limited(const struct delivery *delivery, struct sink *next)
{
    struct limited_sink sink;
    limited_sink_init(&sink, next,
                      2 * delivery->spool.draft.sizes.bytes + LIMIT_FILTER_GROWTH_BYTES);
    return sink;
}

bool program_execute(struct host *host, const struct program *program, struct buf *output)
{
    struct delivery *delivery = (struct delivery *)host;
    struct buf_sink collector;
    struct limited_sink sink =
        limited(delivery, buf_sink_init(&collector, output, LIMIT_VARIABLE_BYTES + 4));
    const struct child_result result = program_run(delivery, program, output ? &sink.sink : NULL);
    /* An exit status is an answer, not a fault. */
    if (!result.has_exited)
        delivery_problem(delivery, false, "%s failed: %s", program->name, result.fault);
    return !result.fault;
}

bool program_filter(struct host *host, const struct program *program, struct message **result)
{
    struct delivery *delivery = (struct delivery *)host;
    struct spool *spool = NEW(&delivery->arena, struct spool);
    spool->arena = &delivery->arena;
    spool->envelope = &delivery->envelope;
    struct sink *file = spool_open(spool, delivery->spool_folder);
    struct limited_sink sink = limited(delivery, file);
    /* A spool that could not be read fails the delivery later. */
    if (program->output_prefix)
        (void)snapshot_stream(program->output_prefix, file);
    const char *fault = spool->error ? NULL : program_run(delivery, program, &sink.sink).fault;
    if (program->output_suffix && !fault)
        (void)snapshot_stream(program->output_suffix, file);
    if (!fault && spool_finish(spool))
        fault = strerror(spool->error);
    if (!fault && (!sink.count || spool->draft.sizes.bytes == spool->added_len))
        fault = "it printed nothing";
    if (fault) {
        delivery_problem(delivery, false,
                         "the filter %s failed, and the message stays as it was: %s", program->name,
                         fault);
        spool_discard(spool);
        return false;
    }
    spool->next = delivery->spool.next;
    delivery->spool.next = spool;
    *result = &spool->message;
    return true;
}
