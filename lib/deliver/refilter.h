/* --refilter: runs the script over stored mail. */
#ifndef DELIVER_REFILTER_H
#define DELIVER_REFILTER_H

#include "deliver/delivery.h"
#include "mail/stored.h"
#include "maildir/census.h"
#include "maildir/quota.h"

struct refilter_options {
    const char *source; /* a folder, or the path of a Maildir or an mbox */
    bool applies;
    bool sets_flags; /* the script's flags replace the stored ones */
};

/* False after any error. */
bool refilter(const struct request *request, struct refilter_options options);

/* The rest is shared by the two kinds of source. */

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
    struct receiver *receivers;
    struct arena arena; /* for one message */
    struct {
        size_t seen, moved, copied, reflagged, failed;
    } counts;
};

/* Each target has all the flags that its copy is to have. */
struct fate {
    struct target *targets; /* the other places where the message belongs */
    bool stays;
    str flags; /* if it stays */
};

struct fate refilter_decide(struct refiltering *job, struct stored_message *stored,
                            const char *label, str stored_flags);
str flags_joined(struct arena *arena, str first, str second);
/* Makes sure that the folder exists, if the run applies. Null after an error, which is reported. */
struct receiver *refilter_receiver(struct refiltering *job, const struct target *target);
void refilter_report(struct refiltering *job, const char *verb, const struct stored_message *stored,
                     const char *label, str object);
void refilter_fail(struct refiltering *job, const char *what, const char *path, int error);
/* Call after each message. */
void refilter_advance(struct refiltering *job);

void refilter_maildir(struct refiltering *job);
void refilter_mbox(struct refiltering *job);

#endif
