/* Options, modes, and the exit status. */
#include "base/account.h"
#include "base/heap.h"
#include "base/log.h"
#include "base/version.h"
#include "deliver/deliver.h"
#include "deliver/spool.h"
#include "procmail/command_line.h"
#include "procmail/run/assignments.h"
#include "procmail/run/session.h"
#include "procmail/translate/translate.h"
#include "sieve/compile/report.h"
#include "sieve/vocabulary.h"
#include "tools/check.h"
#include "tools/dry_run.h"
#include "tools/refilter/refilter.h"

#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

static const char help[] =
    "Usage: sieve-deliver [OPTION]... < MESSAGE\n"
    "Deliver one message by ~/.sieve into ~/Maildir.\n"
    "\n"
    "Delivery:\n"
    "  -f ADDRESS            envelope sender\n"
    "  -a ADDRESS            original recipient, or an address extension\n"
    "  -r ADDRESS            final recipient\n"
    "  -m FOLDER             where keep goes\n"
    "  -d USER               as root, deliver for this user\n"
    "  -p FILE               read the message from a file\n"
    "  -s, --script FILE     use another script\n"
    "  --procmailrc FILE     deliver by a procmail rc file\n"
    "  -c FILE               read only this settings file\n"
    "  -o KEY=VALUE          override a setting\n"
    "  --verbose             say on stderr what went wrong\n"
    "\n"
    "Instead of delivering:\n"
    "  --check [FILE...]     check scripts, or your whole set-up\n"
    "  -n, --dry-run         print what would be done\n"
    "  --trace               the same, and explain each test\n"
    "  --refilter FOLDER     list what the script would move in a folder or mbox\n"
    "  --apply               with --refilter: do it\n"
    "  --set-flags           with --refilter: the script's flags replace the stored ones\n"
    "  --from-procmail FILE  print an rc file as Sieve\n"
    "  --portable            with --from-procmail: use only what Dovecot has too\n"
    "  --capabilities        list what scripts can require\n"
    "  --help, --version\n"
    "\n"
    "A delivery exits 0 (done), 75 (try again) or 77 (rejected). See sieve-deliver(1).\n";

/* The modes double as the values of their long options. */
enum mode {
    MODE_DELIVER,
    MODE_CHECK = 256,
    MODE_DRY_RUN,
    MODE_REFILTER,
    MODE_TRANSLATE,
    MODE_CAPABILITIES,
    MODE_HELP,
    MODE_VERSION
};
enum {
    OPTION_TRACE = 512,
    OPTION_APPLY,
    OPTION_SET_FLAGS,
    OPTION_PROCMAILRC,
    OPTION_PORTABLE,
    OPTION_VERBOSE
};

struct options {
    enum mode mode;
    struct request request;
    const char *user, *message_file, *settings_file, *rc_file;
    struct refilter_options refilter;
    const char **overrides;
    size_t override_count;
    char **words;
    size_t word_count;
    struct procmail_line procmail;
    bool is_verbose, is_portable;
    const char *fault;
    struct arena arena;
};

static void set_mode(struct options *options, enum mode mode)
{
    if (options->mode == MODE_DELIVER || mode == MODE_HELP ||
        (options->mode == MODE_DRY_RUN && mode == MODE_REFILTER))
        options->mode = mode;
    else if (options->mode != mode && options->mode != MODE_HELP &&
             !(options->mode == MODE_REFILTER && mode == MODE_DRY_RUN))
        options->fault = "give only one of --check, --dry-run, --refilter and --from-procmail";
}

static const char **value_of(struct options *options, int option)
{
    switch (option) {
    case 'f':
        return &options->request.envelope.sender;
    case 'a':
        return &options->request.envelope.original_recipient;
    case 'r':
        return &options->request.envelope.recipient;
    case 'm':
        return &options->request.keep_folder;
    case 's':
        return &options->request.rules.script;
    case 'd':
        return &options->user;
    case 'p':
        return &options->message_file;
    case 'c':
        return &options->settings_file;
    case 'o':
        return &options->overrides[options->override_count++];
    case MODE_REFILTER:
        return &options->refilter.source;
    case MODE_TRANSLATE:
    case OPTION_PROCMAILRC:
        return &options->rc_file;
    default:
        return NULL;
    }
}

static void take_option(struct options *options, int option, const char *written)
{
    const char **value = value_of(options, option);
    const bool is_ignored =
        (option == 'f' && strcmp(optarg, "-") == 0) || (option == 'm' && !*optarg);
    if (value && !is_ignored)
        *value = optarg;
    if (option == 'n' || option == OPTION_TRACE)
        set_mode(options, MODE_DRY_RUN);
    else if (option >= MODE_CHECK && option <= MODE_VERSION)
        set_mode(options, (enum mode)option);
    else if (option == ':')
        options->fault = arena_printf(&options->arena, "%s needs a value", written).data;
    else if (option == '?' && optopt > 0 && optopt < MODE_CHECK)
        options->fault = arena_printf(&options->arena, "unknown option -%c", optopt).data;
    else if (option == '?')
        options->fault = arena_printf(&options->arena, "unknown option %s", written).data;
    options->request.traces |= option == OPTION_TRACE;
    options->refilter.applies |= option == OPTION_APPLY;
    options->refilter.sets_flags |= option == OPTION_SET_FLAGS;
    options->is_verbose |= option == OPTION_VERBOSE;
    options->is_portable |= option == OPTION_PORTABLE;
}

static void parse_options(struct options *options, int argc, char **argv)
{
    static const struct option long_options[] = {
        {"script", required_argument, NULL, 's'},
        {"procmailrc", required_argument, NULL, OPTION_PROCMAILRC},
        {"verbose", no_argument, NULL, OPTION_VERBOSE},
        {"check", no_argument, NULL, MODE_CHECK},
        {"dry-run", no_argument, NULL, 'n'},
        {"trace", no_argument, NULL, OPTION_TRACE},
        {"refilter", required_argument, NULL, MODE_REFILTER},
        {"apply", no_argument, NULL, OPTION_APPLY},
        {"set-flags", no_argument, NULL, OPTION_SET_FLAGS},
        {"from-procmail", required_argument, NULL, MODE_TRANSLATE},
        {"portable", no_argument, NULL, OPTION_PORTABLE},
        {"capabilities", no_argument, NULL, MODE_CAPABILITIES},
        {"help", no_argument, NULL, MODE_HELP},
        {"version", no_argument, NULL, MODE_VERSION},
        {0},
    };
    static const char letters[] = ":f:a:r:m:d:p:s:c:o:nektY";
    bool rehearses = false;
    options->overrides = arena_alloc(&options->arena, (size_t)argc * sizeof(char *));
    for (int option;
         argc > 1 && (option = getopt_long(argc, argv, letters, long_options, NULL)) != -1;) {
        take_option(options, option, argv[optind - 1]);
        rehearses |= option == 'n' || option == OPTION_TRACE;
    }
    options->words = argv + optind;
    options->word_count = optind < argc ? (size_t)(argc - optind) : 0;
    if (options->word_count && options->mode != MODE_CHECK && !options->fault)
        options->fault =
            arena_printf(&options->arena, "unexpected argument \"%s\"", options->words[0]).data;
    if (options->refilter.applies && (options->mode != MODE_REFILTER || rehearses))
        options->fault = "--apply goes with --refilter, and not with --dry-run";
    if (options->refilter.sets_flags && options->mode != MODE_REFILTER)
        options->fault = "--set-flags goes with --refilter";
    if (options->is_portable && options->mode != MODE_TRANSLATE)
        options->fault = "--portable goes with --from-procmail";
    if (options->rc_file && options->request.rules.script)
        options->fault = "give either a script or an rc file";
}

static void parse_procmail_options(struct options *options, int argc, char **argv)
{
    struct procmail_line *line = &options->procmail;
    procmail_line_read(line, argc, argv);
    options->mode = line->wants_help      ? MODE_HELP
                    : line->wants_version ? MODE_VERSION
                                          : MODE_DELIVER;
    options->fault = line->fault;
    options->request.envelope.sender = line->sender;
    options->request.rules.rc = &line->invocation;
    if (options->mode == MODE_DELIVER && !options->fault)
        options->user = procmail_line_fork(line);
}

/* A file in the place of a closed stream would be sent output. Returns whether stdin is open. */
static bool fill_standard_streams(void)
{
    struct pollfd streams[] = {{STDIN_FILENO, 0, 0}, {STDOUT_FILENO, 0, 0}, {STDERR_FILENO, 0, 0}};
    if (TEMP_FAILURE_RETRY(poll(streams, COUNT_OF(streams), 0)) < 0)
        for (size_t i = 0; i < COUNT_OF(streams); i++)
            streams[i].revents = fcntl(streams[i].fd, F_GETFD) < 0 ? POLLNVAL : 0;
    for (size_t i = 0; i < COUNT_OF(streams); i++)
        if (streams[i].revents & POLLNVAL && open("/dev/null", O_RDWR) < 0)
            _exit(STATUS_DEFERRED);
    return !(streams[0].revents & POLLNVAL);
}

/* The C library has last words of its own, and some MTAs bounce the mail on any output. */
static void silence_stderr(void)
{
    const int null = open_file("/dev/null", O_WRONLY);
    if (null >= 0)
        (void)dup2(null, STDERR_FILENO);
}

/* Says what is wrong, where the mode's user will see it. Always false. */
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

/* Becomes the user and reads the settings. With errors in them, `request.settings` is still set. */
static bool set_up(struct options *options, struct settings *settings)
{
    const char *fault = options->user ? account_become(options->user) : NULL;
    if (fault)
        return complain(options, options->user, fault);
    if (!account_home())
        return complain(options, "", "cannot find the home directory");
    settings_init(settings, account_home());
    settings_load(settings, options->settings_file);
    for (size_t i = 0; i < options->override_count; i++)
        settings_override(settings, options->overrides[i]);
    settings_finish(settings);
    options->request.settings = settings;
    options->request.envelope.delimiters = settings->recipient_delimiter;
    if (options->mode == MODE_DELIVER && *settings->log)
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

/* Not every MTA runs its command through a shell. */
static const char *with_home(struct options *options, const char *path)
{
    const char *home = options->request.settings->home;
    return str_starts(str_from(path), "~/")
               ? resolve_path(&options->arena, home, home, str_from(path)).data
               : path;
}

static void choose_rules(struct options *options)
{
    struct rc_invocation *invocation = &options->procmail.invocation;
    options->request.rules.script = with_home(options, options->request.rules.script);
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
    procmail_translate(&translation, with_home(options, options->rc_file),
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

static bool run_tool(struct options *options, struct settings *settings, bool has_stdin)
{
    const bool is_set_up = set_up(options, settings);
    if (!options->request.settings || (!is_set_up && options->mode != MODE_CHECK))
        return false;
    if (options->word_count)
        return check_scripts(settings, options->words, options->word_count);
    choose_rules(options);
    switch (options->mode) {
    case MODE_CHECK:
        return check_setup(settings, &options->request.rules) && is_set_up;
    case MODE_DRY_RUN:
        return open_message(options, has_stdin) && dry_run(&options->request);
    case MODE_REFILTER:
        return refilter(&options->request, options->refilter);
    default:
        return print_translation(options);
    }
}

static void tool_out_of_memory(void)
{
    undo_all_but(NULL);
    (void)write_all(STDERR_FILENO, STR(PRODUCT_NAME ": out of memory\n"));
    _exit(EXIT_FAILURE);
}

static int tool_main(struct options *options, struct settings *settings, bool has_stdin)
{
    bool succeeded = true;
    rescue_uninstall();
    on_out_of_memory(tool_out_of_memory);
    if (options->mode == MODE_HELP) {
        (void)fputs(help, stdout);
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
        succeeded = run_tool(options, settings, has_stdin);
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
    (argc && is_called_procmail(argv[0]) ? parse_procmail_options : parse_options)(&options, argc,
                                                                                   argv);
    options.is_verbose |= options.mode != MODE_DELIVER || isatty(STDERR_FILENO);
    log_configure(NULL, options.is_verbose);
    if (options.mode != MODE_DELIVER)
        return tool_main(&options, &settings, has_stdin);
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
    const int status = deliver(&options.request, &rescue,
                               options.request.rules.rc ? deliver_by_rc : deliver_by_sieve);
#ifndef SANITIZED
    _exit(status); /* nothing is buffered, and a full exit would take 2 percent of the time */
#endif
    return status;
}
