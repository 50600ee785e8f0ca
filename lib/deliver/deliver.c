#include "deliver/deliver.h"

#include "deliver/commit.h"
#include "deliver/programs.h"
#include "deliver/sandbox/launcher.h"
#include "deliver/sandbox/sandbox.h"
#include "system/paths.h"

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

static enum seen_result seen(struct host *host, const struct state_entry *entry)
{
    return state_seen(&((struct delivery *)host)->state, entry);
}

static bool can_spool_in(const char *folder)
{
    char directory[PATH_MAX];
    return PATH_OF(directory, folder, "/tmp") && !path_writing_error(directory, true);
}

/*
 * Chooses the Maildir in whose tmp/ the message is spooled: the inbox, or else "spool" in the state
 * directory. An account with an mbox need not have a home, so the last resort is null, which stands
 * for the system's temporary directory.
 */
static const char *spool_folder_for(struct delivery *delivery, const struct request *request)
{
    const struct settings *settings = delivery->settings;
    if (str_ends(str_from(settings->inbox), "/") &&
        (!request->rules.rc || (is_directory(settings->inbox) && can_spool_in(settings->inbox))))
        return settings->inbox;
    const char *own = arena_printf(&delivery->arena, "%s/spool", settings->state_dir).data;
    return can_spool_in(own) ? own : NULL;
}

/* Reads the message into the spool. Returns false, after logging why, if that failed. */
static bool spool_input(struct delivery *delivery, const struct request *request)
{
    struct spool *spool = &delivery->spool;
    spool->arena = &delivery->arena;
    spool->envelope = &delivery->envelope;
    spool->adds_no_return_path = request->rules.rc;
    const int read_error = pump_input(request->input, spool_open(spool, delivery->spool_folder));
    delivery->rescue->input = -1;
    const int write_error = spool_finish(spool);
    delivery->rescue->description = delivery_describe(delivery);
    if (read_error)
        delivery_problem(delivery, true, "cannot read the message: %s", strerror(read_error));
    else if (write_error)
        delivery_problem(delivery, true, "cannot write to %s: %s",
                         delivery->spool_folder ? delivery->spool_folder : SYSTEM_TMP,
                         strerror(write_error));
    return !read_error && !write_error;
}

/* Returns false, after logging why, if a spool had an I/O error while the rules ran. */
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
                                       .keep_folder = plan->error ? NULL : keep_folder};
    return spools_were_read(delivery) ? commit(delivery, plan) : STATUS_DEFERRED;
}

static int deliver_by_sieve(struct delivery *delivery, const struct request *request)
{
    const struct plan plan =
        rules_run(&delivery->rules, &delivery->envelope, &delivery->spool.message);
    return (int)deliver_plan(delivery, &plan, request->keep_folder);
}

const struct method sieve_method = {.deliver = deliver_by_sieve};

struct loading {
    struct delivery *delivery;
    const struct request *request;
    const struct method *method;
};

static void load_rules(void *argument)
{
    const struct loading *loading = argument;
    struct rules *rules = &loading->delivery->rules;
    rules->library.collects_needs = sandbox_is_wanted(loading->request->settings);
    rules_load(rules, &loading->delivery->host, &loading->request->rules);
    if (loading->request->keep_folder)
        need_folder(&rules->library.needs, str_from(loading->request->keep_folder));
    if (rules->library.collects_needs && loading->method->collect_needs)
        loading->method->collect_needs(loading->request->rules.rc, rules);
}

/*
 * Drops the rules after loading them was cut short. If memory ran out, they are freed to make room
 * for the message. After a crash or a timeout the heap may be corrupt, so they are leaked.
 */
static void drop_rules(struct delivery *delivery, const char *fault)
{
    if (strcmp(fault, MEMORY_FAULT) == 0)
        rules_free(&delivery->rules);
    delivery->rules = (struct rules){.inbox = delivery->settings->inbox};
}

/* Gives the rescue what it needs to store the spooled message in the inbox. */
static void begin_interpreting(struct delivery *delivery)
{
    struct rescue *rescue = delivery->rescue;
    rescue->spool = &delivery->spool.draft;
    rescue->envelope = &delivery->envelope;
    rescue->inbox = delivery->rules.inbox;
    rescue->running = &delivery->host.host.running;
    rescue_enter(PHASE_INTERPRETING);
}

static int run_delivery(struct delivery *delivery, const struct request *request,
                        const struct method *method)
{
    const char *fault = rescue_attempt(load_rules, &(struct loading){delivery, request, method});
    if (fault)
        drop_rules(delivery, fault);
    delivery->spool_folder = spool_folder_for(delivery, request);
    delivery->spool.flags = &request->envelope;
    if (!sandbox_enter(delivery)) {
        (void)pump_input(request->input, NULL); /* some callers take unread input for a failure */
        return STATUS_DEFERRED;
    }
    if (!spool_input(delivery, request))
        return STATUS_DEFERRED;
    begin_interpreting(delivery);
    if (fault)
        rescue_give_up(fault);
    return method->deliver(delivery, request);
}

int deliver(const struct request *request, struct rescue *rescue, const struct method *method)
{
    /* static, since clearing its large path buffers on the stack would cost page faults */
    static struct delivery delivery;
    basic_host_init(&delivery.host, request->settings);
    delivery.host.host.seen = seen;
    delivery.host.host.execute = program_execute;
    delivery.host.host.filter = program_filter;
    delivery.host.host.note = note;
    delivery.settings = request->settings;
    delivery.rescue = rescue;
    delivery.state.directory = request->settings->state_dir;
    rescue->description = "";

    const int status = rescue->status = run_delivery(&delivery, request, method);
    rescue_enter(PHASE_FINISHED);
    delivery_write_log(&delivery, status);
    undo_all_but(NULL);
    launcher_stop();
    return status;
}
