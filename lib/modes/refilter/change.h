/* One change to stored mail. A run plans these, the journal keeps them, and apply.c makes them. */
#ifndef MODES_REFILTER_CHANGE_H
#define MODES_REFILTER_CHANGE_H

#include "maildir/index.h"

/* The values of both enums are written to the journal, so they must not change. */
enum change_kind {
    CHANGE_MOVE = 'm',
    CHANGE_COPY = 'c',
    CHANGE_MERGE = 'g', /* the target has the message already, so the file is only removed */
    CHANGE_FLAGS = 'f',
    CHANGE_IMPORT = 'i', /* a copy from an mbox */
    CHANGE_DELETE = 'x',
};

enum change_state {
    STATE_PLANNED = 'p',   /* planned; a change that succeeds keeps this state */
    STATE_FAILED = 'f',    /* failed, perhaps after some of its steps */
    STATE_ABANDONED = 'a', /* given up before any step was taken */
    STATE_UNDONE = 'u',
};

/* Every text ends in NUL. */
struct change {
    struct change *next; /* the next change to the same message */
    enum change_kind kind;
    enum change_state state;
    uint64_t journal_offset; /* where the change's line starts; set by journal_next */
    bool ends_decision;      /* once this change is made, --new counts the message as decided */

    /* The message, as it was when the change was planned. */
    str folder;        /* the absolute path of a Maildir folder, or of an mbox */
    str file;          /* "cur/NAME" or "new/NAME"; in an mbox, a name such as "message 7" */
    uint64_t position; /* as in struct stored_mail */
    uint64_t inode, modified_ns;
    str flags;
    str digest; /* in hexadecimal; empty unless the run needs it */

    /*
     * Where the message is afterwards. For a merge, these members describe the existing copy, and
     * the changes to that copy's flags.
     */
    str to_folder, to_file; /* apply.c replaces the flag letters in `to_file` */
    uint64_t to_inode;      /* the expected inode; a file that had to be copied has another */
    str added_flags, removed_flags;

    /* For reports and the log. */
    str from_name, to_name, rule;
    str sender, message_id, subject;
    uint64_t size;
};

/* Allocates a planned change, and fills in the file's folder, name, inode and time. */
struct change *change_for_file(enum change_kind kind, const struct message_file *file,
                               struct arena *arena);
uint64_t modified_ns(const struct message_file *file);
/* Sets `added_flags` and `removed_flags` so that the change turns `before` into `after`. */
void change_set_flags(struct change *change, str before, str after, struct arena *arena);
str change_flags_after(const struct change *change, str before, struct arena *arena);
/* The verb that reports use for this kind of change, such as "move". */
const char *change_verb(enum change_kind kind);
/* Like strerror, but ERANGE and EBUSY get the special meanings that they have for changes. */
const char *change_error_text(int error);
/* Whether the paths, names and flags have the forms that a run would have given them. */
bool change_is_well_formed(const struct change *change);

#endif
