/* The language, described as data. One checker and one interpreter read these descriptions. */
#ifndef SIEVE_LANGUAGE_H
#define SIEVE_LANGUAGE_H

#include "base/buf.h"
#include "match/comparator.h"
#include "sieve/needs.h"
#include "sieve/script.h"
#include "system/settings.h"

struct action;
struct address;
struct call;
struct checker;
struct destination;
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
    /* Optional. Makes further checks of a string without variables, and reports on its own. */
    void (*check)(struct checker *checker, str value, uint32_t offset);
    /*
     * Optional. Returns a substitute for a value that fails `fault` because of text from the
     * message. Without this function, the command is skipped or the test is false.
     */
    str (*repair)(str value, struct arena *arena);
    bool is_optional;
    /*
     * The value names a folder, a file or a recipient, so invisible characters are dropped from
     * text of the message that is expanded into it.
     */
    bool is_name;
    bool is_constant; /* variables are not allowed */
    /* the value is the test's keys, so the test takes a match type and a comparator */
    bool is_keys;
};

enum command_use { USE_COMMAND, USE_TEST, USE_EITHER };
enum test_count { NO_TEST, ONE_TEST, TEST_LIST };
enum { MOST_PARAMETERS = 3 };

struct command {
    const char *name;
    enum command_use use;
    const struct parameter *parameters[MOST_PARAMETERS];
    uint8_t tests; /* an enum test_count */
    bool has_block;
    bool ends_block;           /* commands after it in the same block can never run */
    bool takes_late_tags;      /* a tag may follow the keys */
    bool shares_name;          /* another extension has a command of the same name */
    uint8_t uses;              /* bits of `enum use`, from needs.h */
    const char *borrowed_tags; /* names of tags that it takes although their `on` omits it */
    /* Optional. Called when the arguments are known to fit the description. */
    void (*check)(struct checker *checker, struct node *node);
    void (*run)(struct run *run, const struct node *node);
    bool (*test)(struct run *run, const struct node *node);
};

/* How a match type reads its keys, for tests that stream their values instead of offering them. */
enum key_syntax { KEYS_WHOLE, KEYS_SUBSTRING, KEYS_WILDCARDS, KEYS_REGEX };

struct match_type {
    const char *name;
    /* Returns whether the value matches the matcher's key at index `key`. */
    bool (*compare)(struct matcher *matcher, str value, size_t key);
    bool counts; /* the number of values is compared, not the values */
    bool orders; /* compares by order (:value), so even a value unlike the key may match */
    /* the header test also offers each address in a field, besides its text */
    bool takes_addresses;
    enum key_syntax syntax;
    /* Optional. */
    void (*check)(struct checker *checker, struct node *node, const struct argument *keys);
    void (*begin)(struct matcher *matcher);
    void (*end)(struct matcher *matcher);
};

/* A command takes at most one tag of each group. */
enum tag_group {
    GROUP_NONE,
    GROUP_CHOICE, /* alternatives that only the command itself knows of */
    GROUP_COMPARATOR,
    GROUP_MATCH_TYPE,
    GROUP_ADDRESS_PART,
    GROUP_FIELD_VIEW,
    GROUP_MEASURE,
    GROUP_FOLDER_LOOKUP, /* ways to choose a folder other than by its name */
    /* Modifiers of variables, in the order in which they apply. */
    GROUP_CASE,
    GROUP_FIRST_CASE,
    GROUP_QUOTING,
    GROUP_ENCODING,
    GROUP_LENGTH,
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): tables fill it in this order */
struct tag {
    const char *name;
    const char *on; /* names of the commands that take it; null for all that have keys */
    enum tag_group group;
    const struct parameter *value;
    const char *needs_tag; /* the name of a tag that must be given too, or null */
    bool wants_bytes;      /* with this tag, the command's strings match or become undecoded mail */
    /* Optional. Called when the command's arguments are known to fit. */
    void (*check)(struct checker *checker, const struct node *node);
    /* Optional. Adds the tag's meaning to the action that its command makes. */
    void (*apply)(struct run *run, const struct argument *argument, struct action *action);
    union { /* which member is used depends on `group` */
        const struct match_type *match_type;
        str (*address_part)(const struct run *run, const struct address *address);
        void (*field_view)(struct matcher *matcher, const struct argument *argument,
                           const struct header *header, const struct field *field);
        uint64_t (*measure)(struct run *run);
        void (*modify)(struct buf *out, str value);
        /* For redirect's GROUP_CHOICE: the addresses that its argument stands for. */
        struct str_list (*recipients)(struct run *run, const struct argument *argument);
    };
};

/* Values for `on` that several extensions share. */
#define TAKES_MODIFIERS "set extracttext"
#define TAKES_FCC "vacation notify"

/* What the core does differently for a script that has a capability. */
enum trait {
    TRAIT_BUILT_IN = 1, /* it needs no require */
    TRAIT_VARIABLES = 2,
    TRAIT_GLOBAL_VARIABLES = 4,
    TRAIT_BYTE_STRINGS = 8, /* strings are meant for raw mail, and need not be UTF-8 */
};

/* One capability. All but its name is optional. */
struct extension {
    const char *name;                /* null for the base language */
    const struct extension *implies; /* a capability that requiring this one also enables */
    const struct extension *sibling; /* the next capability of the same registry row */
    unsigned traits;
    bool changes_syntax;            /* it changes how strings are read, so ihave cannot enable it */
    const struct command *commands; /* each list ends with an entry without a name */
    const struct tag *tags;
    const struct match_type *default_match_type;

    /* The size and destructor of its state; see run_state, script_state and library_state. */
    struct data_key run_state, script_state, library_state;

    /* Rewrites each string of a script that requires the extension. */
    str (*decode_string)(struct script *script, str text, uint32_t offset);

    /* The remaining hooks are called whether or not a script requires the extension. */
    const char *(*settings_fault)(const struct settings *settings, struct arena *arena);
    /* Sets the defaults of a store, before its tags apply. */
    void (*prepare_store)(struct run *run, struct destination *destination);
    /* Called when one script's keep becomes the implicit keep of the next script. */
    void (*resume_keep)(struct run *run, const struct destination *destination);
    /* Called when a script has ended without an error. */
    void (*finish)(struct run *run);
    /* Changes how a command starts a program. */
    void (*prepare_call)(struct run *run, const struct node *node, struct call *call);
};

/* Returns the extension's state for this script, which starts out zeroed. */
static inline void *script_state(struct script *script, const struct extension *owner)
{
    return keyed_data_get(&script->states, &owner->script_state);
}

/* Returns the node's tag of this group, or null. */
struct argument *node_group(const struct node *node, enum tag_group group);

#endif
