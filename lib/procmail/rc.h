/* The syntax of procmailrc(5), for the interpreter and the translator. Nothing is expanded here. */
#ifndef PROCMAIL_RC_H
#define PROCMAIL_RC_H

#include "system/settings.h"

#define PROCMAIL_VERSION "3.22"
#define SHELL_SPECIALS "&|<>~;?*[" /* a command with one of these gets a shell */
#define PATTERN_SPECIALS "(|)*?+.^$[\\"
/*
 * In the translator's texts, these two bytes enclose the name of a Sieve variable. The translator
 * refuses an rc file that contains them.
 */
#define REFERENCE_START "\x01"
#define REFERENCE_END "\x02"

enum rc_section { SECTION_HEADER = 1, SECTION_BODY = 2, SECTION_WHOLE = 3 };

enum item_kind {
    ITEM_EMPTY_LINE,
    ITEM_COMMENT,
    ITEM_ASSIGNMENT,
    ITEM_RECIPE,
    ITEM_SKIPPED,   /* text that procmail passes over */
    ITEM_NO_ACTION, /* a recipe that procmail tests, and then passes over */
    ITEM_MISREAD,   /* a warning that procmail will not read what follows as it was meant */
    ITEM_FAULT,     /* the file cannot be used */
};

struct condition {
    struct condition *next;
    unsigned line;
    str text; /* for rc_condition_read; continued lines are not joined yet */
};

/* The flags and the lock file that follow ":0" on a recipe's first line. */
struct recipe_head {
    str flags;
    str lock;    /* STR_NONE for no lock, empty for one named after the action */
    str skipped; /* the text from the first unknown flag on, which procmail ignores */
};

/* One element of an rc file, such as a recipe, an assignment or a comment. */
struct item {
    struct item *next;
    enum item_kind kind;
    unsigned line, action_line;
    bool has_block;
    const char *file;
    str name; /* of the variable */
    str text; /* the comment, the fault, the action, or the value; STR_NONE unsets */
    str head; /* for recipe_head_read, after expansion */
    struct condition *conditions;
    struct item *block;
    struct item_notes *notes; /* used only by the translator */
};

/*
 * Parses an rc file. Errors become items, and `file` is only the name to report. `*text` must
 * outlive the items. If it has CRLF line ends, it is replaced by a copy with LF.
 */
struct item *rc_parse(const char *file, str *text, struct arena *arena);
struct recipe_head recipe_head_read(str text);

static inline bool has_flag(str flags, char flag)
{
    for (size_t i = 0; i < flags.len; i++)
        if (flags.data[i] == flag)
            return true;
    return false;
}

/* Whether the flag makes a recipe depend on those before it. */
static inline bool is_chain_flag(char flag)
{
    return is_one_of(flag, "AaEe");
}

/* The length of a leading variable name. */
size_t name_length(str text);
/* Whether the text means the same after expansion, but for being split into words. */
bool is_literal_text(str text);
/* Whether `name` is one of the blank-separated `names`. Unlike str_in, this heeds case. */
bool is_name_among(str name, const char *names);
/* Returns the NAME of an action `NAME=| command`, or an empty string for other actions. */
str captured_name(str action);

/* Whether a shell would do more with the line than split it, expand variables and read "~". */
bool needs_shell_beyond_home(str line);
/* The shell command that forwards a message. The recipients are appended to it. */
#define FORWARD_COMMAND "\"$SENDMAIL\" $SENDMAILFLAGS"
/* Returns the CACHE of the command `formail -D SIZE CACHE`, or STR_NONE for other commands. */
str duplicate_cache(struct str_list words);

/* The variables that start with the same value for every user. A null name ends the array. */
extern const struct rc_preset {
    const char *name, *value;
} rc_presets[];
/* Returns the initial value of ORGMAIL. */
str system_mailbox(const struct settings *settings, struct arena *arena);

#endif
