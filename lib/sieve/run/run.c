#include "sieve/run/run.h"

#include "mail/edit.h"
#include "mail/index.h"

static void fail(struct run *run, bool is_skipping, const char *format, va_list args)
{
    if (run_failed(run))
        return;
    run->plan.error = arena_vprintf(is_skipping ? &run->scratch : run->arena, format, args).data;
    run->plan.error_place = run_place(run);
    run->flow = FLOW_ERROR;
    run->is_skipping = is_skipping;
}

bool run_fail(struct run *run, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    fail(run, false, format, args);
    va_end(args);
    return false;
}

bool run_fail_or_skip(struct run *run, bool is_caused_by_sender, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    fail(run, is_caused_by_sender, format, args);
    va_end(args);
    return false;
}

void run_note(struct run *run, const char *format, ...)
{
    if (!run->host->note)
        return;
    va_list args;
    va_start(args, format);
    run->host->note(run->host, run_place(run), arena_vprintf(&run->scratch, format, args));
    va_end(args);
}

enum seen_result run_seen(struct run *run, const struct state_entry *entry)
{
    return run->host->seen ? run->host->seen(run->host, entry) : NOT_SEEN;
}

str run_copy(struct run *run, str text)
{
    return text.data ? arena_copy(run->arena, text) : text;
}

struct str_list run_copy_list(struct run *run, struct str_list list)
{
    str *items = arena_alloc(run->arena, list.count * sizeof *items);
    for (size_t i = 0; i < list.count; i++)
        items[i] = run_copy(run, list.items[i]);
    return (struct str_list){items, list.count};
}

struct part *run_root(const struct run *run)
{
    return run->frame->root ? run->frame->root : run->message->root;
}

struct part *run_part(const struct run *run)
{
    return run->frame->part ? run->frame->part : run_root(run);
}

struct header *run_header(struct run *run, const struct part *part)
{
    if (run->message->header_fault)
        run_fail(run, "%s", run->message->header_fault);
    message_seek_charset(run->message);
    return message_header(run->message, part);
}

bool run_index(struct run *run)
{
    return message_index(run->message) || run_fail(run, "%s", run->message->structure_fault);
}

bool run_may_edit(struct run *run, const struct part *part)
{
    if (!run_failed(run))
        edit_unpack_around(run->message, part);
    return !run_failed(run);
}
