/* What the parts of the rc interpreter share. */
#ifndef PROCMAIL_RUN_STATE_H
#define PROCMAIL_RUN_STATE_H

#include "deliver/rules.h"
#include "procmail/file.h"
#include "procmail/run/effects.h"

#include <sys/types.h>

/* The cause of all that is unknown in a run without a message. */
#define ANY_MESSAGE "the message"
/* What LASTFOLDER is when nothing has taken the message. */
#define REQUEUED "**Requeued**"

/* The message as it now stands. */
struct rc_mail {
    struct message *message;                      /* null where the run stands for any message */
    str from_line;                                /* may be empty */
    const struct snapshot *whole, *header, *body; /* without the From line */
};

/* A cache of the header in the forms that patterns search. See rc_unfolded_header. */
struct rc_header_text {
    const struct snapshot *source;
    struct buf unfolded, lowered;
};

/* A block or a file that is being run, with its next item. */
struct rc_frame {
    struct rc_frame *outer;
    const struct rc_file *file;
    const struct item *next;
    bool is_file;
    struct rc_answer leader_matched, previous_matched; /* to be restored after a block */
};

/* Why it is not known whether a line is reached, and where that began. */
struct rc_uncertainty {
    const char *cause; /* null if the line is certainly reached */
    const struct rc_file *file;
    unsigned line;
};

/* What a run shares with its clones. Embed it as the first member of the effects' own state. */
struct rc_session {
    const struct rc_effects *effects;
    struct rc_invocation *invocation;
    const struct settings *settings;
    struct host *host;
    struct rules *rules; /* the Sieve scripts that come before and after */
    const struct envelope *envelope;
    const char *keep_folder;
    struct arena *arena;
    struct arena scratch; /* is released after each line */
    struct plan plan;     /* an error here ends the run; only a rehearsal adds actions */
    /* What script_before has asked to remember. It is written only if the mail is delivered. */
    const struct state_entry *state_entries;
    /* Whether rc_refuse has stopped something that procmail would do. See rc_may_drop. */
    struct rc_answer has_refused;
    /* The first program that a rehearsal skipped. It might have made a file that is missing. */
    const char *unrun_program;
    struct rc_header_text header;
    unsigned includes, uncertain_includes;
    bool is_cut_short; /* set by effects that know enough, or must defer the message */
};

/* The state of the interpreter. Clones and branches work on copies of it. */
struct rc_run {
    struct rc_scope scope; /* its arena is the session's scratch */
    struct rc_session *session;
    struct arena *arena;
    const struct rc_run *parent; /* the run that this one is a clone of, or null */

    struct rc_frame *frame;
    const struct rc_file *file;
    unsigned line;
    bool has_next_file; /* another file would run if HOST ended this one */

    /* Set once the run may have ended, or taken another path, before the current line. */
    struct rc_uncertainty uncertainty;
    /* Set inside a recipe that may or may not have matched. */
    struct rc_uncertainty branch_uncertainty;
    unsigned branch_depth;
    bool is_hypothetical; /* the guess is that the current line is not reached */

    struct rc_mail mail;
    struct rc_variables *variables;
    struct str_list arguments;
    struct rc_text directory; /* the full path of MAILDIR; the process does not chdir */
    const char *inbox;        /* the last DEFAULT that can take mail after an error */
    const char *log_path;
    bool is_verbose;
    mode_t umask;
    struct rc_lock *global_lock; /* the lock that LOCKFILE names */

    struct rc_integer last_status, last_score; /* $? and $= */
    uint64_t last_size;                        /* of what was delivered, for the log abstract */
    struct rc_answer leader_matched;           /* the last recipe without A or a */
    struct rc_answer previous_matched;         /* the last recipe, or any in its chain of E */
    struct rc_answer has_succeeded;            /* the last action that was tried */
    bool is_delivered, has_wrong_host;
};

static inline const struct rc_effects *rc_effects(const struct rc_run *run)
{
    return run->session->effects;
}

static inline struct arena *rc_scratch(const struct rc_run *run)
{
    return run->scope.arena;
}

static inline bool rc_has_failed(const struct rc_run *run)
{
    return run->session->plan.error;
}

/*
 * Returns why the text is unknown, or null. In a run without a message, tainted bytes are only
 * placeholders, so they are unknown too.
 */
static inline const char *rc_why_unknown(const struct rc_run *run, struct rc_text text)
{
    return !text.unknown && !run->mail.message && rc_has_taint(text) ? ANY_MESSAGE : text.unknown;
}

/* Returns why the current line may not be reached. The cause is null if it certainly is. */
static inline struct rc_uncertainty rc_current_uncertainty(const struct rc_run *run)
{
    return run->uncertainty.cause ? run->uncertainty : run->branch_uncertainty;
}

struct place rc_place(const struct rc_run *run);
/* Ends the run: the message goes to the inbox, with a notice. */
void rc_fail(struct rc_run *run, const char *format, ...) PRINTF_LIKE(2);
/* Notes that reaching what follows depends on `cause`, unless that is null. */
void rc_note_uncertainty(struct rc_run *run, const char *cause);

#endif
