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
    const struct snapshot *whole, *header, *body; /* without that line */
};

/* The header that patterns have last asked for. */
struct rc_header_text {
    const struct snapshot *source;
    struct buf unfolded, lowered;
};

/* What is left of a block or a file. */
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
    struct plan plan;     /* its error ends any run; only a rehearsal adds actions */
    const struct state_entry
        *state_entries; /* of script_before, to be set if the mail is delivered */
    /* Whether we have refused something that procmail would do. Then no mail is dropped. */
    struct rc_answer has_refused;
    const char *unrun_program; /* the first, which might have made a file that is missing */
    struct rc_header_text header;
    unsigned includes, uncertain_includes;
    bool is_cut_short; /* by the effects: they know enough, or the message must be deferred */
};

struct rc_run {
    struct rc_scope scope; /* its arena is the session's scratch */
    struct rc_session *session;
    struct arena *arena;
    const struct rc_run *parent; /* of a clone */

    struct rc_frame *frame;
    const struct rc_file *file;
    unsigned line;
    bool has_next_file; /* which would run if HOST ended this one */

    struct rc_uncertainty uncertainty; /* since the run may have ended, or gone another way */
    struct rc_uncertainty branch_uncertainty; /* inside a recipe that may or may not have matched */
    unsigned branch_depth;
    bool is_hypothetical; /* by the guess, such a recipe has not matched */

    struct rc_mail mail;
    struct rc_variables *variables;
    struct str_list arguments;
    struct rc_text directory;
    const char *inbox; /* the last DEFAULT that can take mail after an error */
    const char *log_path;
    bool is_verbose;
    mode_t umask;
    struct rc_lock *global_lock;

    struct rc_integer last_status, last_score;
    uint64_t last_size;                /* of what was delivered */
    struct rc_answer leader_matched;   /* the last recipe without A or a */
    struct rc_answer previous_matched; /* the last recipe, or any in its chain of E */
    struct rc_answer has_succeeded;    /* the last action that was tried */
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

/* Why the text is not known, or null. Without a message, marked bytes only stand for its text. */
static inline const char *rc_why_unknown(const struct rc_run *run, struct rc_text text)
{
    return !text.unknown && !run->mail.message && rc_has_taint(text) ? ANY_MESSAGE : text.unknown;
}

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
