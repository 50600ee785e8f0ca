/*
 * All that an rc file may ask of the world. There is one interpreter, and a table of these for each
 * of its uses: a delivery acts, a rehearsal adds to a plan, and foresight lists what may be needed.
 * An effect that does not act answers with a guess, and says what the true answer depends on.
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
    /* For the exit status. A lock makes procmail wait too, and a failure is then not logged. */
    enum { DOES_NOT_WAIT, WAITS, WAITS_QUIETLY, WAITS_FOR_LOCK } waiting;
};

struct rc_command {
    enum rc_role role;
    struct rc_action_flags flags;
    struct rc_word *words;
    struct rc_word *recipients;   /* the last of `words`, if it forwards */
    str shown;                    /* in logs */
    bool is_shell_line;           /* so `shown` is the line, which the shell will expand */
    bool sees_tainted_text;       /* in its words, or in variables that it names */
    const struct snapshot *input; /* null for the section of `manner` */
    struct sink *output;          /* may be null */
};

struct rc_program_result {
    struct rc_answer has_worked;
    int status; /* unknown if `has_worked` is */
    bool has_read;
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
    struct rc_text path; /* in full, and ending as the name does */
    /* The effect sets these: what it stored, and the new file's name below a directory. */
    const struct snapshot *content;
    const char *file;
};

struct rc_effects {
    struct rc_program_result (*run)(struct rc_run *run, struct rc_command *command);
    struct rc_program_result (*forward)(struct rc_run *run, struct rc_command *command);
    struct rc_answer (*store)(struct rc_run *run, struct rc_folder *folder);
    /* Says that the run has come to something unknown that could change all that follows. */
    void (*lose_track)(struct rc_run *run, const char *cause);

    /* These may be null. As in procmail, a run goes on without a lock that cannot be made. */
    struct rc_lock *(*lock)(struct rc_run *run, struct rc_text name);
    void (*log)(const struct rc_run *run, str text);
    /* Whether a recipe is of no interest, to a run without a message. */
    bool (*passes_over)(const struct rc_run *run, const struct item *recipe);
    /* Is told of an assignment, after the interpreter has acted on it. */
    void (*assigned)(struct rc_run *run, str name);

    /* These are needed only where there is a message. */
    /* Acts on what Sieve scripts have decided, and returns an exit status. */
    int (*carry_out)(struct rc_run *run, const struct plan *plan);
    /* Makes a message of what a Sieve script has edited. Null after an error. */
    struct message *(*flatten)(struct rc_run *run, const struct snapshot *snapshot);
    /* Is told the exit status of a run, or of a clone. */
    void (*end)(struct rc_run *run, int status);
};

#endif
