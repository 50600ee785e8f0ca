#include "system/settings.h"

#include "base/limits.h"
#include "base/scan.h"
#include "base/suggest.h"
#include "system/account.h"
#include "system/bsd.h"
#include "system/home_template.h"
#include "system/io.h"
#include "system/textfile.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

enum kind {
    TEXT,
    PATH,
    OPTIONAL_PATH,
    LOG_PATH,
    BOOLEAN,
    CHOICE,
    SECONDS,
    NUMBER,
    SIZE,
    HOME_TEMPLATE,
    SPECIAL_USE,
    SENDER
};

struct key {
    const char *name;
    size_t offset;
    enum kind kind;
    const char *initial;
    const char *choices; /* in the order of the enum */
};

#define FIELD(name) #name, offsetof(struct settings, name)
#define SCANNER(scanner, name)                                                                     \
#scanner "_" #name, offsetof(struct settings, scanner) + offsetof(struct custom_scanner, name)
#define NO_BREAK_SPACE "\xc2\xa0"
#define STATE_DIR ".local/state/sieve-deliver"
#define CONFIG_DIR ".config/sieve-deliver"

static const struct key keys[] = {
    {"home", offsetof(struct settings, home_template), HOME_TEMPLATE, "", NULL},
    {FIELD(maildir), PATH, "Maildir", NULL},
    {FIELD(inbox), OPTIONAL_PATH, "", NULL},
    {FIELD(script), PATH, ".sieve", NULL},
    {FIELD(script_default), OPTIONAL_PATH, "", NULL},
    {FIELD(script_before), OPTIONAL_PATH, "", NULL},
    {FIELD(script_after), OPTIONAL_PATH, "", NULL},
    {FIELD(include_dir), PATH, "sieve", NULL},
    {FIELD(global_dir), PATH, "/etc/sieve-deliver", NULL},
    {FIELD(list_dir), PATH, CONFIG_DIR "/lists", NULL},
    {FIELD(layout), CHOICE, "maildir++", "maildir++ fs"},
    {FIELD(folder_encoding), CHOICE, "utf-7", "utf-7 utf-8"},
    {FIELD(folder_separator), CHOICE, "/.", "/. /"},
    {FIELD(attachment_text), BOOLEAN, "no", NULL},
    {FIELD(create_folders), BOOLEAN, "yes", NULL},
    {FIELD(quota), SIZE, "", NULL},
    {FIELD(compress), BOOLEAN, "no", NULL},
    {FIELD(special_use), SPECIAL_USE,
     "\\Archive:Archive, \\Drafts:Drafts, \\Junk:Junk|Spam, \\Sent:Sent|Sent Messages, "
     "\\Trash:Trash",
     NULL},
    {FIELD(recipient_delimiter), TEXT, "+", NULL},
    {FIELD(sendmail), PATH, "/usr/sbin/sendmail", NULL},
    {FIELD(redirect_sender), SENDER, "original", "original recipient null"},
    {FIELD(vacation_sender), SENDER, "null", "null recipient"},
    {FIELD(reject), CHOICE, "exit", "exit mail"},
    {FIELD(sandbox), CHOICE, "auto", "auto yes no"},
    {FIELD(script_paths), CHOICE, "any", "any home"},
    {FIELD(program_path), TEXT, NULL, NULL},
    {FIELD(program_timeout), SECONDS, NULL, NULL},
    {FIELD(spam_scanner), CHOICE, "none", "none spamassassin amavis rspamd bogofilter"},
    {SCANNER(spam, header), TEXT, "", NULL},
    {SCANNER(spam, regex), TEXT, "", NULL},
    {SCANNER(spam, max), NUMBER, NULL, NULL},
    {FIELD(virus_scanner), CHOICE, "none", "none clamav amavis rspamd"},
    {SCANNER(virus, header), TEXT, "", NULL},
    {SCANNER(virus, regex), TEXT, "", NULL},
    {SCANNER(virus, max), NUMBER, NULL, NULL},
    {FIELD(log), LOG_PATH, "yes", NULL},
    {FIELD(error_notice), BOOLEAN, "yes", NULL},
};

/* Families of keys of the form FAMILY.NAME. Each NAME must contain `required_text`. */
static const struct family {
    const char *name;
    size_t offset;
    const char *required_text, *example;
} families[] = {
    {FIELD(convert), "/", "convert.application/pdf"},
    {FIELD(mailboxid), "", "mailboxid.F6352ae03"},
    {FIELD(metadata), "./", "metadata.INBOX./private/comment"},
    {FIELD(servermetadata), "/", "servermetadata./shared/admin"},
};

bool find_executable(char *path, const char *home, const char *directories, const char *name)
{
    struct arena arena = {0};
    bool found = false;
    for (str rest = str_from(directories); rest.len && !found;) {
        const str directory = str_trim(str_cut(&rest, ':'));
        found = directory.len &&
                PATH_OF(path, resolve_path(&arena, home, home, directory).data, "/", name) &&
                access(path, X_OK) == 0 && !is_directory(path);
    }
    arena_free(&arena);
    return found;
}

bool settings_find_program(const struct settings *settings, const char *name, char *path)
{
    return find_executable(path, settings->home, settings->program_path, name);
}

PRINTF_LIKE(4)
static void add_problem(struct settings *settings, bool is_error, const char *place,
                        const char *format, ...)
{
    struct settings_problem **link = &settings->problems;
    while (*link)
        link = &(*link)->next;
    va_list args;
    va_start(args, format);
    const char *text = arena_vprintf(&settings->arena, format, args).data;
    va_end(args);
    *link = NEW(&settings->arena, struct settings_problem);
    **link = (struct settings_problem){NULL, is_error, place, text};
    settings->has_errors |= is_error;
}

static bool choose(str value, const char *choices, unsigned *choice)
{
    str rest = str_from(choices);
    for (unsigned i = 0; rest.len; i++) {
        if (str_equal_nocase(str_cut_word(&rest), value)) {
            *choice = i;
            return true;
        }
    }
    return false;
}

static bool is_special_use_map(str value)
{
    while (value.len) {
        str entry = str_trim(str_cut(&value, ','));
        if (!str_starts(str_cut(&entry, ':'), "\\") || !str_trim(entry).len)
            return false;
    }
    return true;
}

static bool is_address_char(char c)
{
    return !is_one_of(c, " <>()@,;:\\\"");
}

static bool is_bare_address(str value)
{
    const str local = str_cut(&value, '@');
    return local.len && value.len && str_all(local, is_address_char) &&
           str_all(value, is_address_char);
}

/* The units are powers of 1,024, and may be spelled as in Dovecot: "1G", "1 GB" or "1GiB". */
static bool parse_size(str value, int64_t *bytes)
{
    static const char *const units[] = {"B", "K KB KiB", "M MB MiB", "G GB GiB", "T TB TiB"};
    uint64_t number = 0;
    *bytes = -1;
    if (!str_cut_number(&value, &number))
        return !value.len;
    const str unit = value.len ? str_trim(value) : STR("B");
    for (unsigned power = 0; power < COUNT_OF(units); power++) {
        if (str_in(unit, units[power]) && number <= LIMIT_QUOTA_BYTES >> 10 * power) {
            *bytes = (int64_t)(number << 10 * power);
            return true;
        }
    }
    return false;
}

static bool is_path(enum kind kind)
{
    return kind == PATH || kind == OPTIONAL_PATH || kind == LOG_PATH;
}

static const char *path_value(struct settings *settings, enum kind kind, str value)
{
    if (kind == LOG_PATH && str_in(value, "yes no"))
        value = str_is(value, "yes") ? STR(STATE_DIR "/log") : STR("");
    if (settings->virtual_user)
        value =
            home_template_expand(value, settings->virtual_user, settings->home, &settings->arena);
    return value.len ? resolve_path(&settings->arena, settings->home, settings->home, value).data
                     : "";
}

/*
 * Parses `value` into the key's field. `value` must end in NUL and live as long as the settings.
 * Returns null if the value is good, or else a description of what was expected.
 */
static const char *store(struct settings *settings, const struct key *key, str value)
{
    void *field = (char *)settings + key->offset;
    const char *fault = NULL;
    char *end = NULL;
    switch (key->kind) {
    case SPECIAL_USE:
    case TEXT:
        *(const char **)field = value.data;
        return key->kind == TEXT || is_special_use_map(value)
                   ? NULL
                   : "a list like \\Junk:Spam, \\Trash:Bin";
    case PATH:
    case OPTIONAL_PATH:
    case LOG_PATH:
        *(const char **)field = path_value(settings, key->kind, value);
        if (settings->virtual_user && !home_template_is_valid(value, true))
            return "a path with %u, %n, %d or %h, and no other %";
        return value.len || key->kind != PATH ? NULL : "a path";
    case BOOLEAN:
        *(bool *)field = str_is(value, "yes");
        return str_in(value, "yes no") ? NULL : "yes or no";
    case CHOICE:
        return choose(value, key->choices, field)
                   ? NULL
                   : arena_printf(&settings->arena, "one of: %s", key->choices).data;
    case SENDER:
        *(const char **)field = value.data;
        return str_in(value, key->choices) || is_bare_address(value)
                   ? NULL
                   : arena_printf(&settings->arena,
                                  "an address like name@example.org, or one of: %s", key->choices)
                         .data;
    case SECONDS:
        *(unsigned *)field = (unsigned)strtonum(value.data, 1, 200, &fault);
        return fault ? "a number of seconds from 1 to 200" : NULL;
    case SIZE:
        return parse_size(value, field) ? NULL : "a number of bytes, or one like 500M or 2G";
    case HOME_TEMPLATE:
        *(const char **)field = value.data;
        return home_template_is_valid(value, false) ? NULL
                                                    : "a path with %u, %n or %d, and no other %";
    case NUMBER:
        *(double *)field = strtod(value.data, &end);
        return !*end && isfinite(*(double *)field) && *(double *)field > 0 ? NULL
                                                                           : "a number above 0";
    }
    return NULL;
}

/* A value may be quoted; otherwise a "#" after white space starts a comment. */
static str bare_value(str text)
{
    const str value = str_trim(text);
    if (is_one_of(str_at(value, 0), "\"'")) {
        str rest = str_skip(value, 1);
        const bool closed = str_find(rest, value.data[0]) < rest.len;
        const str quoted = str_cut(&rest, value.data[0]);
        if (closed && (!str_trim(rest).len || str_starts(str_trim(rest), "#")))
            return quoted;
    }
    for (size_t i = 1; i < text.len; i++)
        if (text.data[i] == '#' && is_blank(text.data[i - 1]))
            return str_trim(str_head(text, i));
    return value;
}

/* Assigns a key of the form FAMILY.NAME. Returns false if the key belongs to no family. */
static bool assign_member(struct settings *settings, const char *place, str key, str value)
{
    const str family_name = str_cut(&key, '.');
    const struct family *family = families;
    while (family < families + COUNT_OF(families) && !str_is(family_name, family->name))
        family++;
    if (family == families + COUNT_OF(families))
        return false;
    if (!value.data || !key.len || !str_has(key, family->required_text) ||
        str_any(value, is_control)) {
        add_problem(settings, true, place, "write this like \"%s = value\"", family->example);
        return true;
    }
    struct setting_member **first = (void *)((char *)settings + family->offset),
                          *member = NEW(&settings->arena, struct setting_member);
    *member = (struct setting_member){*first, arena_copy(&settings->arena, key),
                                      arena_copy(&settings->arena, value).data};
    *first = member;
    return true;
}

bool settings_have_key(str name)
{
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (str_is(name, keys[i].name))
            return true;
    return false;
}

static void assign(struct settings *settings, const char *place, str line)
{
    const bool has_value = str_has(line, "=");
    const str written = str_trim(str_cut(&line, '='));
    if (assign_member(settings, place, written, has_value ? bare_value(line) : STR_NONE))
        return;
    str rest = written;
    struct suggestion near = {.unknown = has_value ? written : str_cut_word(&rest)};
    if (str_ends(near.unknown, ":"))
        near.unknown.len--;
    for (const struct key *key = keys; key < keys + COUNT_OF(keys); key++) {
        if (!str_is(near.unknown, key->name))
            continue;
        const str value = arena_copy(&settings->arena, bare_value(line));
        const char *expected = str_any(value, is_control) ? "text without control characters"
                                                          : store(settings, key, value);
        if (!is_valid_utf8(value))
            add_problem(settings, false, place, "the value of %s is not UTF-8", key->name);
        if (is_path(key->kind) && home_template_has_variable(value) && !settings->virtual_user &&
            !*settings->home_template)
            add_problem(
                settings, false, place,
                "the %% in %s is plain text, except for virtual users; the home directory is ~",
                key->name);
        if (str_starts(value, NO_BREAK_SPACE) || str_ends(value, NO_BREAK_SPACE))
            expected = "ordinary spaces around it, not no-break ones";
        if (!has_value)
            add_problem(settings, true, place, "write this as \"%s = value\"", key->name);
        else if (expected)
            add_problem(settings, true, place, "bad value \"%s\" for %s: expected %s", value.data,
                        key->name, expected);
        return;
    }
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        suggestion_consider(&near, keys[i].name);
    add_problem(settings, false, place, "unknown setting \"%.*s\"%s", STR_ARG(near.unknown),
                suggestion_text(&near, "", &settings->arena));
}

void settings_init(struct settings *settings, const char *home)
{
    *settings = (struct settings){.program_timeout = 30};
    settings->home = arena_copy(&settings->arena, str_from(home)).data;
    settings->state_dir = path_value(settings, PATH, STR(STATE_DIR));
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (keys[i].initial)
            (void)store(settings, &keys[i], str_from(keys[i].initial));
}

void settings_init_virtual(struct settings *settings, const char *home, const char *address)
{
    settings_init(settings, home);
    settings->virtual_user = arena_copy(&settings->arena, str_from(address)).data;
    settings->script_paths = PATHS_HOME;
}

/*
 * Root delivers for a virtual user without changing user, so it must not read settings that others
 * could have written.
 */
static const char *read_settings(const struct settings *settings, const char *path,
                                 struct buf *file, bool *is_missing)
{
    if (settings->virtual_user && geteuid() == 0)
        return textfile_read_rules(path, true, file, is_missing);
    const int error = read_file(path, LIMIT_SCRIPT_BYTES, file);
    *is_missing = error == ENOENT || error == ENOTDIR;
    return error ? strerror(error) : NULL;
}

static void load_file(struct settings *settings, const char *path, bool required)
{
    struct buf file = {0};
    bool is_missing;
    const char *fault = read_settings(settings, path, &file, &is_missing);
    if (fault && (required || !is_missing))
        add_problem(settings, true, path, "cannot read the settings: %s", fault);
    str rest = fault ? STR("") : textfile_decode(&file);
    for (unsigned number = 1; rest.len; number++) {
        const str line = str_trim(str_cut_line(&rest));
        if (line.len && line.data[0] != '#')
            assign(settings, arena_printf(&settings->arena, "%s:%u:1", path, number).data, line);
    }
    buf_free(&file);
}

void settings_load(struct settings *settings, const char *only)
{
    load_file(settings, only ? only : "/etc/sieve-deliver.conf", only != NULL);
    if (only || settings->virtual_user)
        return;
    const char *own = path_value(settings, PATH, STR(CONFIG_DIR "/config")),
               *site_template = settings->home_template;
    load_file(settings, own, false);
    if (settings->home_template != site_template)
        add_problem(settings, false, own, "home counts only in the site's settings, -c and -o");
}

void settings_override(struct settings *settings, const char *assignment)
{
    assign(settings, "-o", str_from(assignment));
}

void settings_finish(struct settings *settings)
{
    str maildir = str_from(settings->maildir);
    while (maildir.len > 1 && str_ends(maildir, "/"))
        maildir.len--;
    settings->maildir = arena_copy(&settings->arena, maildir).data;
    settings->has_own_inbox = *settings->inbox;
    if (!settings->has_own_inbox)
        settings->inbox =
            resolve_path(&settings->arena, settings->home, settings->maildir, STR("")).data;
    /* The default path has a shell on it, with which a script could get around script_paths. */
    if (!settings->program_path)
        settings->program_path =
            settings->script_paths == PATHS_HOME ? "" : "~/" CONFIG_DIR "/bin:" ACCOUNT_PATH;
    if (*settings->spam.header && !(settings->spam.max > 0))
        add_problem(settings, true, "settings", "spam_header needs spam_max");
    if (*settings->virus.header && !(settings->virus.max > 0) && !*settings->virus.regex)
        add_problem(settings, true, "settings", "virus_header needs virus_regex or virus_max");
}

str settings_special_use(const struct settings *settings, str attribute)
{
    for (str rest = str_from(settings->special_use); rest.len;) {
        str entry = str_cut(&rest, ',');
        if (str_equal_nocase(str_trim(str_cut(&entry, ':')), attribute))
            return str_trim(entry);
    }
    return STR("");
}

bool settings_forbid(const struct settings *settings, const char *path)
{
    return settings->script_paths == PATHS_HOME && strcmp(path, "/dev/null") != 0 &&
           strcmp(path, settings->inbox) != 0 && path_escapes_directory(path, settings->home);
}
