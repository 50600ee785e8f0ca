#include "procmail/run/assignments.h"

#include "base/account.h"
#include "procmail/run/expand.h"
#include "procmail/run/files.h"
#include "procmail/run/logfile.h"
#include "procmail/run/places.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Libraries of recipes loop by including themselves. */
enum { MOST_INCLUDES = 100000 };

/* With DEFAULT=/dev/null the inbox stays, so that errors lose no mail. */
static void follow_default(struct rc_run *run)
{
    const struct rc_text name = rc_variable(run, STR("DEFAULT"));
    const char *path = name.text.len ? rc_path(run, name) : NULL;
    if (!path || strcmp(path, "/dev/null") == 0 || !rc_has_parent(run, path) ||
        str_ends(name.text, "/.") || (!str_ends(name.text, "/") && is_directory(path)))
        return;
    run->inbox = path;
    if (run->session->delivery)
        run->session->delivery->rescue->inbox = path;
}

static void on_default(struct rc_run *run, struct rc_text value)
{
    (void)value;
    follow_default(run);
}

static void on_maildir(struct rc_run *run, struct rc_text value)
{
    const char *path = rc_path(run, value);
    if (path && rc_can_enter(run, path)) {
        run->directory = path;
        if (!str_starts(rc_value(run, "DEFAULT"), "/"))
            follow_default(run);
    } else {
        rc_complain(run, "Couldn't chdir to", value.text);
        rc_set(run, STR("MAILDIR"), rc_plain(STR(".")));
    }
}

static void on_logfile(struct rc_run *run, struct rc_text value)
{
    const char *path = value.text.len ? rc_path(run, value) : "/dev/null";
    if (!path || !run->session->delivery)
        return;
    const int fd = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0666);
    if (fd < 0)
        rc_complain(run, "Error while writing to", value.text);
    else
        run->log_path = path;
    close_quietly(fd);
}

static void on_log(struct rc_run *run, struct rc_text value)
{
    rc_log_text(run, value);
}

static void on_verbose(struct rc_run *run, struct rc_text value)
{
    (void)value;
    run->is_verbose = rc_is_true(run, "VERBOSE", false);
}

static void on_lockfile(struct rc_run *run, struct rc_text value)
{
    rc_unlock(run, run->global_lock);
    run->global_lock = rc_lock(run, value);
}

/* Our own files stay usable, whatever the mask. */
static void on_umask(struct rc_run *run, struct rc_text value)
{
    run->umask = (mode_t)strtoul(value.text.data, NULL, 8) & 077;
    if (run->session->delivery)
        (void)umask(run->umask);
}

static void on_shift(struct rc_run *run, struct rc_text value)
{
    (void)value;
    const long wanted = rc_number(run, "SHIFT", 0);
    const size_t count = wanted > 0 ? min_size((size_t)wanted, run->arguments.count) : 0;
    if (count)
        run->arguments =
            (struct str_list){run->arguments.items + count, run->arguments.count - count};
}

static void on_host(struct rc_run *run, struct rc_text value)
{
    const str host = str_from(host_name());
    if (str_equal(value.text, host))
        return;
    rc_remark(run, "HOST mismatched", host);
    rc_set(run, STR("HOST"), rc_plain(host));
    run->has_wrong_host = true;
}

static void enter(struct rc_run *run, struct rc_text name, struct rc_frame *outer)
{
    const char *path = rc_path(run, name);
    if (++run->session->includes > MOST_INCLUDES)
        rc_fail(run, "too many files are included, or one includes itself");
    else if (path)
        rc_file_enter(run, rc_file_load(run->session->invocation, path), outer);
}

static void on_includerc(struct rc_run *run, struct rc_text value)
{
    if (run->frame && value.text.len)
        enter(run, value, run->frame);
}

static void on_switchrc(struct rc_run *run, struct rc_text value)
{
    const struct rc_frame *file = run->frame;
    while (file && !file->is_file)
        file = file->outer;
    if (file)
        enter(run, value.text.len ? value : rc_plain(STR("/dev/null")), file->outer);
}

static const struct {
    const char *name;
    void (*act)(struct rc_run *run, struct rc_text value);
} effects[] = {
    {"DEFAULT", on_default},   {"HOST", on_host},       {"INCLUDERC", on_includerc},
    {"LOCKFILE", on_lockfile}, {"LOG", on_log},         {"LOGFILE", on_logfile},
    {"MAILDIR", on_maildir},   {"SHIFT", on_shift},     {"SWITCHRC", on_switchrc},
    {"UMASK", on_umask},       {"VERBOSE", on_verbose},
};

void rc_assign(struct rc_run *run, str name, struct rc_text value)
{
    if (rc_has_failed(run))
        return;
    if (run->is_verbose)
        rc_remark(run, "Assigning",
                  arena_printf(run->arena, "%.*s%s%.*s", STR_ARG(name), value.text.data ? "=" : "",
                               STR_ARG(value.text)));
    rc_set(run, name, value);
    if (run->unrun.reading &&
        is_name_among(name, "DEFAULT EXITCODE HOST INCLUDERC MAILDIR SHIFT SWITCHRC"))
        rc_depend_on(run, run->unrun.reading);
    for (size_t i = 0; i < COUNT_OF(effects); i++)
        if (str_equal(name, str_from(effects[i].name)))
            effects[i].act(run, value.text.data ? rc_variable(run, name) : rc_plain(STR("")));
    if (run->watch)
        run->watch(run, name);
}

void rc_run_assignment(struct rc_run *run, const struct item *item)
{
    const struct rc_text source = rc_plain(item->text);
    rc_assign(run, item->name, item->text.data ? rc_expand_value(run, source) : source);
}

static void keep_environment(struct rc_run *run)
{
    for (char **entry = environ; *entry; entry++) {
        str value = str_from(*entry);
        const str name = str_cut(&value, '=');
        if (!str_starts(name, "LD_") && !is_name_among(name, "IFS ENV PWD"))
            rc_set(run, name, rc_plain(value));
    }
}

/* A mail server may have put text from the envelope here, so only variables are expanded. */
static void assign_from_command_line(struct rc_run *run, str assignment)
{
    const str name = str_cut(&assignment, '=');
    struct rc_builder source = {0};
    for (size_t i = 0; i < assignment.len; i++) {
        const str byte = str_slice(assignment, i, i + 1);
        rc_add(&source, rc_plain(is_one_of(byte.data[0], "`\"\\") ? STR("\\") : STR("")));
        rc_add(&source, rc_plain(byte));
    }
    rc_assign(run, name, rc_expand_as_if_quoted(run, rc_finish(&source, run->arena)));
}

void rc_set_user_path(struct rc_run *run)
{
    rc_set(
        run, STR("PATH"),
        rc_plain(arena_printf(run->arena, "%s/bin:" ACCOUNT_PATH, run->session->settings->home)));
}

void rc_set_defaults(struct rc_run *run)
{
    const struct rc_invocation *invocation = run->session->invocation;
    const struct settings *settings = run->session->settings;
    const char *mailbox = system_mailbox(settings, run->arena).data;
    const bool is_filter = invocation->is_filter;
    const bool stays_here = is_filter || (invocation->is_drop_in && invocation->files.count &&
                                          str_starts(invocation->files.items[0], "./"));
    const char *const defaults[][2] = {
        {"HOME", settings->home},
        {"LOGNAME", account_name()},
        {"SHELL", account_shell()},
        {"HOST", host_name()},
        {"MAILDIR", stays_here ? "." : settings->home},
        {"ORGMAIL", is_filter ? NULL : mailbox},
        {"DEFAULT", is_filter ? NULL : mailbox},
        {"SENDMAIL", settings->sendmail},
        {"TZ", getenv("TZ")},
    };
    if (invocation->keeps_environment)
        keep_environment(run);
    for (size_t i = 0; i < COUNT_OF(defaults); i++)
        rc_set(run, str_from(defaults[i][0]), rc_plain(str_from(defaults[i][1])));
    for (const struct rc_preset *preset = rc_presets; preset->name; preset++)
        rc_set(run, str_from(preset->name), rc_plain(str_from(preset->value)));
    if (!invocation->is_drop_in)
        rc_set(run, STR("USER"), rc_plain(str_from(account_name())));
    if (!(is_filter && invocation->keeps_environment))
        rc_set_user_path(run);
    char here[PATH_MAX];
    run->directory = !stays_here                 ? settings->home
                     : getcwd(here, sizeof here) ? arena_copy(run->arena, str_from(here)).data
                                                 : ".";
    run->inbox = mailbox;
    run->umask = 077;
    follow_default(run);
    for (size_t i = 0; i < invocation->assignments.count; i++)
        assign_from_command_line(run, invocation->assignments.items[i]);
}
