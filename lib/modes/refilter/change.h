/* One change to stored mail. A run plans these, the journal keeps them, and apply.c makes them. */
#ifndef MODES_REFILTER_CHANGE_H
#define MODES_REFILTER_CHANGE_H

#include "maildir/index.h"

/* The values of both enums stand in the journal. */
enum change_kind {
    CHANGE_MOVE = 'm',
    CHANGE_COPY = 'c',
    CHANGE_MERGE = 'g', /* the target has the message already, so the file is only removed */
    CHANGE_FLAGS = 'f',
    CHANGE_IMPORT = 'i', /* a copy from an mbox */
    CHANGE_DELETE = 'x',
};

enum change_state {
    STATE_PLANNED = 'p',   /* and made too, if the run has come that far */
    STATE_FAILED = 'f',    /* perhaps half way */
    STATE_ABANDONED = 'a', /* before anything was done */
    STATE_UNDONE = 'u',
};

/* Every text ends in NUL. */
struct change {
    struct change *next; /* of the same message */
    enum change_kind kind;
    enum change_state state;
    uint64_t journal_offset;
    bool ends_decision; /* with this one made, all is done that the rules want for the message */

    /* The message, as it was when the change was planned. */
    str folder;        /* the absolute path of a Maildir folder, or of an mbox */
    str file;          /* "cur/NAME" or "new/NAME"; in an mbox, its name for people */
    uint64_t position; /* as in struct stored_mail */
    uint64_t inode, modified_ns;
    str flags;
    str digest; /* in hexadecimal; empty unless the run needs it */

    /* Where it is afterwards. For a merge that is the existing copy, and the flags are its own. */
    str to_folder, to_file; /* the letters in the name are left for the flags to give */
    uint64_t to_inode;      /* that it will have, unless it must be copied */
    str added_flags, removed_flags;

    /* For reports and the log. */
    str from_name, to_name, rule;
    str sender, message_id, subject;
    uint64_t size;
};

/* A change of this kind to the file, with its place and identity filled in. */
struct change *change_for_file(enum change_kind kind, const struct message_file *file,
                               struct arena *arena);
uint64_t modified_ns(const struct message_file *file);
/* Plans to turn one list of flags into another. */
void change_set_flags(struct change *change, str before, str after, struct arena *arena);
str change_flags_after(const struct change *change, str before, struct arena *arena);
/* What a report calls it, such as "move". */
const char *change_verb(enum change_kind kind);
/* strerror, but for the errors that have a meaning of their own for changes. */
const char *change_error_text(int error);
/* Whether the paths, names and flags have the forms that a run would have given them. */
bool change_is_well_formed(const struct change *change);

#endif
