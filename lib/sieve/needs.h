/* What rules may use of the machine. It is collected before they run, to set up the sandbox. */
#ifndef SIEVE_NEEDS_H
#define SIEVE_NEEDS_H

#include "base/limits.h"
#include "sieve/script.h"

enum use {
    USES_FOLDERS = 1,
    USES_STATE = 2,
    USES_SENDMAIL = 4,
    USES_REJECTION = 8, /* needs sendmail if the settings have rejections sent by mail */
    USES_LIST_DIR = 16,
    USES_ANY_FOLDER = 32, /* any folder of the Maildir, and not only those in `folders` */
};

enum need_kind {
    NEED_FILE,       /* a file to write to */
    NEED_DIRECTORY,  /* a directory to make files in */
    NEED_MAILBOX,    /* such a directory, a Maildir, or a file and the locks beside it */
    NEED_TREE,       /* a directory and all below it */
    NEED_EVERYTHING, /* no list of paths is enough, so the sandbox cannot be used */
};

struct need {
    struct need *next;
    enum need_kind kind;
    struct place place;
    const char *text; /* the path, or for NEED_EVERYTHING the reason */
};

struct needs {
    const char *home;
    unsigned uses;
    struct need *first, *last;
    str folders[LIMIT_NAMED_FOLDERS];
    size_t folder_count;
    bool has_too_many_folders; /* more were named than `folders` holds, so it is left empty */
    struct arena arena;
};

#define RUNS_A_PROGRAM "this runs a program"
#define UNPREDICTABLE_PATH "this path cannot be foreseen"

void need_everything(struct needs *needs, struct place place, const char *why);
/* Notes a folder of the Maildir. Pass STR_NONE if its name is known only at run time. */
void need_folder(struct needs *needs, str name);
/*
 * Notes a resolved path. If `is_whole` is false, `path` is only the constant start, and the rest
 * must not lead upwards; then the whole tree of its directory is needed.
 */
void need_path(struct needs *needs, enum need_kind kind, struct place place, str path,
               bool is_whole);

#endif
