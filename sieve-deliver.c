/* The entry point: sets up the user and the settings, runs the mode, and gives the exit status. */
#include "base/version.h"
#include "deliver/deliver.h"
#include "deliver/spool.h"
#include "deliver/virtual_user.h"
#include "modes/audit/audit.h"
#include "modes/check.h"
#include "modes/dry_run.h"
#include "modes/options.h"
#include "modes/refilter/history.h"
#include "modes/refilter/refilter.h"
#include "modes/refilter/undo.h"
#include "procmail/command_line.h"
#include "procmail/effects/delivery.h"
#include "procmail/rc.h"
#include "procmail/translate/translate.h"
#include "sieve/compile/report.h"
#include "sieve/vocabulary.h"
#include "system/account.h"
#include "system/heap.h"
#include "system/log.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

/*
 * Opens /dev/null for each closed standard stream. Otherwise a file opened later could get that
 * descriptor, and receive the stream's output. Returns whether stdin was open.
 */
static bool fill_standard_streams(void)
{
    struct pollfd streams[] = {{STDIN_FILENO, 0, 0}, {STDOUT_FILENO, 0, 0}, {STDERR_FILENO, 0, 0}};
    if (RETRY(poll(streams, COUNT_OF(streams), 0)) < 0)
        for (size_t i = 0; i < COUNT_OF(streams); i++)
            streams[i].revents = fcntl(streams[i].fd, F_GETFD) < 0 ? POLLNVAL : 0;
    for (size_t i = 0; i < COUNT_OF(streams); i++)
        if (streams[i].revents & POLLNVAL && open("/dev/null", O_RDWR) < 0)
            _exit(STATUS_DEFERRED);
    return !(streams[0].revents & POLLNVAL);
}

/* The C library prints to stderr when it aborts, and some MTAs bounce the mail on any output. */
static void silence_stderr(void)
{
    const int null = open_file("/dev/null", O_WRONLY);
    if (null >= 0)
        (void)dup2(null, STDERR_FILENO);
}

/* Reports an error where the user of this mode will see it. Always returns false. */
static bool complain(const struct options *options, const char *subject, const char *reason)
{
    log_problem(options->mode == MODE_DELIVER, "%s%s%s%s",
                options->mode == MODE_DELIVER ? "deferred; " : "", subject, *subject ? ": " : "",
                reason);
    return false;
}

static bool report_settings(const struct options *options, const struct settings *settings)
{
    for (const struct settings_problem *problem = settings->problems; problem;
         problem = problem->next) {
        if (options->mode != MODE_DELIVER)
            report_plain(stderr, problem->place, problem->is_error, problem->text);
        else if (problem->is_error)
            complain(options, problem->place, problem->text);
        else
            log_problem(false, "%s: %s", problem->place, problem->text);
    }
    return !settings->has_errors;
}

static void read_settings(const struct options *options, const char *file,
                          struct settings *settings)
{
    settings_load(settings, file);
    for (size_t i = 0; i < options->override_count; i++)
        settings_override(settings, options->overrides[i]);
}

/* Carries out -d. Only the site's settings can say whether it names a virtual user. */
static bool take_user(struct options *options, bool *is_virtual)
{
    struct settings site;
    struct stat status;
    const char *file = options->settings_file;
    const bool is_pipe = file && stat(file, &status) == 0 && S_ISFIFO(status.st_mode);
    settings_init_virtual(&site, "/", "");
    /* Settings in a pipe can be read only once, so they are left for set_up. */
    if (!options->procmail.invocation.is_drop_in)
        read_settings(options, is_pipe ? "/dev/null" : file, &site);
    *is_virtual = is_virtual_user(&site, options->user);
    bool is_taken = !*is_virtual || !site.has_errors || report_settings(options, &site);
    if (is_taken) {
        const char *fault = *is_virtual
                                ? virtual_user_enter(&site, options->user,
                                                     &options->request.envelope, &options->arena)
                                : account_become(options->user);
        is_taken = !fault || complain(options, options->user, fault);
    }
    arena_free(&site.arena);
    return is_taken;
}

/* Becomes the user and reads the settings. With errors in them, `request.settings` is still set. */
static bool set_up(struct options *options, struct settings *settings)
{
    bool is_virtual = false;
    const char *fault = NULL;
    if (options->user && !take_user(options, &is_virtual))
        return false;
    if (!account_home())
        return complain(options, "", "cannot find the home directory");
    if (is_virtual)
        settings_init_virtual(settings, account_home(), account_name());
    else
        settings_init(settings, account_home());
    read_settings(options, options->settings_file, settings);
    settings_finish(settings);
    options->request.settings = settings;
    options->request.envelope.delimiters = settings->recipient_delimiter;
    if ((options->mode == MODE_DELIVER || options->refilter.applies) && *settings->log)
        log_configure(settings->log, options->is_verbose);
    for (const struct extension *const *each = all_extensions(); *each && !fault; each++)
        if ((*each)->settings_fault)
            fault = (*each)->settings_fault(settings, &options->arena);
    return report_settings(options, settings) && (!fault || complain(options, "settings", fault));
}

static bool open_message(struct options *options, bool has_stdin)
{
    if (!options->message_file && options->is_verbose && isatty(STDIN_FILENO))
        log_alert("reading a message from the terminal; see --help", false);
    if (!options->message_file)
        return has_stdin || complain(options, "", "standard input is closed");
    options->request.input = open_file(options->message_file, O_RDONLY);
    return options->request.input >= 0 || complain(options, options->message_file, strerror(errno));
}

/* Expands a leading "~/", since not every MTA runs its command through a shell. */
static const char *expand_tilde(struct options *options, const char *path)
{
    const char *home = options->request.settings->home;
    return str_starts(str_from(path), "~/")
               ? resolve_path(&options->arena, home, home, str_from(path)).data
               : path;
}

static void choose_rules(struct options *options)
{
    struct rc_invocation *invocation = &options->procmail.invocation;
    options->request.rules.script = expand_tilde(options, options->request.rules.script);
    if (!options->rc_file)
        return;
    str *words = arena_alloc(&options->arena, 2 * sizeof *words);
    words[0] = str_from(options->rc_file);
    words[1] = str_from(options->request.envelope.original_recipient);
    invocation->files = (struct str_list){words, 1};
    invocation->arguments = (struct str_list){words + 1, words[1].data && !str_has(words[1], "@")};
    options->request.rules.rc = invocation;
}

static bool print_translation(struct options *options)
{
    struct translation translation = {0};
    bool is_whole = true;
    procmail_translate(&translation, expand_tilde(options, options->rc_file),
                       options->request.settings, options->is_portable);
    for (const struct translation_problem *problem = translation.problems; problem;
         problem = problem->next) {
        report_plain(stderr, problem->place, problem->is_error, problem->text);
        is_whole &= !problem->is_error;
    }
    printf("%.*s", STR_ARG(translation.script));
    arena_free(&translation.arena);
    return is_whole;
}

static int compare_names(const void *first, const void *second)
{
    return strcmp(*(const char *const *)first, *(const char *const *)second);
}

static void print_capabilities(struct arena *arena)
{
    size_t count = 0;
    while (all_extensions()[count])
        count++;
    const char **names = arena_alloc(arena, count * sizeof *names);
    count = 0;
    for (const struct extension *const *each = all_extensions(); *each; each++)
        if ((*each)->name)
            names[count++] = (*each)->name;
    qsort((void *)names, count, sizeof names[0], compare_names);
    for (size_t i = 0; i < count; i++)
        (void)puts(names[i]);
}

static bool dry_run_files(struct dry_run *run, struct options *options)
{
    bool succeeded = true;
    for (size_t i = 0; i < options->word_count; i++) {
        options->request.input_name = options->message_file = options->words[i];
        if (options->word_count > 1 && !options->request.prints_json) {
            struct buf name = {0};
            buf_add_escaped(&name, str_from(options->words[i]));
            printf("%s==> %s <==\n", i ? "\n" : "", buf_finish(&name, &options->arena).data);
        }
        succeeded &= open_message(options, true) && dry_run_message(run, &options->request);
        close_quietly(options->request.input);
    }
    return succeeded;
}

static bool dry_run(struct options *options, bool has_stdin)
{
    struct dry_run run;
    if (!options->request.rules.rc)
        warn_of_contradictions(options->request.settings, &options->arena);
    if (!options->word_count && !open_message(options, has_stdin))
        return false;
    dry_run_begin(&run, &options->request, options->words, options->word_count);
    const bool succeeded = options->word_count ? dry_run_files(&run, options)
                                               : dry_run_message(&run, &options->request);
    dry_run_end(&run);
    return succeeded;
}

static bool run_mode(struct options *options, struct settings *settings, bool has_stdin)
{
    const bool is_set_up = set_up(options, settings);
    if (!options->request.settings || (!is_set_up && options->mode != MODE_CHECK))
        return false;
    if (options->word_count && options->mode == MODE_CHECK)
        return check_scripts(settings, options->words, options->word_count);
    choose_rules(options);
    switch (options->mode) {
    case MODE_CHECK:
        return check_setup(settings, &options->request.rules) && is_set_up;
    case MODE_DRY_RUN:
        return dry_run(options, has_stdin);
    case MODE_HISTORY:
        return print_history(settings, options->request.prints_json);
    case MODE_UNDO:
        return refilter_undo(settings, options->undone_run, options->refilter.applies);
    case MODE_AUDIT:
        return audit(&options->request, options->words, options->word_count,
                     expand_tilde(options, options->against));
    case MODE_REFILTER:
        return refilter(&options->request, options->refilter);
    default:
        return print_translation(options);
    }
}

static void mode_out_of_memory(void)
{
    undo_all_but(NULL);
    (void)write_all(STDERR_FILENO, STR(PRODUCT_NAME ": out of memory\n"));
    _exit(EXIT_FAILURE);
}

/* Runs any mode other than delivery, and returns the exit status. */
static int mode_main(struct options *options, struct settings *settings, bool has_stdin)
{
    bool succeeded = true;
    rescue_uninstall();
    on_out_of_memory(mode_out_of_memory);
    if (options->mode == MODE_HELP) {
        (void)fputs(help_text, stdout);
    } else if (options->fault) {
        complain(options, options->fault, "see --help");
        return EX_USAGE;
    } else if (options->mode == MODE_VERSION && options->procmail.invocation.is_drop_in) {
        (void)fputs("procmail v" PROCMAIL_VERSION " (" PRODUCT_NAME " " PRODUCT_VERSION ")\n",
                    stderr);
    } else if (options->mode == MODE_VERSION) {
        (void)puts(PRODUCT_NAME " " PRODUCT_VERSION);
    } else if (options->mode == MODE_CAPABILITIES) {
        print_capabilities(&options->arena);
    } else {
        succeeded = run_mode(options, settings, has_stdin);
    }
    if (fflush(stdout) != 0 || ferror(stdout))
        succeeded = complain(options, "", "cannot write the output");
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    /* Static, so that a signal handler can use them, and nothing need be freed before exit. */
    static struct options options;
    static struct settings settings;
    static struct rescue rescue;
    rescue_install(&rescue);
    const bool has_stdin = fill_standard_streams();
    (void)umask(077);
    heap_map_large_blocks();
    options_read(&options, argc, argv);
    options.is_verbose |= options.mode != MODE_DELIVER || isatty(STDERR_FILENO);
    log_configure(NULL, options.is_verbose);
    if (options.mode != MODE_DELIVER)
        return mode_main(&options, &settings, has_stdin);
    if (!options.is_verbose && !options.procmail.invocation.is_drop_in)
        silence_stderr();

    if (!set_up(&options, &settings) ||
        (options.fault && !complain(&options, options.fault, "see --help")) ||
        !open_message(&options, has_stdin)) {
        if (!isatty(STDIN_FILENO))
            (void)pump_input(STDIN_FILENO, NULL); /* some callers take unread input for a failure */
        return STATUS_DEFERRED;
    }
    choose_rules(&options);
    rescue.input = options.request.input;
    const int status =
        deliver(&options.request, &rescue, options.request.rules.rc ? &rc_method : &sieve_method);
#ifndef SANITIZED
    _exit(status); /* nothing is buffered, and a full exit would take 2 percent of the time */
#endif
    return status;
}
