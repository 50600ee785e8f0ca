#include "procmail/effects/delivery.h"

#include "deliver/sandbox/refusals.h"
#include "deliver/sandbox/sandbox.h"
#include "mbox/append.h"
#include "procmail/effects/acting.h"
#include "procmail/effects/preflight.h"
#include "procmail/effects/programs.h"
#include "procmail/effects/stores.h"
#include "procmail/run/locks.h"
#include "procmail/run/places.h"
#include "procmail/run/session.h"
#include "procmail/run/variables.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { LARGEST_LOCK_BYTES = 80 };

/* A mailbox that is named as a lock by mistake must not be removed as a stale one. */
static int take_lock_file(const struct rc_run *run, struct dotlock *file, const char *path)
{
    const long stale = rc_number(run, "LOCKTIMEOUT", MBOX_STALE_SECONDS);
    struct stat status;
    if (lstat(path, &status) == 0 &&
        (!S_ISREG(status.st_mode) || status.st_size > LARGEST_LOCK_BYTES))
        return EISDIR;
    return dotlock_take_named(file, path, stale > 0 && stale < INT32_MAX ? (int)stale : INT32_MAX);
}

static struct rc_lock *take_lock(struct rc_run *run, struct rc_text name)
{
    struct acting_session *self = acting_session_of(run);
    const char *path = rc_path(run, name).text.data;
    if (!path)
        return NULL;
    if (holds_lock(run, path)) {
        rc_complain(run, "Deadlock attempted on", name.text);
        return NULL;
    }
    struct rc_lock *lock = NEW(run->arena, struct rc_lock);
    rc_log_verbose(run, "Locking", name.text);
    const int error = sandbox_error(self->delivery, path, take_lock_file(run, &lock->file, path));
    run->session->is_cut_short = self->delivery->was_refused;
    if (run->session->is_cut_short)
        return NULL;
    if (error && error_is_temporary(error))
        rc_fail(run, "cannot lock %s: %s", path, strerror(error));
    else if (error == EACCES && !str_starts(str_from(path), run->session->settings->home))
        rc_log_verbose(run, "Bypassed locking", name.text);
    else if (error)
        rc_complain(run, "Lock failure on", name.text);
    if (error)
        return NULL;
    lock->is_held = true;
    lock->next = self->locks;
    return self->locks = lock;
}

static int open_log(const char *path)
{
    return open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0666);
}

/* The file is opened anew each time, so that clones need no descriptors of their own. */
static void write_log(const struct rc_run *run, str text)
{
    const int fd = run->log_path ? open_log(run->log_path) : STDERR_FILENO;
    if (fd >= 0)
        (void)write_all(fd, text);
    if (run->log_path)
        close_quietly(fd);
}

static void change_log(struct rc_run *run, struct rc_text name)
{
    const str path = name.text.len ? rc_path(run, name).text : STR("/dev/null");
    if (!path.data)
        return;
    const int fd = open_log(path.data);
    if (fd < 0)
        rc_complain(run, "Error while writing to", name.text);
    else
        run->log_path = arena_copy(run->arena, path).data;
    close_quietly(fd);
}

static void follow_assignment(struct rc_run *run, str name)
{
    delivery_of(run)->rescue->inbox = run->inbox;
    if (is_name_among(name, "LOGFILE"))
        change_log(run, rc_variable(run, name));
    else if (is_name_among(name, "UMASK"))
        (void)umask(run->umask);
    else if (is_name_among(name, "MAILDIR"))
        make_own_maildir(run, run->directory.text);
}

/* Nothing is unknown in a real delivery, so this should never be called. */
static void lose_track(struct rc_run *run, const char *cause)
{
    rc_fail(run, "what follows depends on %s", cause);
}

static int carry_out(struct rc_run *run, const struct plan *plan)
{
    const int status = (int)deliver_plan(delivery_of(run), plan, run->session->keep_folder);
    rescue_enter(PHASE_INTERPRETING);
    return status;
}

static struct message *flatten(struct rc_run *run, const struct snapshot *snapshot)
{
    struct spool *spool = new_spool(run);
    (void)snapshot_stream(snapshot, &spool->sink); /* the spools record any error */
    return finish_spool(run, spool);
}

static void end(struct rc_run *run, int status)
{
    struct delivery *delivery = delivery_of(run);
    if (!run->is_delivered && !run->has_wrong_host && !delivery->has_failure &&
        str_is(rc_value(run, "LASTFOLDER"), REQUEUED))
        delivery_problem(delivery, true,
                         "no recipe delivered, and neither DEFAULT nor ORGMAIL took the message");
    if (run->parent) {
        (void)umask(run->parent->umask);
        delivery->rescue->inbox = run->parent->inbox;
    } else {
        delivery->rescue->status = status;
        rescue_enter(PHASE_FINISHED);
    }
}

static const struct rc_effects acting_effects = {
    .run = run_program,
    .forward = run_sendmail,
    .store = store_in_folder,
    .lose_track = lose_track,
    .lock = take_lock,
    .log = write_log,
    .assigned = follow_assignment,
    .carry_out = carry_out,
    .flatten = flatten,
    .end = end,
};

static int deliver_by_rc(struct delivery *delivery, const struct request *request)
{
    struct acting_session self = {
        rc_session_for(&acting_effects, request->rules.rc, &delivery->rules, &delivery->arena),
        .delivery = delivery};
    self.session.envelope = &delivery->envelope;
    self.session.keep_folder = request->keep_folder;
    const int status = rc_session_run(&self.session, &delivery->spool.message);
    if (delivery->was_refused)
        refusals_note_all_links(delivery->grants);
    if (self.session.plan.error)
        return (int)deliver_plan(delivery, &self.session.plan, NULL);
    for (const struct state_entry *entry = self.session.state_entries;
         entry && status == STATUS_DELIVERED; entry = entry->next)
        state_record(&delivery->state, entry);
    return status;
}

const struct method rc_method = {rc_preflight, deliver_by_rc};
