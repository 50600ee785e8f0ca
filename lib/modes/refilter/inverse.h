/*
 * Works out what would take back one change of a journal. The journal only says where to look: each
 * answer rests on the files as they are now, and not on other changes being taken back first. So a
 * preview needs to pretend nothing, and a change that was never made is recognised as such.
 */
#ifndef MODES_REFILTER_INVERSE_H
#define MODES_REFILTER_INVERSE_H

#include "mail/digest.h"
#include "modes/refilter/change.h"
#include "modes/stored/folders.h"

/* What lasts from one change to the next. Zero it, and set the first three members. */
struct inverter {
    struct folder_table *folders;
    const char *store;           /* outside which no folder is made */
    bool is_whole_run;           /* every change that is still noted as planned was made */
    const char *mbox;            /* that imports came from, once it has been read */
    struct digest *mbox_digests; /* sorted */
    size_t mbox_count;
};

enum inverse_kind {
    INVERSE_NOT_NEEDED, /* the change was never made, or is no longer in force */
    INVERSE_RETURN,     /* the message gets its folder or its flags back */
    INVERSE_REMOVE_COPY,
    INVERSE_KEEP_COPY, /* since nothing else is known to hold the message */
    INVERSE_GONE,      /* the message is no longer where the run left it */
    INVERSE_REFUSED,
};

struct inverse {
    enum inverse_kind kind;
    struct change *changes; /* to be made in this order */
    const char *path;       /* of the file that it is about */
    const char *reason;     /* for a refusal */
};

/* The changes that follow `change` for the same message must not have been taken back just now. */
struct inverse invert(struct inverter *inverter, const struct change *change, struct arena *arena);
void inverter_free(struct inverter *inverter);

#endif
