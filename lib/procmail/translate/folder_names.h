/* The names by which fileinto reaches what an rc file names by a path. */
#ifndef PROCMAIL_TRANSLATE_FOLDER_NAMES_H
#define PROCMAIL_TRANSLATE_FOLDER_NAMES_H

#include "system/settings.h"

/* The name that leads to this very directory, or an empty one. */
str exact_folder_name(const struct settings *settings, str path, struct arena *arena);
/* The path below the Maildir, `directory` or home, with dots between its levels. */
str portable_folder_name(const struct settings *settings, str directory, str path,
                         struct arena *arena);

#endif
