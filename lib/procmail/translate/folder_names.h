/* The names by which fileinto reaches what an rc file names by a path. */
#ifndef PROCMAIL_TRANSLATE_FOLDER_NAMES_H
#define PROCMAIL_TRANSLATE_FOLDER_NAMES_H

#include "system/settings.h"

/* Returns the folder name for which fileinto uses exactly this path, or an empty name. */
str exact_folder_name(const struct settings *settings, str path, struct arena *arena);
/*
 * Returns a folder name for a portable script: the part of the path below the Maildir, `directory`
 * or the home, with dots between its levels.
 */
str portable_folder_name(const struct settings *settings, str directory, str path,
                         struct arena *arena);

#endif
