#include "procmail/run/assignments.h"

#include "procmail/run/includes.h"
#include "procmail/run/locks.h"
#include "procmail/run/places.h"
#include "procmail/run/variables.h"
#include "system/account.h"
#include "system/bsd.h"
#include "system/io.h"

#include <stdlib.h>
#include <unistd.h>

/*
 * Makes DEFAULT the inbox that takes the message after an error, if it is a usable mbox or Maildir.
 * With DEFAULT=/dev/null the previous inbox stays, so that errors lose no mail.
 */
static void on_default(struct rc_run *run, struct rc_text value)
{
    const struct rc_text path = value.text.len ? rc_path(run, value) : rc_plain(STR_NONE);
    if (!path.text.data || rc_why_unknown(run, path) || str_equal(path.text, STR("/dev/null")) ||
        !rc_has_parent(run, path.text) || str_ends(path.text, "/.") ||
        (!str_ends(path.text, "/") && is_directory(path.text.data)))
        return;
    run->inbox = arena_copy(run->arena, path.text).data;
}

static void on_maildir(struct rc_run *run, struct rc_text value)
{
    const struct rc_text path =
        rc_path(run, rc_head(value, rc_without_kind_suffix(value.text).len));
    const char *cause = rc_why_unknown(run, path);
    if (cause) {
        run->directory.unknown = cause;
    } else if (path.text.data && rc_can_enter(run, path.text)) {
        run->directory = rc_plain(arena_copy(run->arena, path.text));
        if (!str_starts(rc_value(run, "DEFAULT"), "/"))
            on_default(run, rc_variable(run, STR("DEFAULT")));
    } else {
        rc_complain(run, "Couldn't chdir to", value.text);
        rc_set(run, STR("MAILDIR"), rc_plain(STR(".")));
        run->directory.unknown =
            rc_either_cause(run->directory.unknown, run->session->unrun_program);
    }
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

/* The owner's bits of UMASK are ignored, so that we can still use the files that we make. */
static void on_umask(struct rc_run *run, struct rc_text value)
{
    run->umask = (mode_t)strtoul(value.text.data, NULL, 8) & 077;
}

static void on_shift(struct rc_run *run, struct rc_text value)
{
    const char *cause = rc_why_unknown(run, value);
    if (cause)
        rc_effects(run)->lose_track(run, cause);
    const long wanted = rc_number(run, "SHIFT", 0);
    const size_t count = wanted > 0 ? min_size((size_t)wanted, run->arguments.count) : 0;
    if (count)
        run->arguments =
            (struct str_list){run->arguments.items + count, run->arguments.count - count};
}

static void on_host(struct rc_run *run, struct rc_text value)
{
    const str host = str_from(host_name());
    const char *cause = rc_why_unknown(run, value);
    rc_note_uncertainty(run, cause);
    /* A wrong HOST skips to the next file, whose variables then depend on this assignment. */
    if (run->has_next_file && (cause || run->branch_depth))
        rc_effects(run)->lose_track(run, rc_either_cause(cause, run->branch_uncertainty.cause));
    if (cause || str_equal(value.text, host))
        return;
    rc_log_verbose(run, "HOST mismatched", host);
    rc_set(run, STR("HOST"), rc_plain(host));
    run->has_wrong_host = true;
}

static const struct {
    const char *name;
    void (*act)(struct rc_run *run, struct rc_text value);
} special_variables[] = {
    {"DEFAULT", on_default},   {"HOST", on_host},       {"INCLUDERC", rc_include},
    {"LOCKFILE", on_lockfile}, {"LOG", on_log},         {"MAILDIR", on_maildir},
    {"SHIFT", on_shift},       {"SWITCHRC", rc_switch}, {"UMASK", on_umask},
    {"VERBOSE", on_verbose},
};

void rc_assign(struct rc_run *run, str name, struct rc_text value)
{
    if (rc_has_failed(run))
        return;
    if (run->is_verbose)
        rc_log_verbose(run, "Assigning",
                       arena_printf(rc_scratch(run), "%.*s%s%.*s", STR_ARG(name),
                                    value.text.data ? "=" : "", STR_ARG(value.text)));
    rc_set(run, name, value);
    for (size_t i = 0; i < COUNT_OF(special_variables); i++)
        if (str_equal(name, str_from(special_variables[i].name)))
            special_variables[i].act(run,
                                     value.text.data ? rc_variable(run, name) : rc_plain(STR("")));
    if (rc_effects(run)->assigned)
        rc_effects(run)->assigned(run, name);
}

void rc_run_assignment(struct rc_run *run, const struct item *item)
{
    struct rc_text value = rc_plain(item->text);
    if (item->text.data)
        value = rc_expand_value(&run->scope, value);
    if (!rc_has_overflowed(run))
        rc_assign(run, item->name, value);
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

/* A mail server may put envelope text in an assignment, so backquotes and quotes are escaped. */
static void assign_from_command_line(struct rc_run *run, str assignment)
{
    const str name = str_cut(&assignment, '=');
    struct rc_builder source = {0};
    for (size_t i = 0; i < assignment.len; i++) {
        const str byte = str_slice(assignment, i, i + 1);
        rc_add(&source, rc_plain(is_one_of(byte.data[0], "`\"\\") ? STR("\\") : STR("")));
        rc_add(&source, rc_plain(byte));
    }
    rc_assign(run, name, rc_expand_as_if_quoted(&run->scope, rc_finish(&source, rc_scratch(run))));
}

void rc_set_user_path(struct rc_run *run)
{
    rc_set(run, STR("PATH"),
           rc_plain(arena_printf(rc_scratch(run), "%s/bin:" ACCOUNT_PATH,
                                 run->session->settings->home)));
}

void rc_set_defaults(struct rc_run *run)
{
    const struct rc_invocation *invocation = run->session->invocation;
    const struct settings *settings = run->session->settings;
    const char *mailbox = system_mailbox(settings, run->arena).data;
    const bool is_filter = invocation->is_filter;
    const bool stays_here = is_filter || !is_directory(settings->home) ||
                            (invocation->is_drop_in && invocation->files.count &&
                             str_starts(invocation->files.items[0], "./"));
    const char *const defaults[][2] = {
        {"HOME", settings->home},
        {"LOGNAME", account_name()},
        {"SHELL", account_shell()},
        {"HOST", host_name()},
        {"MAILDIR", stays_here ? "." : settings->home},
        {"ORGMAIL", is_filter ? NULL : mailbox},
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
    run->directory = rc_plain(!stays_here                 ? str_from(settings->home)
                              : getcwd(here, sizeof here) ? arena_copy(run->arena, str_from(here))
                                                          : STR("."));
    run->inbox = mailbox;
    run->umask = 077;
    rc_assign(run, STR("DEFAULT"), rc_plain(str_from(is_filter ? NULL : mailbox)));
    for (size_t i = 0; i < invocation->assignments.count; i++)
        assign_from_command_line(run, invocation->assignments.items[i]);
}
