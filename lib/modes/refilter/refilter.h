/* --refilter: runs the script over stored mail. */
#ifndef MODES_REFILTER_REFILTER_H
#define MODES_REFILTER_REFILTER_H

#include "deliver/request.h"

struct refilter_options {
    const char *source;  /* a folder, or the path of a Maildir or an mbox */
    bool applies;        /* --apply: make the changes, instead of only listing them */
    bool sets_flags;     /* the script's flags replace the stored ones */
    bool takes_only_new; /* skip mail that an earlier run with --new has decided on */
    bool expunges;       /* discarded mail is deleted, not moved to Trash */
    bool may_leave_tree; /* mail may leave the tree of the source's synchroniser */
};

/* Returns false after any error. */
bool refilter(const struct request *request, struct refilter_options options);

#endif
