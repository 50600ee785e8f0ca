/*
 * The rescue ends the process when it cannot go on: after a crash or a signal, or when memory or
 * time has run out. Its job is that the message is not lost, and that the exit status tells the MTA
 * the truth.
 *
 * The delivery announces each phase with rescue_enter, and keeps `struct rescue` up to date. The
 * signal handler takes back what system/undo.h lists, does what the phase calls for (see `enum
 * phase`), writes a log line and calls _exit. Lack of memory takes the same path. A request to
 * terminate, such as SIGTERM, defers the message in every phase before PHASE_SENDING. So does
 * the time limit of the whole delivery before PHASE_INTERPRETING.
 *
 * What must stay true: the handler can interrupt any code, and the heap may be corrupt, so all that
 * it calls must be async-signal-safe and must not allocate. The members of `struct rescue` must be
 * set before the phase that uses them is entered. The status is 0 only if the message has been
 * stored or passed on, or the delivery had finished.
 */
#ifndef DELIVER_RESCUE_H
#define DELIVER_RESCUE_H

#include "maildir/store.h"
#include "sieve/script.h"

enum exit_status { STATUS_DELIVERED = 0, STATUS_DEFERRED = 75, STATUS_REJECTED = 77 };

#define MEMORY_FAULT "out of memory"

/* How far the delivery has come. Each comment says what the rescue does in that phase. */
enum phase {
    PHASE_READING,      /* defers the message */
    PHASE_LOADING,      /* jumps back to rescue_attempt, which returns the reason */
    PHASE_INTERPRETING, /* stores the spooled message in the inbox */
    PHASE_STORING,      /* withdraws the stored copies, and defers the message */
    PHASE_SENDING,      /* keeps the stored copies, and makes sure that the inbox has one */
    PHASE_FINISHED,     /* exits with the status that is already set */
};

struct rescue {
    int input;           /* the message's descriptor, drained after a crash while reading; or -1 */
    struct draft *spool; /* the spooled message; null until it is complete */
    const char *inbox;
    const struct envelope *envelope;
    const char *description;     /* of the message, for the log */
    const struct place *running; /* the command or test that is running, for the log */
    /* `has_stored` is set once the message has been stored, piped or redirected anywhere. */
    bool inbox_has_copy, has_stored;
    /*
     * Set while complete copies are being made final. It makes the rescue keep the copies that are
     * still on the undo list, once the phase is PHASE_SENDING or later.
     */
    bool is_settling;
    int status;
};

/* Handles signals and lack of memory from now on. `state` may change as the delivery goes. */
void rescue_install(struct rescue *state);
/*
 * Restores the default handling of the fatal signals, and cancels the time limit. This is for the
 * launcher and for the modes that do not deliver.
 */
void rescue_uninstall(void);
/*
 * Calls `load` in PHASE_LOADING, before the message has been read. Returns null, or the reason why
 * the rescue cut the call short. In that case the heap may be corrupt, and the caller should do no
 * more than spool the message and call rescue_give_up.
 */
const char *rescue_attempt(void (*load)(void *), void *argument);
/* Runs the rescue for the current phase, as a crash would, and logs `reason`. */
_Noreturn void rescue_give_up(const char *reason);
/*
 * Sets the phase. Entering PHASE_LOADING or PHASE_INTERPRETING starts the limit on processor time
 * afresh, and entering any other phase stops it.
 */
void rescue_enter(enum phase next);

#endif
