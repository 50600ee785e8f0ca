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
#include "procmail/condition.h"
#include "procmail/translate/translate.h"

#include <string.h>

#define VENDOR "vnd.sieve-deliver.procmail"
/* Starts the name of a binding that no variable of the rc file can have. */
#define INTERNAL " "
#define FAILED STR(INTERNAL "failed") /* whether the last action has failed */
/* Bindings for what the script has been told. */
#define DIRECTORY INTERNAL "directory"
#define INBOX INTERNAL "inbox"
/* Bindings without a value. An item that makes one learns whether a later item has used it. */
#define LATER_PROGRAM                                                                              \
    STR(INTERNAL "later program")                 /* used by whatever runs before the script ends */
#define LATER_SEARCH STR(INTERNAL "later search") /* used by a pattern that has variables */
#define LATER_WAIT STR(INTERNAL "later wait")     /* used by a program whose failure counts */

struct item_notes {
    str flags;
    unsigned number; /* tells the recipe's own variables apart */
    bool records_score;
    struct name_list *needed; /* the bindings from this item that the running script uses */
    const char *included;     /* the file whose items are in `block` */
};

/* The newest binding of a name hides older ones. */
struct binding {
    struct binding *older;
    str name;
    bool is_known;  /* before the script runs */
    bool is_choice; /* among values that are known, so it holds no text from the message */
    bool is_default;
    bool is_used;
    str value;                           /* STR_NONE if unset */
    struct item_notes *origin;           /* of the item that made it */
    struct binding *if_skipped, *if_run; /* what it stands for after a block or a condition */
};

/* What holds across passes. */
struct findings {
    struct name_list *variables; /* that the script has */
    struct name_list *exported;  /* that programs get */
    unsigned recipes_numbered;
    unsigned steps_to_last_discard;
    bool has_grown;
};

struct translator {
    struct translation *result;
    const struct settings *settings;
    bool is_portable;
    struct arena *arena;
    struct findings *findings;
    /* The grammar's own recursion. The second returns whether the script has ended for good. */
    void (*capture)(struct translator *translator, const char *variable, str command);
    bool (*include)(struct translator *translator, struct item *item, str name);

    struct item *item;
    unsigned line;
    unsigned steps; /* the recipes and assignments so far */
    struct binding *bindings;
    struct name_list *assigned; /* the variables that the rc file has given a value so far */
    struct item *last_recipe;
    unsigned include_depth, includes, temporaries, clone_depth;
    unsigned changes;      /* to the message and to variables, so far */
    unsigned side_effects; /* conditions so far that may run a program or set MATCH */
    bool forces_copy;      /* every recipe counts as having flag c */
    bool has_relative_default, may_default_to_null, has_chdir, has_setinbox;
    bool has_lock, has_named_null, uses_argument, uses_dollar, has_user_variables;
    bool has_pending_gap, has_pending_approximation; /* see gaps.c */
    bool needs_vendor; /* the statement in the making is not portable */
    unsigned differences_reported;
    const char *last_approximation; /* which is not told twice in a row */
    bool exceeds_limit;             /* so that none of the script could be used */
    struct translation_problem **next_problem;
    unsigned refusals, gaps;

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
/* The test may be "true" or "false", which need no `if`. */
void emit_if(struct translator *translator, const char *test, const char *statement);
void emit_comment(struct translator *translator, str text);
void emit_empty_line(struct translator *translator);
/* Reports a problem at the current line, without a comment in the script. */
const struct translation_problem *add_problem(struct translator *translator, bool is_error,
                                              const char *text);
/* These also write a comment. A refusal leaves an unmarked gap. */
void refuse(struct translator *translator, const char *format, ...) PRINTF_LIKE(2);
void emit_warning(struct translator *translator, const char *format, ...) PRINTF_LIKE(2);

/* Refuses what has needed our extension in a portable script. Returns whether there was any. */
bool refuse_if_unportable(struct translator *translator);

static inline bool is_true(const char *test)
{
    return strcmp(test, "true") == 0;
}
static inline bool is_false(const char *test)
{
    return strcmp(test, "false") == 0;
}
const char *negated(struct translator *translator, const char *test);
const char *both(struct translator *translator, const char *first, const char *second);

/* gaps.c */
/* Records that a message which gets here has passed the unmarked gap, if there is one. */
void record_gap(struct translator *translator);
bool may_be_past_gap(const struct translator *translator);
/* Goes before a statement that takes the message away if the test is true. */
void keep_after_gap(struct translator *translator, const char *test);
/* Cancels the implicit keep of a message that a program has taken. */
void emit_taken(struct translator *translator);
void emit_discard(struct translator *translator);
/* Records that the script may drop a message here. */
void note_discard(struct translator *translator);
bool precedes_discard(const struct translator *translator);
/* For what is translated but may turn out differently. It is a gap only if a discard follows. */
void note_approximation(struct translator *translator, const char *reason);
/* The ways in which a test must not differ from its condition, because mail could be dropped. */
struct strictness {
    bool must_not_miss, must_not_add;
};
struct strictness strictness_of(const struct translator *translator, const struct item *recipe,
                                const struct rc_condition *condition);
/* Discards and stops if the test is true. A message that has passed a gap is not even tested. */
void emit_discard_unless_past_gap(struct translator *translator, const char *test);

/* bindings.c */
static inline bool is_constant(str text)
{
    return !str_has(text, REFERENCE_START);
}
static inline bool may_be_tainted(const struct binding *binding)
{
    return !binding->is_known && !binding->is_choice;
}
void learn(struct translator *translator, bool *finding);
/* Returns the place of the name in the list, counting from 1. */
size_t learn_name(struct translator *translator, struct name_list **list, str name);
void bind_value(struct translator *translator, str name, str text);
void bind_default(struct translator *translator, str name, str value);
void bind_unknown(struct translator *translator, str name);
/* The same, where the variable may also have kept its value. */
void bind_conditionally(struct translator *translator, str name);
const struct binding *binding_of(const struct translator *translator, str name);
/* The value if it is known and set, else STR_NONE. */
str known_value(const struct translator *translator, const char *name);
/* The running script will read the binding, so each item that it may come from needs a statement.
 */
void use_binding(struct translator *translator, str name);
/* The running script depends on the directory, or may store in the inbox. */
void use_directory(struct translator *translator);
void use_inbox(struct translator *translator);
/* Whether the running script will read what the current item binds to the name. */
bool is_needed(const struct translator *translator, str name);
/* The name in the script, which differs where Sieve would confuse it with another. */
const char *variable_name(struct translator *translator, str name);
/* The variable as a text: its value, or a reference, which uses the binding. */
str variable_text(struct translator *translator, str name);
str reference_to(struct translator *translator, const char *name);
void emit_set(struct translator *translator, str name, str text);
/* These assign one of our own variables, with a statement only if it is needed. */
void set_internal(struct translator *translator, str name, str text);
void set_flag(struct translator *translator, str name, bool is_set);
/* The test is "true" or "false" if the flag is known. */
const char *flag_test(struct translator *translator, str name, bool is_set);
/* The binding and the variable that hold whether the recipe "matched", or its "score". */
str record_key(struct translator *translator, struct item *recipe, const char *what);
const char *record_name(struct translator *translator, struct item *recipe, const char *what);
/* After a block that may not have run, what it changed is no longer known. */
void merge_bindings(struct translator *translator, struct binding *before);

/* environment.c */
/* Whether procmail would find that very file for the word. */
bool would_run(struct translator *translator, str word, const char *path);
void export_variable(struct translator *translator, str name);
/* An export holds for the whole script, so a program needs the current PATH, or all values. */
void refresh_exports(struct translator *translator, bool reads_all);
/* Gives the command the variables and the directory, as far as it can care about them. */
void provide_environment(struct translator *translator, str command);
/* Whether the command can tell that it gets neither the rc file's variables nor its directory. */
bool misses_environment(struct translator *translator, str command);
void emit_exports(struct translator *translator);

/* words.c: the expander, on what the translator knows. It may emit statements, for backquotes and
 * the like. */
struct words {
    str *items;
    size_t count;
    bool splits_at_run_time; /* an unquoted variable would split into words when the script runs */
    bool may_be_tainted;
};
str expand_value(struct translator *translator, str source);
struct words expand_words(struct translator *translator, str source);
struct words expand_folders(struct translator *translator, str source);
struct rc_condition read_condition(struct translator *translator, str source, str flags);
const char *new_temporary(struct translator *translator);
/* `*rest` starts after an opening backquote. */
str cut_backquoted(struct translator *translator, str *rest);

/* assignments.c */
void bind_defaults(struct translator *translator);
void emit_prologue(struct translator *translator, const struct binding *defaults);
void note_assigned(struct translator *translator, str name);
/* These go around a statement that stores a program's output in the variable. */
const char *begin_capture(struct translator *translator, str name);
void end_capture(struct translator *translator, str name);
/* Returns whether the script has ended for good. */
bool translate_assignment(struct translator *translator, struct item *item);

/* places.c */
static inline bool is_null_device(str path)
{
    return str_equal(path, STR("/dev/null"));
}
void bind_places(struct translator *translator);
/* Starts with a slash, unless the directory is not known before the script runs. */
str full_path(struct translator *translator, str text);
void change_directory(struct translator *translator, str text);
void change_default(struct translator *translator, str text);
/* Tells the script of a DEFAULT that has changed. */
void sync_inbox(struct translator *translator);
/* Whether the implicit keep may not do what DEFAULT says. */
bool has_own_default_delivery(const struct translator *translator);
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
bool has_weight(const struct condition *condition);
/* Whether the recipe's weights say no more than "any of these". */
bool weights_mean_any(const struct item *recipe);

/* actions.c */
struct action_context {
    bool is_last;   /* only the implicit keep comes after it */
    bool is_tested; /* a later recipe asks whether it has failed */
};
struct action_result {
    bool delivers;       /* so that the script must end */
    const char *attempt; /* if set, the caller must emit this test, which carries the action out */
};
struct action_result translate_action(struct translator *translator, struct item *recipe,
                                      struct action_context context);
static inline bool runs_program(const struct item *recipe)
{
    return str_starts(recipe->text, "|") || captured_name(recipe->text).len;
}

/* commands.c: `[:feed ...] "program" ["argument", ...]` for a command line and its plain_command.
 */
const char *translate_call(struct translator *translator, str command, struct words words,
                           const char *section, bool is_raw);
/* The same without a feed. */
const char *translate_command(struct translator *translator, str command, struct words words);
void emit_capture(struct translator *translator, const char *variable, str command);
/* For each program whose output goes into a variable. */
void note_capture(struct translator *translator, bool reads_message);
/* Whether the text has backquotes that may do more than print. */
bool has_active_backquotes(struct translator *translator, str text);
/* What follows a portable `execute :output`, which keeps the final line end. */
void emit_chomp(struct translator *translator, const char *variable);
static inline bool is_shell_special(char c)
{
    return is_one_of(c, SHELL_SPECIALS);
}
/* The words of a command that needs no shell; otherwise none. */
struct words plain_command(struct translator *translator, str command);

/* sendmail.c */
/* Refuses a command without a shell if the message could choose its program or sendmail's options.
 */
void check_command(struct translator *translator, str command, struct words words);
/* The command line for a forward that redirect cannot say. */
str forward_command(struct translator *translator, str list, struct words words);

/* formail.c */
/* The duplicate test that stands for `formail -D`, or null. */
const char *duplicate_test(struct translator *translator, struct words words);
/* Emits editheader commands and returns true, if they can stand for the filter. */
bool translate_header_edits(struct translator *translator, struct words words);

#endif
