/* A script: its source, its syntax tree, and what was found wrong with it. */
#ifndef SIEVE_SCRIPT_H
#define SIEVE_SCRIPT_H

#include "base/keyed_data.h"
#include "base/memory.h"
#include "base/names.h"
#include "sieve/capabilities.h"

enum value_type { VALUE_NONE, VALUE_NUMBER, VALUE_STRING, VALUE_LIST, VALUE_TAG };

/* Once checked, a tag and its value are one argument. Offsets count bytes of the source. */
struct argument {
    struct argument *next;
    const struct tag *tag;
    const struct parameter *parameter;
    union {
        uint64_t number;
        str string; /* for VALUE_TAG, the name */
        struct {
            str *items;
            uint32_t *offsets;
        } list;
    };
    uint32_t offset, count;
    uint8_t type;     /* an enum value_type */
    uint8_t position; /* among the command's parameters, if there is no tag */
    bool has_variables;
};

/*
 * Checks that an ihave test has put off until the node runs: `capabilities` must be enabled by
 * then, and `error`, unless it is null, fails the run.
 */
struct guard {
    struct capabilities capabilities;
    const char *error;
};

/* A command or a test. */
struct node {
    const struct command *command; /* null if the name is unknown */
    const struct extension *owner; /* the extension that defines the command */
    struct argument *arguments;
    struct node *tests, *block, *next;
    struct guard *guard;
    /* Data that the `check` hooks of the command and of the match type leave for run time. */
    void *prepared, *prepared_keys;
    uint32_t offset;
    bool has_block, has_test_list;
    bool is_broken; /* by a syntax error, which is already reported */
};

struct diagnostic {
    struct diagnostic *next;
    uint32_t offset;
    bool is_error;
    const char *text;
};

struct script {
    struct script *next; /* in the library */
    const char *path;
    str source; /* ends in NUL; absent if the file could not be read */
    bool is_missing, is_being_checked;
    struct node *commands;
    struct capabilities required;
    bool uses_match_variables;
    const char *inbox; /* a path that the script always chooses, which holds even after errors */
    struct diagnostic *diagnostics; /* in source order */
    size_t diagnostic_count;
    struct name_list *remarks; /* information for --check that is neither an error nor a warning */
    bool has_errors;
    struct keyed_data states; /* of extensions */
    struct resource *resources;
    struct arena arena;
};

struct place {
    const struct script *script; /* null for what no line decided */
    uint32_t offset;
};

struct position {
    size_t line, column; /* from 1; columns count characters */
    str text;            /* the whole line */
    size_t bytes_before;
};

struct position place_position(struct place place);

void script_error(struct script *script, uint32_t offset, const char *format, ...) PRINTF_LIKE(3);
void script_warning(struct script *script, uint32_t offset, const char *format, ...) PRINTF_LIKE(3);
void script_remark(struct script *script, const char *format, ...) PRINTF_LIKE(2);
/* Has `release` called when the script is freed. */
void script_own(struct script *script, void *resource, void (*release)(void *));
void script_free(struct script *script);

/* The node's name as it is written. */
str node_name(const struct script *script, const struct node *node);
/* These return null if there is no such argument. */
struct argument *node_argument(const struct node *node, unsigned position);
struct argument *node_tag(const struct node *node, const char *name);

/* A string or a list as it is written, without variables expanded. */
static inline struct str_list argument_strings(const struct argument *argument)
{
    return (struct str_list){
        argument->type == VALUE_LIST ? argument->list.items : &argument->string, argument->count};
}

static inline uint32_t argument_offset(const struct argument *argument, size_t item)
{
    return argument->type == VALUE_LIST ? argument->list.offsets[item] : argument->offset;
}

#endif
