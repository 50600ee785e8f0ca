#include "deliver/deliver.h"

#include "deliver/commit.h"
#include "deliver/programs.h"

#include <string.h>

static void note(struct host *host, struct place place, str text)
{
    struct delivery *delivery = (struct delivery *)host;
    if (delivery_has_log_room(delivery))
        delivery_problem(delivery, false, "%s:%zu: %.*s", place.script->path,
                         place_position(place).line, STR_ARG(text));
}

static enum sighting seen(struct host *host, const struct mark *mark)
{
    return state_seen(&((struct delivery *)host)->state, mark);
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
    delivery->rescue->description = delivery_describe(delivery);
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
    rescue->running = &delivery->host.host.running;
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
    delivery_write_log(&delivery, status);
    undo_all_but(NULL);
    return status;
}
