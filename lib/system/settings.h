/* The settings: defaults, then the files, then -o. The manual describes each key. */
#ifndef SYSTEM_SETTINGS_H
#define SYSTEM_SETTINGS_H

#include "base/buf.h"
#include "system/paths.h"

enum layout { LAYOUT_MAILDIRPP, LAYOUT_FS };
enum folder_encoding { FOLDER_UTF7, FOLDER_UTF8 };
enum folder_separator { SEPARATOR_SLASH_OR_DOT, SEPARATOR_SLASH };
enum reject_method { REJECT_BY_EXIT, REJECT_BY_MAIL };
enum sandbox_use { SANDBOX_AUTO, SANDBOX_YES, SANDBOX_NO };
enum script_paths { PATHS_ANY, PATHS_HOME };
enum spam_scanner { SPAM_NONE, SPAM_SPAMASSASSIN, SPAM_AMAVIS, SPAM_RSPAMD, SPAM_BOGOFILTER };
enum virus_scanner { VIRUS_NONE, VIRUS_CLAMAV, VIRUS_AMAVIS, VIRUS_RSPAMD };

/* A spam or virus scanner that the user describes with the keys spam_header, spam_max and so on. */
struct custom_scanner {
    const char *header, *regex;
    double max;
};

/* One setting from a family of keys with a common prefix, such as convert.TYPE/SUBTYPE. */
struct setting_member {
    struct setting_member *next;
    str name; /* after the family's dot */
    const char *value;
};

/* An error or a warning about the settings. `place` says where, as in "FILE:LINE:1" or "-o". */
struct settings_problem {
    struct settings_problem *next;
    bool is_error;
    const char *place, *text;
};

/* After settings_finish, only `virtual_user` can be a null string. An empty path means "none". */
struct settings {
    const char *home, *state_dir;
    const char *home_template; /* the key "home" */
    const char *maildir;
    const char *inbox; /* a Maildir if it ends in a slash, else an mbox */
    const char *script, *script_default, *script_before, *script_after;
    const char *include_dir, *global_dir, *list_dir;
    const char *sendmail, *program_path, *log;
    const char *recipient_delimiter, *special_use;
    const char *redirect_sender, *vacation_sender; /* a word or an address */
    /* Each of these holds a value of the matching enum above. */
    unsigned layout, folder_encoding, folder_separator, reject, spam_scanner, virus_scanner;
    unsigned sandbox, script_paths;
    unsigned program_timeout;
    int64_t quota; /* in bytes; 0 for no limit, and -1 to use the limit in maildirsize */
    bool create_folders, compress, error_notice, attachment_text;
    struct custom_scanner spam, virus;
    struct setting_member *metadata, *servermetadata, *convert, *mailboxid; /* the latest first */

    struct settings_problem *problems;
    bool has_errors, has_own_inbox; /* `has_own_inbox`: the key "inbox" was set */
    const char *virtual_user; /* the address, for a home that comes from the key "home"; or null */
    struct arena arena;
};

/* Sets the defaults. The functions that read settings add what is wrong to `problems`. */
void settings_init(struct settings *settings, const char *home);
/*
 * Like settings_init, for a virtual user, who has no settings file of their own. The default of
 * script_paths is then "home".
 */
void settings_init_virtual(struct settings *settings, const char *home, const char *address);
/* Reads `only`, which must exist, or if that is null the system's and the user's file. */
void settings_load(struct settings *settings, const char *only);
bool settings_have_key(str name);
/* Applies the "key=value" of an -o option. */
void settings_override(struct settings *settings, const char *assignment);
/* Fills in the defaults and makes the checks that depend on several keys. Call it last. */
void settings_finish(struct settings *settings);
/* Finds a program in a colon-separated list of directories. `path` has PATH_MAX bytes. */
bool find_executable(char *path, const char *home, const char *directories, const char *name);
/* Like find_executable, in the directories of the setting program_path. */
bool settings_find_program(const struct settings *settings, const char *name, char *path);
/* The folders that have a special use such as \Junk, separated by "|". */
str settings_special_use(const struct settings *settings, str attribute);
/* Whether the setting script_paths forbids scripts this path. FORBIDDEN_PATH is the fault. */
bool settings_forbid(const struct settings *settings, const char *path);
#define FORBIDDEN_PATH "it leads out of the home directory, and script_paths is home"

#endif
