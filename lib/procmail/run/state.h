/* What the parts of the rc interpreter share. It acts recipe by recipe, as procmail does. */
#ifndef PROCMAIL_RUN_STATE_H
#define PROCMAIL_RUN_STATE_H

#include "deliver/delivery.h"
#include "procmail/invocation.h"
#include "procmail/rc.h"
#include "procmail/run/text.h"

/* The message as it now stands. */
struct rc_mail {
    struct message *message;
    str from_line;                                /* may be empty */
    const struct snapshot *whole, *header, *body; /* without that line */
    str unfolded, lowered; /* the line and the header as patterns see them; and in lower case */
};

/* What is left of a block or a file. */
struct rc_frame {
    struct rc_frame *outer;
    const struct rc_file *file;
    const struct item *next;
    bool is_file;
    bool leader_matched, previous_matched; /* to be restored after a block */
};

/* What a run shares with its clones. */
struct rc_session {
    struct rc_invocation *invocation;
    const struct settings *settings;
    const struct envelope *envelope;
    struct host *host;
    struct rules *rules; /* the Sieve scripts that come before and after */
    const char *keep_folder;
    struct arena *arena;
    struct delivery *delivery; /* null in a rehearsal, which only adds to `plan` */
    struct plan plan;          /* its error ends a delivery, too */
    struct rc_lock *locks;
    unsigned includes;
    bool has_failed_briefly; /* to store a copy; another attempt could succeed */
};

struct rc_variable {
    str name;
    struct rc_text value;
    const char *unrun_program; /* on which the value depends, or null */
};

struct rc_run {
    struct rc_session *session;
    struct arena *arena;
    /* Runs a command in backquotes, which is expanded in its turn. */
    struct rc_text (*backquote)(struct rc_run *run, struct rc_text command);
    /* Is told of each assignment, after its effect. May be null. */
    void (*watch)(struct rc_run *run, str name);

    struct rc_frame *frame;
    const struct rc_file *file;
    unsigned line, clone_depth;
    struct rc_mail mail;
    struct rc_variable *variables;
    size_t variable_count, variable_room;
    struct str_list arguments;
    const char *directory;
    const char *inbox; /* the last DEFAULT that can take mail after an error */
    const char *log_path;
    bool is_verbose;
    mode_t umask;
    struct rc_lock *global_lock;

    int last_status;
    long last_score;
    uint64_t last_size;    /* of what was delivered */
    bool leader_matched;   /* the last recipe without A or a */
    bool previous_matched; /* the last recipe, or any in its chain of E */
    bool has_succeeded;    /* the last action that was tried */
    bool is_delivered, has_wrong_host;

    /* In a rehearsal, these name a program that was not run and on which something depends. */
    struct {
        const char *status;  /* `last_status` */
        const char *success; /* `has_succeeded` */
        const char *reading; /* a value that the current line has read */
    } unrun;
};

struct rc_file {
    struct rc_file *next;
    struct script script; /* only its path and source, for places */
    const struct item *items;
    const char *fault; /* why it could not be read */
    bool is_missing;
};

struct rc_text rc_variable(const struct rc_run *run, str name);
/* The same for a line of the rc file, which then depends on what the value depends on. */
struct rc_text rc_read_variable(struct rc_run *run, str name);
/* The value, or an empty string. It ends in NUL. */
str rc_value(const struct rc_run *run, const char *name);
/* Has no side effects. The name must outlive the run. */
void rc_set(struct rc_run *run, str name, struct rc_text value);
/* These read values as procmail does. */
long rc_number(const struct rc_run *run, const char *name, long otherwise);
bool rc_is_true(const struct rc_run *run, const char *name, bool otherwise);

struct place rc_place(const struct rc_run *run);
/* Ends the run: the message goes to the inbox, with a notice. */
void rc_fail(struct rc_run *run, const char *format, ...) PRINTF_LIKE(2);
static inline bool rc_has_failed(const struct rc_run *run)
{
    return run->session->plan.error;
}
/* Fails the run if a test may have seen only a part of the message. Ask before each effect. */
bool rc_may_act(struct rc_run *run);
/* Notes that the course of the run depends on this program, which was not run. It may be null. */
void rc_depend_on(struct rc_run *run, const char *program);
/* Adds to the plan of a rehearsal. */
void rc_plan(struct rc_run *run, struct action action);

#endif
