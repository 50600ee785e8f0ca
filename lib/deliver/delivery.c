#include "deliver/delivery.h"

#include "base/clock.h"
#include "base/log.h"
#include "deliver/commit.h"
#include "deliver/programs.h"
#include "sieve/report.h"

#include <string.h>

enum { LOGGED_FIELD_BYTES = 200, LOGGED_LIST_BYTES = 4096 };

static void add_number(struct buf *out, uint64_t number)
{
    char digits[DECIMAL_BYTES];
    buf_add_text(out, decimal(digits, number, 1));
}

void delivery_outcome(struct delivery *delivery, const char *verb, str object, struct place place)
{
    struct buf *out = &delivery->outcome;
    if (out->len > LOGGED_LIST_BYTES)
        return;
    buf_add_text(out, out->len ? ", " : "");
    buf_add_text(out, verb);
    if (object.data) {
        buf_add_char(out, ' ');
        buf_add_excerpt(out, object, LOGGED_FIELD_BYTES);
    }
    if (place.script) {
        buf_add_text(out, " by ");
        buf_add_escaped(out, str_from(place.script->path));
        buf_add_char(out, ':');
        add_number(out, place_position(place).line);
    }
}

void delivery_problem(struct delivery *delivery, bool is_failure, const char *format, ...)
{
    delivery->has_failure |= is_failure;
    if (delivery->problems.len > LOGGED_LIST_BYTES && !is_failure)
        return;
    va_list args;
    va_start(args, format);
    const str text = arena_vprintf(&delivery->arena, format, args);
    va_end(args);
    buf_add_text(&delivery->problems, "; ");
    buf_add_escaped(&delivery->problems, str_head(text, LOGGED_LIST_BYTES / 4));
}

static void note(struct host *host, struct place place, str text)
{
    struct delivery *delivery = (struct delivery *)host;
    if (delivery->problems.len <= LOGGED_LIST_BYTES)
        delivery_problem(delivery, false, "%s:%zu: %.*s", place.script->path,
                         place_position(place).line, STR_ARG(text));
}

static enum sighting seen(struct host *host, const struct mark *mark)
{
    return state_seen(&((struct delivery *)host)->state, mark);
}

static const char *describe_message(struct delivery *delivery)
{
    const struct header *header = &delivery->spool.message.original_header;
    struct buf line = {0};
    buf_add_text(&line, "from=");
    buf_add_excerpt(&line,
                    delivery->envelope.sender.data && !delivery->envelope.sender.len
                        ? STR("<>")
                        : delivery->envelope.sender,
                    LOGGED_FIELD_BYTES);
    buf_add_text(&line, " id=");
    buf_add_excerpt(&line, header_raw(header, "Message-ID"), LOGGED_FIELD_BYTES);
    buf_add_text(&line, " subject=");
    buf_add_excerpt(&line, header_text(header, "Subject"), LOGGED_FIELD_BYTES);
    buf_add_text(&line, " size=");
    add_number(&line, delivery->spool.meter.sizes.bytes);
    buf_add_char(&line, ' ');
    return buf_finish(&line, &delivery->arena).data;
}

static void write_log(struct delivery *delivery, enum exit_status status)
{
    if (status == STATUS_DEFERRED) {
        delivery->outcome.len = 0;
        buf_add_text(&delivery->outcome, "deferred");
    }
    buf_add(&delivery->outcome, buf_str(&delivery->problems));
    log_pieces(delivery->rescue->description, buf_cstr(&delivery->outcome));
    if (delivery->problems.len)
        log_alert(delivery->outcome.data, delivery->has_failure);
}

static bool take_in(struct delivery *delivery, const struct request *request)
{
    const struct settings *settings = delivery->settings;
    struct spool *spool = &delivery->spool;
    delivery->spool_folder =
        str_ends(str_from(settings->inbox), "/")
            ? settings->inbox
            : arena_printf(&delivery->arena, "%s/spool", settings->state_dir).data;
    spool->arena = &delivery->arena;
    spool->envelope = &delivery->envelope;
    spool->flags = &request->envelope;
    const int read_error = pump_input(request->input, spool_open(spool, delivery->spool_folder));
    delivery->rescue->input = -1;
    const int write_error = spool_finish(spool);
    delivery->rescue->description = describe_message(delivery);
    if (read_error)
        delivery_problem(delivery, true, "cannot read the message: %s", strerror(read_error));
    else if (write_error)
        delivery_problem(delivery, true, "cannot write to %s: %s", delivery->spool_folder,
                         strerror(write_error));
    return !read_error && !write_error;
}

static enum exit_status decide_and_commit(struct delivery *delivery, const struct request *request)
{
    struct rules *rules = &delivery->rules;
    struct rescue *rescue = delivery->rescue;
    rescue->spool = &delivery->spool.draft;
    rescue->envelope = &delivery->envelope;
    rescue->inbox = delivery->settings->inbox;
    rescue_enter(PHASE_INTERPRETING);
    rules_load(rules, &delivery->host, &request->rules);
    rescue->inbox = rules->inbox;
    const struct plan plan = rules_run(rules, &delivery->envelope, &delivery->spool.message);
    rescue->inbox = plan.inbox.data;
    rescue_enter(PHASE_STORING);
    delivery->router = (struct router){delivery->settings, &delivery->arena, plan.inbox.data,
                                       plan.error ? NULL : request->keep_folder};
    for (const struct spool *spool = &delivery->spool; spool; spool = spool->next) {
        if (spool->error) {
            delivery_problem(delivery, true, "cannot read %s: %s", spool->draft.path,
                             strerror(spool->error));
            return STATUS_DEFERRED;
        }
    }
    return commit(delivery, &plan);
}

enum exit_status deliver(const struct request *request, struct rescue *rescue)
{
    static struct delivery delivery; /* its paths would cost page faults to clear on the stack */
    basic_host_init(&delivery.host, request->settings);
    delivery.host.host.seen = seen;
    delivery.host.host.execute = program_execute;
    delivery.host.host.filter = program_filter;
    delivery.host.host.note = note;
    delivery.settings = request->settings;
    delivery.rescue = rescue;
    delivery.state.directory = request->settings->state_dir;

    const enum exit_status status =
        take_in(&delivery, request) ? decide_and_commit(&delivery, request) : STATUS_DEFERRED;
    rescue->status = status;
    rescue_enter(PHASE_FINISHED);
    write_log(&delivery, status);
    undo_all_but(NULL);
    return status;
}
