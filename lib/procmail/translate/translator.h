/*
 * What the parts of the translator share. It goes over the file again whenever it learns something
 * that earlier lines depend on, such as that a variable is needed when the script runs.
 *
 * A "text" here is what a Sieve string will hold. Variables in it stand between the two marks.
 */
#ifndef PROCMAIL_TRANSLATE_TRANSLATOR_H
#define PROCMAIL_TRANSLATE_TRANSLATOR_H

#include "base/buf.h"
#include "base/names.h"
#include "procmail/rc.h"
#include "procmail/translate/translate.h"

#define VENDOR "vnd.sieve-deliver.procmail"

struct item_notes {
    str flags;
    unsigned number; /* tells the recipe's own variables apart */
    bool records_match, records_success, records_score;
    const char *included; /* the file whose items are in `block` */
};

/* The newest binding of a name hides older ones. */
struct binding {
    const struct binding *older;
    str name;
    bool is_known; /* before the script runs */
    bool is_default;
    str value; /* STR_NONE if unset */
};

/* What holds across passes. */
struct lessons {
    struct name_list *live;     /* variables that the script needs */
    struct name_list *exported; /* and of those, the ones that programs get */
    bool runs_programs, needs_directory;
    unsigned recipes_numbered;
    bool has_grown;
};

struct translator {
    struct translation *result;
    const struct settings *settings;
    bool is_portable;
    struct arena *arena;
    struct lessons *lessons;
    /* The grammar's own recursion. The second returns whether the script has ended for good. */
    void (*capture)(struct translator *translator, const char *variable, str command);
    bool (*include)(struct translator *translator, struct item *item, str name);

    struct item *item;
    unsigned line;
    const struct binding *bindings;
    struct item *last_recipe;
    unsigned include_depth, includes, temporaries, clone_depth;
    unsigned changes; /* to the message and to variables, so far */
    bool has_relative_default, ever_discards;
    bool uses_argument, uses_dollar, has_own_variables;
    bool lacks_vendor; /* the statement in the making is not portable */
    unsigned shifts_told;
    bool passes_limit; /* so that none of the script could be used */
    struct translation_problem **next_problem;
    unsigned refusals;

    struct buf out;
    unsigned indent;
    size_t statements, closed_at; /* the second is the count after the last closing brace */
    struct name_list *capabilities;
};

/* output.c */
void need(struct translator *translator, const char *capability);
/* A Sieve string, or for several texts a list. */
const char *quoted(struct translator *translator, str text);
const char *quoted_list(struct translator *translator, struct str_list texts);
const char *formatted(struct translator *translator, const char *format, ...) PRINTF_LIKE(2);
/* Adds `command ["name", ...];`, or nothing for no names. */
void add_declaration(struct buf *out, const char *command, const struct name_list *names);
/* A statement that ends in "{" opens a block. */
void emit(struct translator *translator, const char *format, ...) PRINTF_LIKE(2);
void emit_close(struct translator *translator);
void emit_comment(struct translator *translator, str text);
void emit_empty_line(struct translator *translator);
/* Reports a problem at the current line, without a comment in the script. */
const struct translation_problem *add_problem(struct translator *translator, bool is_error,
                                              const char *text);
/* These also write a comment. */
void refuse(struct translator *translator, const char *format, ...) PRINTF_LIKE(2);
void caution(struct translator *translator, const char *format, ...) PRINTF_LIKE(2);

/* Refuses what has needed our extension in a portable script. Returns whether there was any. */
bool refuse_if_unportable(struct translator *translator);

/* bindings.c */
static inline bool is_constant(str text)
{
    return !str_has(text, REFERENCE_START);
}
void learn(struct translator *translator, bool *lesson);
void bind_value(struct translator *translator, str name, str text);
void bind_default(struct translator *translator, str name, str value);
void bind_unknown(struct translator *translator, str name);
const struct binding *binding_of(const struct translator *translator, str name);
/* The value if it is known and set, else STR_NONE. */
str known_value(const struct translator *translator, const char *name);
/* The variable as a text: its value, or a reference that makes it live. */
str variable_text(struct translator *translator, str name);
str reference_to(struct translator *translator, const char *name);
bool is_always_exported(str name);
void export_variable(struct translator *translator, str name);
/* The name of the variable that holds whether the recipe "matched", or its "score". */
const char *record_name(struct translator *translator, struct item *recipe, const char *what);
/* After a block that may not have run, what it changed is no longer known. */
void merge_bindings(struct translator *translator, const struct binding *before);

/* words.c: sh-like expansion. It may emit statements, for backquotes and the like. */
struct words {
    str *items;
    size_t count;
    bool splits_late; /* an unquoted variable would split into words when the script runs */
};
str expand_value(struct translator *translator, str source);
str expand_as_if_quoted(struct translator *translator, str source);
struct words expand_words(struct translator *translator, str source);
/* `*rest` starts after an opening backquote. */
str cut_backquoted(struct translator *translator, str *rest);

/* assignments.c */
void bind_defaults(struct translator *translator);
void emit_prologue(struct translator *translator, const struct binding *defaults,
                   const struct item *items);
/* These go around a statement that stores a program's output in the variable. */
const char *begin_capture(struct translator *translator, str name);
void end_capture(struct translator *translator, str name);
/* Returns whether the script has ended for good. */
bool translate_assignment(struct translator *translator, struct item *item);

/* places.c */
void bind_places(struct translator *translator);
/* Starts with a slash, unless the directory is not known before the script runs. */
str full_path(struct translator *translator, str text);
void change_directory(struct translator *translator, str text);
void change_default(struct translator *translator, str text);
/* Tells the script of a DEFAULT that has changed. */
void settle_inbox(struct translator *translator);
/* What must happen when the end of the rc file is reached. */
void emit_default_delivery(struct translator *translator);
void emit_folder(struct translator *translator, str text, bool copies);

/* recipes.c. Returns whether the items always end the script. */
bool translate_items(struct translator *translator, struct item *first, bool is_in_block);

/* conditions.c */
struct test {
    const char *text;
    bool is_weighted;
    unsigned match_group; /* if not 0, the match variable that MATCH must be set from */
};
/* With `drops_weight`, the test is true if the condition would add to the score. */
struct test translate_condition(struct translator *translator, const struct item *recipe,
                                str source, bool drops_weight);
/* Whether the recipe's weights say no more than "any of these". */
bool weights_mean_any(const struct item *recipe);

/* actions.c. Returns whether the action always ends the script. */
bool translate_action(struct translator *translator, struct item *recipe, bool is_last);
bool runs_program(const struct item *recipe);
/* Sets the variable that says how the last action went, if a later recipe asks. */
#define SUCCESS_VARIABLE "rc_succeeded"
void record_outcome(struct translator *translator, const struct item *recipe, bool has_succeeded);

/* commands.c: `[:feed ...] "program" ["argument", ...]` for a command line and its plain_command.
 */
const char *translate_call(struct translator *translator, str command, struct words words,
                           const char *section, bool is_raw);
/* The same without a feed. */
const char *translate_command(struct translator *translator, str command, struct words words);
void emit_capture(struct translator *translator, const char *variable, str command);
/* What follows a portable `execute :output`, which keeps the final line end. */
void emit_chomp(struct translator *translator, const char *variable);
static inline bool is_shell_special(char c)
{
    return is_one_of(c, SHELL_SPECIALS);
}
/* The words of a command that procmail would run without a shell; otherwise none. */
struct words plain_command(struct translator *translator, str command);

/* formail.c */
/* The duplicate test that stands for `formail -D`, or null. */
const char *duplicate_test(struct translator *translator, struct words words);
/* Emits editheader commands and returns true, if they can stand for the filter. */
bool translate_header_edits(struct translator *translator, struct words words);

#endif
