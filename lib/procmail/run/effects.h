/*
 * The effects: the callbacks by which the rc interpreter stores, runs programs, locks and logs.
 * There is one interpreter, and a table of effects in procmail/effects/ for each of its uses. A
 * delivery really acts. A rehearsal adds the actions to a plan, for the modes that must not act.
 * The preflight runs without a message, and lists what any delivery may need of the sandbox.
 *
 * Two things must stay true. The interpreter may read files, but every change that it makes outside
 * the process goes through this table; that is what makes a dry run harmless. And an effect that
 * cannot know its result, such as that of a program which it did not run, returns a guess with
 * `unknown` set to the cause. interpreter.h says how a run goes on from there.
 */
#ifndef PROCMAIL_RUN_EFFECTS_H
#define PROCMAIL_RUN_EFFECTS_H

#include "procmail/expand.h"
#include "procmail/rc.h"
#include "procmail/run/answer.h"
#include "sieve/plan.h"

struct rc_run;
struct rc_lock;

/* What the rc file wants of a program. */
enum rc_role { ROLE_TEST, ROLE_OUTPUT, ROLE_FILTER, ROLE_DELIVERY, ROLE_FORWARD, ROLE_TRAP };

/* The flags of a recipe, as far as they bear on its action. */
struct rc_action_flags {
    enum rc_section section;
    bool is_raw, is_copy, ignores_write_errors;
    /*
     * Whether the program's exit status is waited for: by flag w, by flag W, which logs no failure,
     * or because the recipe has a lock.
     */
    enum { DOES_NOT_WAIT, WAITS, WAITS_QUIETLY, WAITS_FOR_LOCK } waiting;
};

struct rc_command {
    enum rc_role role;
    struct rc_action_flags flags;
    struct rc_word *words;
    struct rc_word *recipients;   /* for a forward, the tail of `words` that holds the addresses */
    str shown;                    /* the command as logs show it */
    bool is_shell_line;           /* `shown` is a line that the shell has yet to expand */
    bool sees_tainted_text;       /* in the words, or in variables that they name */
    const struct snapshot *input; /* if null, the section that `flags` names */
    struct sink *output;          /* takes the standard output; may be null */
};

struct rc_program_result {
    struct rc_answer has_worked;
    int status;    /* a guess if `has_worked` is unknown */
    bool has_read; /* the program has read some of its input */
};

enum rc_folder_kind {
    FOLDER_MBOX,
    FOLDER_MAILDIR,
    FOLDER_MH,
    FOLDER_DIRECTORY,
    FOLDER_NULL,   /* the message is dropped */
    FOLDER_OUTPUT, /* standard output */
};

struct rc_folder {
    enum rc_folder_kind kind;
    struct rc_action_flags flags;
    str name;            /* as the recipe has it */
    struct rc_text path; /* the full path, with any final "/" or "/." of the name */
    /*
     * Set by the `store` effect: the text that was stored, and for a directory the new file's name
     * within it. If `content` is set already, that text is stored.
     */
    const struct snapshot *content;
    const char *file;
};

struct rc_effects {
    struct rc_program_result (*run)(struct rc_run *run, struct rc_command *command);
    struct rc_program_result (*forward)(struct rc_run *run, struct rc_command *command);
    struct rc_answer (*store)(struct rc_run *run, struct rc_folder *folder);
    /*
     * Is called when something unknown could change all that follows, in a way that the interpreter
     * cannot track. No later result can then be relied on.
     */
    void (*lose_track)(struct rc_run *run, const char *cause);

    /*
     * The next four may be null. `lock` returns null if it takes no lock; as in procmail, the run
     * then goes on without one.
     */
    struct rc_lock *(*lock)(struct rc_run *run, struct rc_text name);
    void (*log)(const struct rc_run *run, str text);
    /* Whether a run without a message may skip the recipe, to save time. */
    bool (*passes_over)(const struct rc_run *run, const struct item *recipe);
    /* Is told of an assignment, after the interpreter has acted on it. */
    void (*assigned)(struct rc_run *run, str name);

    /* The last three are called only in a run with a message. */
    /* Acts on what Sieve scripts have decided, and returns an exit status. */
    int (*carry_out)(struct rc_run *run, const struct plan *plan);
    /* Turns a message that a Sieve script has edited into a new one. Returns null on error. */
    struct message *(*flatten)(struct rc_run *run, const struct snapshot *snapshot);
    /* Is told the exit status of a run, or of a clone. */
    void (*end)(struct rc_run *run, int status);
};

#endif
