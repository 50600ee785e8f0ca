/*
 * The translator from procmailrc to Sieve, and what its files share. A pass walks the items in
 * order and writes Sieve as it goes. For each variable it keeps a binding, which says whether the
 * value is known before the script runs. A known value is written out where it is used, so an
 * assignment needs a `set` only if a later line reads the variable at run time. A pass finds that
 * out too late, so it records such facts (struct findings, struct item_notes), and the file is
 * translated again until a pass learns nothing new. Only the last pass's output is kept.
 *
 * Three things must stay true. Findings only grow, so that the passes converge. What cannot be
 * translated is reported and leaves a gap, and a message that has passed a gap is never discarded
 * (see gaps.c). And tainted text, which comes from the message, never becomes shell syntax, a
 * program's name or an option of sendmail.
 *
 * A "text" here is what a Sieve string will hold. In it, the name of a Sieve variable stands
 * between REFERENCE_START and REFERENCE_END; `quoted` turns that into ${name}.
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
/* Bindings for the script's current directory and inbox, which chdir and setinbox change. */
#define DIRECTORY INTERNAL "directory"
#define INBOX INTERNAL "inbox"
/*
 * Bindings that let an item look ahead. The item binds one, later items use it, and in the next
 * pass is_needed tells the first item that they did.
 */
#define LATER_PROGRAM STR(INTERNAL "later program") /* used by what runs before the script ends */
#define LATER_SEARCH STR(INTERNAL "later search")   /* used by a pattern that has variables */
#define LATER_WAIT STR(INTERNAL "later wait")       /* used by a program whose failure counts */

/* What the translator records about one item. It is kept across passes. */
struct item_notes {
    str flags;                /* the recipe's flags after expansion, with any implied c or W */
    unsigned number;          /* tells the recipe's own variables apart */
    bool records_score;       /* a later line reads this recipe's score as $= */
    struct name_list *needed; /* the bindings from this item that the running script uses */
    const char *included;     /* the file whose items are in `block` */
};

/* What is known of a variable at some line. The newest binding of a name hides older ones. */
struct binding {
    struct binding *older;
    str name;
    bool is_known;             /* the value is known before the script runs */
    bool is_choice;            /* the value is one of several known ones, so it is not tainted */
    bool is_default;           /* the rc file has not assigned the variable */
    bool is_used;              /* the running script reads this binding */
    str value;                 /* STR_NONE if unset */
    struct item_notes *origin; /* of the item that made it */
    /* After a conditional block: the bindings that hold if it was skipped, and if it ran. */
    struct binding *if_skipped, *if_run;
};

/* What the passes have found out about the whole script. */
struct findings {
    struct name_list *variables; /* the names that need a Sieve variable */
    struct name_list *exported;  /* the variables that are exported to programs */
    unsigned recipes_numbered;
    unsigned steps_to_last_discard; /* the translator's `steps` at the last possible discard */
    bool has_grown;                 /* this pass has learned something, so another must follow */
};

struct translator {
    struct translation *result;
    const struct settings *settings;
    bool is_portable;
    struct arena *arena;
    struct findings *findings;
    /*
     * These are emit_capture and translate.c's include_file. They are pointers so that the files do
     * not call each other in a circle. `include` returns whether the script has ended for good.
     */
    void (*capture)(struct translator *translator, const char *variable, str command);
    bool (*include)(struct translator *translator, struct item *item, str name);

    struct item *item;
    unsigned line;
    unsigned steps; /* the recipes and assignments so far */
    struct binding *bindings;
    struct name_list *assigned; /* the variables that the rc file has given a value so far */
    struct item *last_recipe;
    unsigned include_depth, includes, temporaries, clone_depth;
    unsigned changes;      /* counts changes to the message and to variables */
    unsigned side_effects; /* counts conditions that may run a program or set MATCH */
    bool forces_copy;      /* every recipe counts as having flag c */
    bool has_relative_default, may_default_to_null, has_chdir, has_setinbox;
    /*
     * `has_named_null` says that some assignment has "null" in its value, so a variable may lead to
     * /dev/null. `uses_argument` and `uses_dollar` make the prologue set variables for $1 and for
     * "$".
     */
    bool has_lock, has_named_null, uses_argument, uses_dollar, has_user_variables;
    bool has_pending_gap, has_pending_approximation; /* until record_gap; see gaps.c */
    bool needs_vendor; /* the current statement needs VENDOR, which a portable script lacks */
    unsigned differences_reported;  /* a bit for each enum difference */
    const char *last_approximation; /* so that no reason is reported twice in a row */
    bool exceeds_limit;             /* the script would not compile, so none of it is output */
    struct translation_problem **next_problem;
    unsigned refusals, gaps;

    struct buf out;
    unsigned indent;
    size_t statements, closed_at; /* `closed_at` is the count at the last closing brace */
    struct name_list *capabilities;
};

/* output.c */
/* Adds a capability to `require`. In a portable script, VENDOR sets `needs_vendor` instead. */
void need(struct translator *translator, const char *capability);
/* A Sieve string, or for several texts a list. */
const char *quoted(struct translator *translator, str text);
const char *quoted_list(struct translator *translator, struct str_list texts);
const char *formatted(struct translator *translator, const char *format, ...) PRINTF_LIKE(2);
/* Adds `command ["name", ...];`, or nothing for no names. */
void add_declaration(struct buf *out, const char *command, const struct name_list *names);
/* Writes a statement. One that ends in "{" opens a block, which emit_close closes. */
void emit(struct translator *translator, const char *format, ...) PRINTF_LIKE(2);
void emit_close(struct translator *translator);
/* Emits the statement under the test. For "true" there is no `if`, and for "false" nothing. */
void emit_if(struct translator *translator, const char *test, const char *statement);
void emit_comment(struct translator *translator, str text);
void emit_empty_line(struct translator *translator);
/* Reports a problem at the current line, without a comment in the script. */
const struct translation_problem *add_problem(struct translator *translator, bool is_error,
                                              const char *text);
/* These report an error or a note, and write it as a comment too. An error is a pending gap. */
void refuse(struct translator *translator, const char *format, ...) PRINTF_LIKE(2);
void emit_warning(struct translator *translator, const char *format, ...) PRINTF_LIKE(2);

/* Refuses the current line if `needs_vendor` is set. Returns whether it did. */
bool refuse_if_unportable(struct translator *translator);

static inline bool is_true(const char *test)
{
    return strcmp(test, "true") == 0;
}
static inline bool is_false(const char *test)
{
    return strcmp(test, "false") == 0;
}
/* These build `not` and `allof`, and simplify for "true" and "false". */
const char *negated(struct translator *translator, const char *test);
const char *both(struct translator *translator, const char *first, const char *second);

/* gaps.c */
/* If a gap or an approximation is pending, makes the script remember that it has been passed. */
void record_gap(struct translator *translator);
bool may_be_past_gap(const struct translator *translator);
/*
 * Emits a `keep` for a message that has passed a gap and meets the test. Call it before a statement
 * that takes such a message away.
 */
void keep_after_gap(struct translator *translator, const char *test);
/* Cancels the implicit keep of a message that a program has taken. */
void emit_taken(struct translator *translator);
void emit_discard(struct translator *translator);
/* Records that the script may drop a message here. */
void note_discard(struct translator *translator);
/* Whether the current line, or a later one, may drop a message. */
bool precedes_discard(const struct translator *translator);
/*
 * Notes that the translation may behave differently here. That is a gap only if a discard follows.
 */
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
/* Sets the flag, and asks for another pass if it was not set yet. */
void learn(struct translator *translator, bool *finding);
/* Adds the name to the list, and asks for another pass if it is new. Returns its place, from 1. */
size_t learn_name(struct translator *translator, struct name_list **list, str name);
void bind_value(struct translator *translator, str name, str text);
void bind_default(struct translator *translator, str name, str value);
void bind_unknown(struct translator *translator, str name);
/* Like bind_unknown, where the variable may also have kept its previous value. */
void bind_conditionally(struct translator *translator, str name);
/* Returns the newest binding, never null: a name without one is known to be unset. */
const struct binding *binding_of(const struct translator *translator, str name);
/* The value if it is known and set, else STR_NONE. */
str known_value(const struct translator *translator, const char *name);
/*
 * Notes that the script reads the variable here, so each item that may have set it needs a `set`.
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
/* These assign an INTERNAL variable, and emit a statement only if the script will read it. */
void set_internal(struct translator *translator, str name, str text);
void set_flag(struct translator *translator, str name, bool is_set);
/* Returns a test of whether the flag equals `is_set`. It is "true" or "false" if that is known. */
const char *flag_test(struct translator *translator, str name, bool is_set);
/*
 * The names of the binding and of the Sieve variable that record a recipe's result. `what` is
 * "matched" or "score".
 */
str record_key(struct translator *translator, struct item *recipe, const char *what);
const char *record_name(struct translator *translator, struct item *recipe, const char *what);
/* After a block that may not have run, what it changed is no longer known. */
void merge_bindings(struct translator *translator, struct binding *before);

/* environment.c */
/* Whether procmail would find that very file for the word. */
bool would_run(struct translator *translator, str word, const char *path);
void export_variable(struct translator *translator, str name);
/*
 * An export holds for the whole script, so a variable must be up to date whenever a program runs.
 * This uses the binding of an exported PATH, or with `reads_all` of every exported variable.
 */
void refresh_exports(struct translator *translator, bool reads_all);
/* Arranges that the command gets those variables, and the directory, that it may depend on. */
void provide_environment(struct translator *translator, str command);
/* Whether the command may behave differently without the rc file's variables and directory. */
bool misses_environment(struct translator *translator, str command);
void emit_exports(struct translator *translator);

/* words.c: expansion with the translator's bindings. It may emit statements, as for backquotes. */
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
/* Takes a backquoted command off `*rest`, which starts after the opening backquote. */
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
/* Returns the text as an absolute path, unless its directory is known only at run time. */
str full_path(struct translator *translator, str text);
void change_directory(struct translator *translator, str text);
void change_default(struct translator *translator, str text);
/* Brings the script's inbox up to date with DEFAULT, by a setinbox if one is needed. */
void sync_inbox(struct translator *translator);
/* Whether the implicit keep may not do what DEFAULT says. */
bool has_own_default_delivery(const struct translator *translator);
/* Emits the delivery to DEFAULT that happens at the end of the rc file. */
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
/*
 * Translates one condition; a refused one gives "false". With `drops_weight`, the test is true if
 * the condition would add to the score.
 */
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
    bool delivers;       /* the action delivers, so the script must stop */
    const char *attempt; /* if set, the caller must emit this test, which carries the action out */
};
struct action_result translate_action(struct translator *translator, struct item *recipe,
                                      struct action_context context);
static inline bool runs_program(const struct item *recipe)
{
    return str_starts(recipe->text, "|") || captured_name(recipe->text).len;
}

/*
 * commands.c. Returns `[:feed ...] "program" ["argument", ...]` for a command line. `words` is what
 * plain_command returned for that line.
 */
const char *translate_call(struct translator *translator, str command, struct words words,
                           const char *section, bool is_raw);
/* Like translate_call, without the :feed. */
const char *translate_command(struct translator *translator, str command, struct words words);
void emit_capture(struct translator *translator, const char *variable, str command);
/* Must be called for each program whose output goes into a variable. */
void note_capture(struct translator *translator, bool reads_message);
/* Whether the text has backquotes that may do more than print. */
bool has_active_backquotes(struct translator *translator, str text);
/* Strips trailing white space from a variable, since a portable `execute :output` has no :chomp. */
void emit_chomp(struct translator *translator, const char *variable);
static inline bool is_shell_special(char c)
{
    return is_one_of(c, SHELL_SPECIALS);
}
/* The words of a command that needs no shell; otherwise none. */
struct words plain_command(struct translator *translator, str command);

/* sendmail.c */
/* Refuses a shell-less command if tainted text could choose its program or sendmail's options. */
void check_command(struct translator *translator, str command, struct words words);
/* Returns the sendmail command line for a forward that `redirect` cannot express. */
str forward_command(struct translator *translator, str list, struct words words);

/* formail.c */
/* The duplicate test that stands for `formail -D`, or null. */
const char *duplicate_test(struct translator *translator, struct words words);
/* Emits editheader commands and returns true, if they can stand for the filter. */
bool translate_header_edits(struct translator *translator, struct words words);

#endif
