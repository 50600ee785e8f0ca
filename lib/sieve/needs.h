/* What rules may use of the machine, found before they run, so that the rest can be shut off. */
#ifndef SIEVE_NEEDS_H
#define SIEVE_NEEDS_H

#include "base/limits.h"
#include "sieve/script.h"

enum use {
    USES_FOLDERS = 1,
    USES_STATE = 2,
    USES_SENDMAIL = 4,
    USES_REJECTION = 8, /* which the settings may have sent by mail */
    USES_LIST_DIR = 16,
    USES_ANY_FOLDER = 32, /* and not only those in `folders` */
};

enum need_kind {
    NEED_FILE,       /* to write to */
    NEED_DIRECTORY,  /* to make files in */
    NEED_MAILBOX,    /* such a directory, a Maildir, or a file and the locks beside it */
    NEED_TREE,       /* a directory and all below it */
    NEED_EVERYTHING, /* `text` says why */
};

struct need {
    struct need *next;
    enum need_kind kind;
    struct place place;
    const char *text; /* a path */
};

struct needs {
    const char *home;
    unsigned uses;
    struct need *first, *last;
    str folders[LIMIT_NAMED_FOLDERS];
    size_t folder_count;
    bool has_too_many_folders; /* to look each up, so none is */
    struct arena arena;
};

#define RUNS_A_PROGRAM "this runs a program"
#define UNPREDICTABLE_PATH "this path cannot be foreseen"

void need_everything(struct needs *needs, struct place place, const char *why);
/* For a folder of the Maildir. A name that is not known yet is STR_NONE. */
void need_folder(struct needs *needs, str name);
/* For a resolved path. Unless it `is_whole`, more follows it that only leads down. */
void need_path(struct needs *needs, enum need_kind kind, struct place place, str path,
               bool is_whole);

#endif
