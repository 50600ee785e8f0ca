#include "deliver/deliver.h"

#include "deliver/commit.h"
#include "deliver/programs.h"

#include <string.h>

static void note(struct host *host, struct place place, str text)
{
    struct delivery *delivery = (struct delivery *)host;
    if (!place.script)
        delivery_problem(delivery, false, "%.*s", STR_ARG(text));
    else if (delivery_has_log_room(delivery))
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
        str_ends(str_from(settings->inbox), "/") &&
                (!request->rules.rc || is_directory(settings->inbox))
            ? settings->inbox
            : arena_printf(&delivery->arena, "%s/spool", settings->state_dir).data;
    spool->arena = &delivery->arena;
    spool->envelope = &delivery->envelope;
    spool->flags = &request->envelope;
    spool->adds_no_return_path = request->rules.rc;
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

static bool spools_were_read(struct delivery *delivery)
{
    for (const struct spool *spool = &delivery->spool; spool; spool = spool->next) {
        if (spool->error) {
            delivery_problem(delivery, true, "cannot read %s: %s", spool->draft.path,
                             strerror(spool->error));
            return false;
        }
    }
    return true;
}

enum exit_status deliver_plan(struct delivery *delivery, const struct plan *plan,
                              const char *keep_folder)
{
    delivery->rescue->inbox = plan->inbox.data;
    rescue_enter(PHASE_STORING);
    delivery->router = (struct router){delivery->settings, &delivery->arena, plan->inbox.data,
                                       plan->error ? NULL : keep_folder};
    return spools_were_read(delivery) ? commit(delivery, plan) : STATUS_DEFERRED;
}

int deliver_by_sieve(struct delivery *delivery, const struct request *request)
{
    const struct plan plan =
        rules_run(&delivery->rules, &delivery->envelope, &delivery->spool.message);
    return (int)deliver_plan(delivery, &plan, request->keep_folder);
}

static void load_rules(struct delivery *delivery, const struct request *request)
{
    struct rescue *rescue = delivery->rescue;
    rescue->spool = &delivery->spool.draft;
    rescue->envelope = &delivery->envelope;
    rescue->inbox = delivery->settings->inbox;
    rescue->running = &delivery->host.host.running;
    rescue_enter(PHASE_INTERPRETING);
    rules_load(&delivery->rules, &delivery->host, &request->rules);
    rescue->inbox = delivery->rules.inbox;
}

int deliver(const struct request *request, struct rescue *rescue,
            int (*method)(struct delivery *, const struct request *))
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

    int status = STATUS_DEFERRED;
    if (take_in(&delivery, request)) {
        load_rules(&delivery, request);
        status = method(&delivery, request);
    }
    rescue->status = status;
    rescue_enter(PHASE_FINISHED);
    delivery_write_log(&delivery, status);
    undo_all_but(NULL);
    return status;
}
