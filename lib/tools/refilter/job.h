/* One run of --refilter: its counts, its reports, and the folders that receive mail. */
#ifndef TOOLS_REFILTER_JOB_H
#define TOOLS_REFILTER_JOB_H

#include "deliver/request.h"
#include "deliver/targets.h"
#include "mail/stored.h"
#include "maildir/census.h"
#include "maildir/quota.h"
#include "tools/refilter/journal.h"

/* A folder that has been given mail in this run. */
struct receiver {
    struct receiver *next;
    struct census census;
};

struct refiltering {
    struct basic_host host;
    const struct request *request;
    struct rules rules;
    struct envelope_flags envelope;
    bool applies, sets_flags, shows_progress;
    struct target source;
    const char *inbox; /* where mail for the inbox goes; an mbox takes none */
    struct quota quota;
    struct journal journal;
    struct receiver *receivers;
    struct arena arena; /* for one message */
    struct {
        size_t seen, moved, copied, reflagged, failed;
    } counts;
};

/* Makes sure that the folder exists, if the run applies. Null after an error, which is reported. */
struct receiver *refilter_receiver(struct refiltering *job, const struct target *target);
void refilter_report(struct refiltering *job, const char *verb, const struct stored_message *stored,
                     const char *label, str object);
void refilter_fail(struct refiltering *job, const char *what, const char *path, int error);
/* Call before each change. False if it must not be made, since it could not be undone. */
bool refilter_note(struct refiltering *job, const struct change *change);
/* Call after each message. */
void refilter_advance(struct refiltering *job);
void refilter_clear_progress(const struct refiltering *job);

#endif
