/* The language, described as data. One checker and one interpreter read these descriptions. */
#ifndef SIEVE_LANGUAGE_H
#define SIEVE_LANGUAGE_H

#include "base/buf.h"
#include "sieve/script.h"

struct action;
struct address;
struct checker;
struct field;
struct header;
struct matcher;
struct run;

/* A kind of value that a command or a tag takes. */
struct parameter {
    enum value_type type;
    const char *what; /* such as "a folder name" */
    /* Returns why a string is wrong, or null. Strings with variables are judged when expanded. */
    const char *(*fault)(str value);
    /* Looks further at a string without variables. */
    void (*check)(struct checker *checker, str value, uint32_t offset);
    bool is_optional;
    bool is_constant; /* variables are not allowed */
    bool is_keys;     /* the command takes a match type and a comparator, which apply to this */
};

enum command_use { USE_COMMAND, USE_TEST, USE_EITHER };
enum test_count { NO_TEST, ONE_TEST, TEST_LIST };
enum { MOST_PARAMETERS = 3 };

struct command {
    const char *name;
    enum command_use use;
    const struct parameter *parameters[MOST_PARAMETERS];
    enum test_count tests;
    bool has_block;
    bool ends_block; /* what follows it cannot run */
    /* Optional. Called when the arguments are known to fit the description. */
    void (*check)(struct checker *checker, struct node *node);
    void (*run)(struct run *run, const struct node *node);
    bool (*test)(struct run *run, const struct node *node);
};

/* A command takes at most one tag of each group. */
enum tag_group {
    GROUP_NONE,
    GROUP_CHOICE, /* alternatives that only the command itself knows of */
    GROUP_COMPARATOR,
    GROUP_MATCH_TYPE,
    GROUP_ADDRESS_PART,
    GROUP_FIELD_VIEW,
    /* Modifiers of variables, in the order in which they apply. */
    GROUP_CASE,
    GROUP_FIRST_CASE,
    GROUP_QUOTING,
    GROUP_ENCODING,
    GROUP_LENGTH,
};

struct tag {
    const char *name;
    const char *on; /* the commands that take it; null for all that have keys */
    enum tag_group group;
    const struct parameter *value;
    const char *needs_tag;
    /* Optional. Adds the tag's meaning to the action that its command makes. */
    void (*apply)(struct run *run, const struct argument *argument, struct action *action);
    union { /* by group */
        const struct match_type *match_type;
        str (*address_part)(const struct run *run, const struct address *address);
        void (*field_view)(struct matcher *matcher, const struct argument *argument,
                           const struct field *field);
        void (*modify)(struct buf *out, str value);
        /* For redirect's GROUP_CHOICE: the addresses that its argument stands for. */
        struct str_list (*recipients)(struct run *run, const struct argument *argument);
    };
};

/* Values for `on` that several extensions share. */
#define TAKES_MODIFIERS "set extracttext"
#define TAKES_FCC "vacation notify"

struct extension {
    const char *name;               /* the capability; null for the base language */
    const char *implies;            /* capabilities that come with it */
    bool changes_syntax;            /* so ihave cannot enable it */
    const struct command *commands; /* each list ends with an entry without a name */
    const struct tag *tags;
    /* Optional. Rewrites each string of a script that requires the extension. */
    str (*decode_string)(struct script *script, str text, uint32_t offset);
};

struct argument *node_group(const struct node *node, enum tag_group group);

#endif
