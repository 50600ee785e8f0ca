/* --refilter: runs the script over stored mail. */
#ifndef DELIVER_REFILTER_H
#define DELIVER_REFILTER_H

#include "deliver/delivery.h"
#include "mail/stored.h"
#include "maildir/census.h"
#include "maildir/quota.h"

/* `name` is a folder, or the path of a Maildir or an mbox. False after any error. */
bool refilter(const struct request *request, const char *name, bool applies);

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
    bool applies, shows_progress;
    struct target source;
    struct quota quota;
    struct receiver *receivers;
    struct arena arena; /* for one message */
    struct {
        size_t seen, moved, copied, failed;
    } counts;
};

/* Where the message belongs. `*stays` is set if that includes where it is. */
struct target *refilter_decide(struct refiltering *job, struct stored_message *stored,
                               const char *label, bool *stays);
/* Makes sure that the folder exists, if the run applies. Null after an error, which is reported. */
struct receiver *refilter_receiver(struct refiltering *job, const struct target *target);
void refilter_report(struct refiltering *job, const char *verb, const struct stored_message *stored,
                     const char *label, const struct target *target);
void refilter_fail(struct refiltering *job, const char *what, const char *path, int error);
/* Call after each message. */
void refilter_advance(struct refiltering *job);

void refilter_maildir(struct refiltering *job);
void refilter_mbox(struct refiltering *job);

#endif
