/* Stores in the four kinds of folder: mbox files, Maildirs, MH folders and plain directories. */
#ifndef PROCMAIL_RUN_FOLDERS_H
#define PROCMAIL_RUN_FOLDERS_H

#include "procmail/run/expand.h"
#include "procmail/run/mail.h"

struct rc_storing {
    const struct rc_word *names; /* several must be directories */
    enum rc_section section;
    bool is_raw, is_copy;
};

/* Sets LASTFOLDER. Returns whether the first folder has the message for good. */
bool rc_store(struct rc_run *run, const struct rc_storing *storing);

#endif
