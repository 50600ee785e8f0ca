#include "modes/options.h"

#include <getopt.h>
#include <string.h>
#include <unistd.h>

const char help_text[] =
    "Usage: sieve-deliver [OPTION]... < MESSAGE\n"
    "Deliver one message by ~/.sieve into ~/Maildir.\n"
    "\n"
    "Delivery:\n"
    "  -f ADDRESS            envelope sender\n"
    "  -a ADDRESS            original recipient, or an address extension\n"
    "  -r ADDRESS            final recipient\n"
    "  -m FOLDER             where keep goes\n"
    "  -d USER               as root, deliver for this user; or a virtual user's address\n"
    "  -p FILE               read the message from a file\n"
    "  -s, --script FILE     use another script\n"
    "  --procmailrc FILE     deliver by a procmail rc file\n"
    "  -c FILE               read only this settings file\n"
    "  -o KEY=VALUE          override a setting\n"
    "  --verbose             say on stderr what went wrong\n"
    "\n"
    "Instead of delivering:\n"
    "  --check [FILE...]     check scripts, or your whole set-up\n"
    "  -n, --dry-run [FILE...]  print what would be done\n"
    "  --trace [FILE...]     the same, and explain each test\n"
    "  --refilter FOLDER     list what the script would move in a folder or mbox\n"
    "  --set-flags           with --refilter: the script's flags replace the stored ones\n"
    "  --new                 with --refilter: only mail that no such run has decided on\n"
    "  --expunge             with --refilter: delete discarded mail, for good\n"
    "  --leave-tree          with --refilter: let mail leave a synchroniser's tree\n"
    "  --history             list the last refilters\n"
    "  --undo [RUN]          list what taking a refilter back would change\n"
    "  --apply               with --refilter or --undo: do it\n"
    "  --audit [FOLDER...]   show what each rule does to your stored mail\n"
    "  --against OLD         with --audit: list where an old script or rc file differs\n"
    "  --json                with --audit, --refilter, --history or -n: one object a line\n"
    "  --from-procmail FILE  print an rc file as Sieve\n"
    "  --portable            with --from-procmail: use only what Dovecot has too\n"
    "  --capabilities        list what scripts can require\n"
    "  -h, --help, --version\n"
    "\n"
    "A delivery exits 0 (done), 75 (try again) or 77 (rejected). See sieve-deliver(1).\n";

enum {
    OPTION_WORD = 1, /* what getopt returns for an argument that is no option */
    OPTION_TRACE = 512,
    OPTION_APPLY,
    OPTION_SET_FLAGS,
    OPTION_NEW,
    OPTION_EXPUNGE,
    OPTION_LEAVE_TREE,
    OPTION_PROCMAILRC,
    OPTION_PORTABLE,
    OPTION_AGAINST,
    OPTION_JSON,
    OPTION_VERBOSE
};

/* The short options that take no value. Those other than -h and -n are accepted and ignored. */
#define PLAIN_FLAGS "hnektY"

static void set_mode(struct options *options, enum mode mode)
{
    if (options->mode == MODE_DELIVER || mode == MODE_HELP ||
        (options->mode == MODE_DRY_RUN && mode == MODE_REFILTER))
        options->mode = mode;
    else if (options->mode != mode && options->mode != MODE_HELP &&
             !(options->mode == MODE_REFILTER && mode == MODE_DRY_RUN))
        options->fault =
            "give only one of --check, --dry-run, --refilter, --history, --undo, --audit and "
            "--from-procmail";
}

static enum mode mode_of(int option)
{
    return option == 'n' || option == OPTION_TRACE          ? MODE_DRY_RUN
           : option == 'h'                                  ? MODE_HELP
           : option >= MODE_CHECK && option <= MODE_VERSION ? (enum mode)option
                                                            : MODE_DELIVER;
}

/* Whether the text joined to an option letter looks like its value, not like the rest of a word. */
static bool is_likely_value(char letter, str value)
{
    if (letter == 'o')
        return str_has(value, "=") && settings_have_key(str_cut(&value, '='));
    if (str_has(value, "="))
        return false;
    if (is_one_of(letter, "scp"))
        return str_has(value, "/") || access(value.data, F_OK) == 0;
    return letter == 'm' ? to_lower(value.data[0]) != value.data[0] : str_has(value, "@");
}

/*
 * Whether an option that chooses a mode is more likely a typo on an MTA's command line, where it
 * would drop the mail: "-hostname" and "-name" as clusters of flags, or "--d" and "--from" as
 * abbreviations. `word` is the argument that holds the option.
 */
static bool is_typo_for_mode(int option, str word)
{
    if (str_starts(word, "--"))
        return str_cut(&word, '=').len < strlen(option == MODE_TRANSLATE ? "--from-" : "--dry");
    if (option == 'h')
        return word.len > 2;
    size_t end = 1;
    while (end < word.len && is_one_of(word.data[end], PLAIN_FLAGS))
        end++;
    const str value = str_skip(word, end + 1);
    return end > strlen("-nt") || (value.len && !is_likely_value(word.data[end], value));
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
    case OPTION_AGAINST:
        return &options->against;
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
    if (option == OPTION_WORD)
        options->words[options->word_count++] = optarg;
    else if (mode_of(option) != MODE_DELIVER && !is_typo_for_mode(option, str_from(written)))
        set_mode(options, mode_of(option));
    else if (option == ':')
        options->fault = arena_printf(&options->arena, "%s needs a value", written).data;
    else if (option == '?' && optopt > 0 && optopt < MODE_CHECK)
        options->fault = arena_printf(&options->arena, "unknown option -%c", optopt).data;
    else if (option == '?' || mode_of(option) != MODE_DELIVER)
        options->fault = arena_printf(&options->arena, "unknown option %s", written).data;
    options->request.traces |= option == OPTION_TRACE;
    options->refilter.applies |= option == OPTION_APPLY;
    options->refilter.sets_flags |= option == OPTION_SET_FLAGS;
    options->refilter.takes_only_new |= option == OPTION_NEW;
    options->refilter.expunges |= option == OPTION_EXPUNGE;
    options->refilter.may_leave_tree |= option == OPTION_LEAVE_TREE;
    options->is_verbose |= option == OPTION_VERBOSE;
    options->request.prints_json |= option == OPTION_JSON;
    options->is_portable |= option == OPTION_PORTABLE;
}

static void take_run_number(struct options *options)
{
    str word = str_from(options->words[0]);
    if (!str_cut_number(&word, &options->undone_run) || word.len || !options->undone_run)
        options->fault = "--undo takes the number of a run, as --history lists them";
    options->words++;
    options->word_count--;
}

/* Returns the name of a given option that has a meaning only for --refilter, or null. */
static const char *refilter_option(const struct refilter_options *refilter)
{
    return refilter->sets_flags       ? "--set-flags"
           : refilter->takes_only_new ? "--new"
           : refilter->expunges       ? "--expunge"
           : refilter->may_leave_tree ? "--leave-tree"
                                      : NULL;
}

static void check_combination(struct options *options, bool rehearses)
{
    const enum mode mode = options->mode;
    const bool takes_words = mode == MODE_CHECK || mode == MODE_AUDIT ||
                             (mode == MODE_DRY_RUN && !options->message_file);
    if (options->word_count && !takes_words && !options->fault)
        options->fault =
            arena_printf(&options->arena, "unexpected argument \"%s\"", options->words[0]).data;
    if (options->refilter.applies && ((mode != MODE_REFILTER && mode != MODE_UNDO) || rehearses))
        options->fault = "--apply goes with --refilter or --undo, and not with --dry-run";
    if (refilter_option(&options->refilter) && mode != MODE_REFILTER)
        options->fault = arena_printf(&options->arena, "%s goes with --refilter",
                                      refilter_option(&options->refilter))
                             .data;
    if (options->against && mode != MODE_AUDIT)
        options->fault = "--against goes with --audit";
    if (options->request.prints_json && ((mode != MODE_AUDIT && mode != MODE_REFILTER &&
                                          mode != MODE_HISTORY && mode != MODE_DRY_RUN) ||
                                         options->request.traces))
        options->fault = "--json goes with --audit, --refilter, --history or --dry-run";
    if (options->is_portable && mode != MODE_TRANSLATE)
        options->fault = "--portable goes with --from-procmail";
    if (options->rc_file && options->request.rules.script)
        options->fault = "give either a script or an rc file";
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
        {"new", no_argument, NULL, OPTION_NEW},
        {"expunge", no_argument, NULL, OPTION_EXPUNGE},
        {"leave-tree", no_argument, NULL, OPTION_LEAVE_TREE},
        {"history", no_argument, NULL, MODE_HISTORY},
        {"from-procmail", required_argument, NULL, MODE_TRANSLATE},
        {"undo", no_argument, NULL, MODE_UNDO},
        {"audit", no_argument, NULL, MODE_AUDIT},
        {"against", required_argument, NULL, OPTION_AGAINST},
        {"json", no_argument, NULL, OPTION_JSON},
        {"portable", no_argument, NULL, OPTION_PORTABLE},
        {"capabilities", no_argument, NULL, MODE_CAPABILITIES},
        {"help", no_argument, NULL, MODE_HELP},
        {"version", no_argument, NULL, MODE_VERSION},
        {0},
    };
    static const char letters[] = "-:f:a:r:m:d:p:s:c:o:" PLAIN_FLAGS;
    bool rehearses = false, has_mode_word = false;
    options->overrides = arena_alloc(&options->arena, (size_t)argc * sizeof(char *));
    options->words = arena_alloc(&options->arena, (size_t)argc * sizeof(char *));
    while (optind < argc) {
        const char *word = argv[optind];
        const int option = getopt_long(argc, argv, letters, long_options, NULL);
        if (option == -1)
            break;
        take_option(options, option, word);
        rehearses |= mode_of(option) == MODE_DRY_RUN;
        has_mode_word |= mode_of(option) != MODE_DELIVER && (word[1] == '-' || !word[2]);
    }
    while (optind < argc)
        options->words[options->word_count++] = argv[optind++];
    if (options->mode == MODE_UNDO && options->word_count)
        take_run_number(options);
    check_combination(options, rehearses);
    /* A faulty command line may be an MTA's. As a delivery, it defers the message. */
    if (options->fault && !has_mode_word)
        options->mode = MODE_DELIVER;
}

static void parse_procmail_options(struct options *options, int argc, char **argv)
{
    struct procmail_line *line = &options->procmail;
    procmail_line_read(line, argc, argv);
    options->mode = line->wants_help      ? MODE_HELP
                    : line->wants_version ? MODE_VERSION
                                          : MODE_DELIVER;
    options->request.envelope.sender = line->sender;
    options->request.rules.rc = &line->invocation;
    if (options->mode == MODE_DELIVER && !line->fault)
        options->user =
            line->recipients.count ? procmail_line_fork(line) : procmail_line_owner(line);
    options->fault = line->fault;
}

void options_read(struct options *options, int argc, char **argv)
{
    (argc && is_called_procmail(argv[0]) ? parse_procmail_options : parse_options)(options, argc,
                                                                                   argv);
}
