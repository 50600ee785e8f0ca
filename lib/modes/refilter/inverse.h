/*
 * Works out the changes that would take back one change of a journal. The journal only says where
 * to look. Each answer rests on the files as they are now, and does not assume that other changes
 * are taken back first. So a preview needs no simulation, and a change that was journalled but
 * never made is recognised as such.
 */
#ifndef MODES_REFILTER_INVERSE_H
#define MODES_REFILTER_INVERSE_H

#include "mail/digest.h"
#include "modes/refilter/change.h"
#include "modes/stored/folders.h"

/* The state that invert keeps between calls. Zero it, and set the first three members. */
struct inverter {
    struct folder_table *folders;
    const char *store;           /* the run's Maildir; no folder is created outside it */
    bool is_whole_run;           /* the run finished, so every STATE_PLANNED change was made */
    const char *mbox;            /* the path of the mbox that was read last, or null */
    struct digest *mbox_digests; /* the digests of that mbox's messages, sorted */
    size_t mbox_count;
};

enum inverse_kind {
    INVERSE_NOT_NEEDED, /* the change was never made, or is no longer in force */
    INVERSE_RETURN,     /* the message gets its folder or its flags back */
    INVERSE_REMOVE_COPY,
    INVERSE_KEEP_COPY, /* the copy stays, since no other file is known to hold the message */
    INVERSE_GONE,      /* the message is no longer where the run left it */
    INVERSE_REFUSED,   /* the change cannot be taken back; see `reason` */
};

struct inverse {
    enum inverse_kind kind;
    struct change *changes; /* to be made in this order */
    const char *path;       /* the file concerned, or its folder if no file was found */
    const char *reason;     /* set for INVERSE_REFUSED */
};

/*
 * Plans the inverse of a change. Take a message's changes in the journal's order: invert looks for
 * the message where the later changes left it, so those must not have been taken back yet.
 */
struct inverse invert(struct inverter *inverter, const struct change *change, struct arena *arena);
void inverter_free(struct inverter *inverter);

#endif
