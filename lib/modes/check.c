#include "modes/check.h"

#include "deliver/sandbox/rule_grants.h"
#include "deliver/sandbox/sandbox.h"
#include "maildir/sync_tree.h"
#include "modes/output.h"
#include "procmail/effects/preflight.h"
#include "procmail/invocation.h"
#include "sieve/compile/load.h"
#include "sieve/compile/report.h"
#include "system/io.h"
#include "system/log.h"

#include <string.h>
#include <unistd.h>

/*
 * Reports on every loaded script, and returns whether none has errors. A missing script is skipped
 * unless it is one of `named`, since its include command has had a warning already.
 */
static bool report_library(const struct library *library, const struct script *const *named,
                           size_t count)
{
    bool is_sound = true;
    for (const struct script *script = library->scripts; script; script = script->next) {
        bool matters = !script->is_missing;
        for (size_t i = 0; i < count; i++)
            matters |= named[i] == script;
        if (matters) {
            report_script(stderr, script);
            for (const struct name_list *remark = script->remarks; remark; remark = remark->next)
                print_text("%s", remark->name.data);
            is_sound &= !script->has_errors;
        }
    }
    return is_sound;
}

static void tell_of_need(const struct need *need, const char *opening)
{
    struct buf line = {0};
    if (need->place.script) {
        place_describe(&line, need->place);
        buf_add_text(&line, ": ");
    }
    buf_printf(&line, "note: %s%s", opening, need->text);
    print_text("%s", buf_cstr(&line));
    buf_free(&line);
}

static void tell_obstacle(const struct need *obstacle)
{
    if (obstacle)
        tell_of_need(obstacle, "deliveries are not confined, since ");
}

bool check_scripts(const struct settings *settings, char *const *paths, size_t count)
{
    struct basic_host host;
    basic_host_init(&host, settings);
    struct library library = {.settings = settings,
                              .host = &host.host,
                              .wants_warnings = true,
                              .ignores_owners = true,
                              .collects_needs = true,
                              .needs.home = settings->home};
    struct arena arena = {0};
    const struct script **scripts = arena_alloc(&arena, count * sizeof(struct script *));
    for (size_t i = 0; i < count; i++)
        scripts[i] = library_load(&library, strcmp(paths[i], "-") == 0 ? "/dev/stdin" : paths[i]);
    const bool is_sound = report_library(&library, scripts, count);
    if (is_sound && settings->sandbox != SANDBOX_NO)
        tell_obstacle(first_obstacle(&library.needs));
    for (size_t i = 0; is_sound && i < count && isatty(STDOUT_FILENO); i++)
        print_text("%s: no errors", paths[i]);
    library_free(&library);
    arena_free(&arena);
    return is_sound;
}

static bool check_writable(const char *path, bool as_directory, bool is_error,
                           const char *consequence)
{
    const int error = path_writing_error(path, as_directory);
    struct buf text = {0};
    if (error) {
        buf_printf(&text, "cannot write here, so %s: %s", consequence, strerror(error));
        report_plain(stderr, path, is_error, buf_cstr(&text));
    }
    buf_free(&text);
    return !error;
}

static bool check_inbox(const char *inbox)
{
    static const char *const subdirs[] = {"tmp", "new", "cur"};
    const bool is_maildir = str_ends(str_from(inbox), "/");
    char path[PATH_MAX];
    for (size_t i = 0; i < (is_maildir ? COUNT_OF(subdirs) : 1); i++)
        if (!PATH_OF(path, inbox, is_maildir ? subdirs[i] : "") ||
            !check_writable(path, is_maildir, true, "mail would be deferred"))
            return false;
    return true;
}

static void warn_if_open(const char *path, const char *text)
{
    struct stat status;
    if (stat(path, &status) == 0 && status.st_mode & S_IWOTH && !(status.st_mode & S_ISVTX))
        report_plain(stderr, path, false, text);
}

struct contradictions warn_of_contradictions(const struct settings *settings, struct arena *arena)
{
    const struct contradictions found = store_contradictions(settings, arena);
    if (found.of_layout)
        report_plain(stderr, settings->maildir, false, found.of_layout);
    if (found.of_inbox)
        report_plain(stderr, settings->maildir, false, found.of_inbox);
    return found;
}

static void warn_of_store(const struct settings *settings)
{
    struct arena arena = {0};
    const struct contradictions found = warn_of_contradictions(settings, &arena);
    if (!found.of_layout && !found.of_inbox && folder_is_synchronised(settings->inbox)) {
        const struct sync_tree tree = sync_tree_of(settings->inbox, settings, &arena);
        const str new_folder = arena_printf(&arena, "%s/%sNew", settings->maildir,
                                            settings->layout == LAYOUT_FS ? "" : ".");
        const enum tree_membership membership = sync_tree_membership(&tree, new_folder.data);
        if (membership == OUT_OF_TREE || membership == BREAKS_TREE_LAYOUT)
            report_plain(stderr, settings->maildir, false,
                         arena_printf(&arena,
                                      "the inbox's synchroniser would not find folders here; its "
                                      "tree has these settings: %s",
                                      sync_tree_options(&tree, &arena).data)
                             .data);
    }
    arena_free(&arena);
}

/*
 * Warns if ~/.dovecot.sieve exists but is not loaded. ManageSieve activates a script by that link,
 * so rules from a webmail editor end up there.
 */
static void warn_of_dovecot_script(const struct library *library)
{
    char path[PATH_MAX];
    struct stat active, used;
    if (!PATH_OF(path, library->settings->home, "/.dovecot.sieve") || stat(path, &active) != 0)
        return;
    for (const struct script *script = library->scripts; script; script = script->next)
        if (stat(script->path, &used) == 0 && used.st_dev == active.st_dev &&
            used.st_ino == active.st_ino)
            return;
    report_plain(stderr, path, false,
                 "this is Dovecot's active script, but not the one in use, so rules from "
                 "ManageSieve have no effect; set: script = ~/.dovecot.sieve");
}

static void report_rc(struct place place, bool is_error, const char *text)
{
    if (place.script)
        report_at(stderr, place, is_error, text);
    else
        log_problem(false, "%s", text);
}

static void warn(struct host *host, struct place place, str text)
{
    (void)host;
    struct buf copy = {0};
    buf_add(&copy, text);
    report_rc(place, false, buf_cstr(&copy));
    buf_free(&copy);
}

/* Reports the rc file's warnings and errors, and sets `rules->inbox` from its DEFAULT. */
static bool check_rc(struct rc_invocation *invocation, struct rules *rules)
{
    struct host *host = rules->library.host;
    const struct host before = *host;
    host->note = warn;
    const struct plan plan = rc_check(invocation, rules);
    *host = before;
    if (plan.error)
        report_rc(plan.error_place, true, plan.error);
    return !plan.error;
}

void note_on_stderr(struct host *host, struct place place, str text)
{
    if (!host->explores && place.script)
        log_remark("%s:%zu: %.*s", place.script->path, place_position(place).line, STR_ARG(text));
}

bool check_loaded(struct rules *rules, const struct rule_source *source)
{
    bool are_sound = !source->rc || check_rc(source->rc, rules);
    for (size_t i = 0; i < rules->count; i++) {
        report_script(stderr, rules->scripts[i]);
        are_sound &= !rules->scripts[i]->has_errors;
    }
    return are_sound;
}

static bool check_sandbox(struct rules *rules)
{
    const struct settings *settings = rules->library.settings;
    if (!sandbox_is_wanted(settings)) {
        if (settings->sandbox == SANDBOX_YES)
            log_problem(false, "mail would be deferred: " NO_LANDLOCK);
        return settings->sandbox != SANDBOX_YES;
    }
    struct grants grants = {.settings = settings, .arena = &rules->library.needs.arena};
    const struct need *obstacle = first_obstacle(&rules->library.needs);
    if (!obstacle) {
        grant_programs(&grants, rules);
        grant_mail(&grants, rules);
    }
    if (obstacle || grants.obstacle.text)
        tell_obstacle(obstacle ? obstacle : &grants.obstacle);
    else if (grants.whole_home_cause.text)
        tell_of_need(&grants.whole_home_cause,
                     "deliveries may write anywhere in the home directory, for the sake of ");
    grants_close(&grants, false);
    return true;
}

static void tell_what_was_checked(const struct rules *rules, const struct rule_source *source)
{
    const struct settings *settings = rules->library.settings;
    for (size_t i = 0; i < rules->count; i++)
        print_text("%s: no errors", rules->scripts[i]->path);
    if (source->rc)
        print_text("%s: no errors", source->rc->files.items[0].data);
    print_text("Mail that is kept goes to %s, and folders are in %s.", rules->inbox,
               settings->maildir);
    if (*settings->log)
        print_text("Each delivery is logged in %s.", settings->log);
}

bool check_setup(const struct settings *settings, const struct rule_source *source)
{
    struct basic_host host;
    struct rules rules = {.library = {.wants_warnings = true, .collects_needs = true}};
    basic_host_init(&host, settings);
    rules_load(&rules, &host, source);
    bool is_sound = report_library(&rules.library, rules.scripts, rules.count);
    if (source->rc)
        is_sound &= check_rc(source->rc, &rules);
    warn_of_dovecot_script(&rules.library);
    if (!source->script && !source->rc && rules_user_script(&rules)->is_missing)
        report_plain(stderr, rules_user_script(&rules)->path, false,
                     "there is no script, so all mail goes to the inbox");
    is_sound &= check_inbox(rules.inbox);
    if (!source->rc) /* an rc file names its folders by their paths */
        warn_of_store(settings);
    if (is_sound && settings->sandbox != SANDBOX_NO)
        is_sound = check_sandbox(&rules);
    check_writable(settings->state_dir, true, false, "duplicate and vacation cannot remember");
    if (*settings->log)
        check_writable(settings->log, false, false, "nothing is logged");
    warn_if_open(settings->maildir, "anyone may write here; run chmod o-w");
    warn_if_open(settings->home,
                 "anyone may write here, and so replace your script; run chmod o-w");
    if (is_sound && isatty(STDOUT_FILENO))
        tell_what_was_checked(&rules, source);
    rules_free(&rules);
    return is_sound;
}
