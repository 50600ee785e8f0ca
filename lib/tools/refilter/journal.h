/* What the last --refilter --apply that changed anything did, noted before each change. */
#ifndef TOOLS_REFILTER_JOURNAL_H
#define TOOLS_REFILTER_JOURNAL_H

#include "base/io.h"

#include <stdio.h>

enum change_kind {
    CHANGE_MOVE = 'm',
    CHANGE_MERGE = 'g', /* a move to where a copy was already */
    CHANGE_COPY = 'c',
    CHANGE_IMPORT = 'i', /* a copy from an mbox */
    CHANGE_FLAGS = 'f',
};

struct change {
    enum change_kind kind;
    str from;                 /* the file */
    str folder, identity;     /* of the result */
    str old_flags, new_flags; /* for an import, the first is the size of the mbox */
};

struct journal {
    const char *directory;
    int fd;
    bool is_open;
};

/* These return 0 or an errno. */
int journal_add(struct journal *journal, const struct change *change);
int journal_close(struct journal *journal);

bool journal_path(char path[PATH_MAX], const char *directory);
/* Null, with errno set; that is EPROTO for a format that this version does not know. */
FILE *journal_open(const char *directory);
/* False at the end. An entry that a kill has cut short stands for nothing that was done. */
bool journal_read(FILE *file, struct change *change, struct arena *arena);

#endif
