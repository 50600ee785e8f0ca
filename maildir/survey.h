/* What a tree of folders looks like on disk, as against what the settings say of it. */
#ifndef MAILDIR_SURVEY_H
#define MAILDIR_SURVEY_H

#include "system/settings.h"

/* Counts the folders in one directory, by the layout that their names belong to. */
struct survey {
    size_t dotted; /* folders with a leading dot, as in Maildir++ */
    size_t plain;  /* folders without a leading dot, but for INBOX; and parents of such folders */
    size_t nested; /* directories that hold folders without a leading dot */
    bool has_synchronised_dotted, has_synchronised_plain, has_dot_inside_name;
    const char *account; /* a directory that is no folder itself, but has an INBOX; or null */
};

/*
 * Where the folders on disk contradict the settings `layout` and `inbox`. Each text is a sentence
 * that names the setting to change, or null.
 */
struct contradictions {
    const char *of_layout, *of_inbox;
    /* The Maildir is in use as the settings describe it, so the other folders may be leftovers. */
    bool is_doubtful;
};

/* An unreadable directory gives an empty survey. The path `skipped`, if not null, is left out. */
struct survey survey_directory(const char *directory, const char *skipped, struct arena *arena);
/* The folder named INBOX in the directory, or null. */
const char *inbox_in(const char *directory, struct arena *arena);
struct contradictions store_contradictions(const struct settings *settings, struct arena *arena);

/* Whether Dovecot has left one of its files at the top of the Maildir. */
bool is_used_by_dovecot(const char *maildir);
/* Whether mbsync keeps a file of its own in the folder. */
bool folder_has_sync_state(const char *path);
/* Whether one of the first files in the folder has a field such as ",U=" in its name. */
bool folder_has_name_with(const char *path, const char *field);
/* Whether the folder shows signs of a synchroniser: a state file, or a UID in a file's name. */
bool folder_is_synchronised(const char *path);

#endif
