#include "deliver/programs.h"

#include "base/limits.h"
#include "mail/outgoing/line_ends.h"
#include "mail/outgoing/resend.h"

#include <string.h>

struct child_result program_run(struct delivery *delivery, const struct program *program,
                                struct sink *output)
{
    const struct launch launch =
        program_launch(program, delivery->settings, &delivery->envelope, &delivery->arena);
    if (!launch.path)
        return (struct child_result){.fault = "it is not on program_path"};
    const struct child child = {
        .launch = launch,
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
        .launch = launch_from_request(spawn_request_for_sendmail(arena, sender, recipients),
                                      delivery->settings, arena),
        .input = resent_init(&resent, with_lf_line_ends(message, arena)),
        .scratch_folder = delivery->spool_folder,
        .seconds = LIMIT_SENDMAIL_SECONDS,
    };
    return child_run(&child, &delivery->arena);
}

/* Limits a program's output to twice the size of the message, plus a fixed allowance. */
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
    /* A nonzero exit status is the program's answer to the script, so it is not logged. */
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
    /* A read error is kept in the source's spool, and defers the message later. */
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
