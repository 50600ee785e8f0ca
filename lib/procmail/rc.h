/* The syntax of procmailrc(5), for the interpreter and the translator. Nothing is expanded here. */
#ifndef PROCMAIL_RC_H
#define PROCMAIL_RC_H

#include "system/settings.h"

#define PROCMAIL_VERSION "3.22"
#define SHELL_SPECIALS "&|<>~;?*[" /* a command with one of these gets a shell */
#define PATTERN_SPECIALS "(|)*?+.^$[\\"
/* The translator puts the name of a Sieve variable between these, and refuses a file with them. */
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

/* What follows ":0". */
struct recipe_head {
    str flags;
    str lock;    /* STR_NONE for no lock, empty for one named after the action */
    str skipped; /* from an unknown flag on */
};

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
    struct item_notes *notes; /* the translator's */
};

/* `*text` must outlive the items. It is replaced by one with LF line ends, if it has others. */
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
/* Unlike str_in, this heeds case. */
bool is_name_among(str name, const char *names);
/* For an action `NAME=| command`, the name; else an empty one. */
str captured_name(str action);

/* Whether a shell would do more with the line than split it, expand variables and read "~". */
bool needs_shell_beyond_home(str line);
/* A forward as a line for the shell. The recipients follow. */
#define FORWARD_COMMAND "\"$SENDMAIL\" $SENDMAILFLAGS"
/* For the words of `formail -D SIZE CACHE`, the cache; else STR_NONE. */
str duplicate_cache(struct str_list words);

/* The variables that start the same for every user. The last has no name. */
extern const struct rc_preset {
    const char *name, *value;
} rc_presets[];
/* What ORGMAIL starts as. */
str system_mailbox(const struct settings *settings, struct arena *arena);

#endif
