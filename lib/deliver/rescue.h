/* What happens when the process cannot go on: a crash, a signal, no memory or no time left. */
#ifndef DELIVER_RESCUE_H
#define DELIVER_RESCUE_H

#include "maildir/store.h"
#include "sieve/script.h"

enum exit_status { STATUS_DELIVERED = 0, STATUS_DEFERRED = 75, STATUS_REJECTED = 77 };

#define MEMORY_FAULT "out of memory"

enum phase {
    PHASE_READING,      /* the mail is deferred */
    PHASE_LOADING,      /* rescue_attempt returns */
    PHASE_INTERPRETING, /* it goes to the inbox */
    PHASE_STORING,      /* copies are withdrawn, and the mail is deferred */
    PHASE_SENDING,      /* copies stand, and it also goes to the inbox */
    PHASE_FINISHED,     /* the status stands */
};

struct rescue {
    int input; /* to be read to its end first, or -1 */
    struct draft *spool;
    const char *inbox;
    const struct envelope *envelope;
    const char *description;     /* of the message, for the log */
    const struct place *running; /* in the script */
    bool inbox_has_copy, has_stored;
    bool is_settling; /* the copies that could still be withdrawn are whole, and about to stand */
    int status;
};

/* Handles signals and lack of memory from now on. `state` may change as the delivery goes. */
void rescue_install(struct rescue *state);
/* For modes that do not deliver: signals and limits are as for any program again. */
void rescue_uninstall(void);
/*
 * Calls `load` before the message has been read. Returns why that was cut short, or null. The
 * caller should then do no more than spool the message and call rescue_give_up.
 */
const char *rescue_attempt(void (*load)(void *), void *argument);
_Noreturn void rescue_give_up(const char *reason);
/* The processor budget runs during PHASE_LOADING and PHASE_INTERPRETING. */
void rescue_enter(enum phase next);

#endif
