/* The paths that scripts and settings name: what they mean, and where they lead. */
#ifndef SYSTEM_PATHS_H
#define SYSTEM_PATHS_H

#include "base/memory.h"

/* Resolves `~/x` against the home directory and a relative path against `base`. */
str resolve_path(struct arena *arena, const char *home, const char *base, str path);
/* Whether resolve_path would use `base`. */
bool path_is_relative(str path);
/* Whether it holds "..". */
bool path_climbs(str path);
/* Whether it is the directory or below it, going by their spelling alone. */
bool path_is_within(const char *path, const char *directory);
/*
 * Why a path must not be used of which only the first `trusted` bytes are free of text from a
 * message, or null. From there on, it may only lead down, and not hide.
 */
const char *path_escape_fault(str path, size_t trusted);
/*
 * The same for a mail folder, which is refused only if it leads out: of the constant part, or of
 * `base` if there is none. Names may start with a dot, as Maildir++ has them, except where they
 * could be those of the dot files in `home`, or of dot directories there that are no Maildirs.
 */
const char *folder_escape_fault(str path, size_t trusted, const char *base, const char *home);

/* The files of a Maildir folder that a delivery writes to, as suffixes of the folder's path. */
extern const char *const maildir_parts[5];

/* Like realpath(3), but the path's end, or a link's, may be still to be made. */
bool path_follow(char *out, const char *path);
/* Whether it leads out of the directory, itself or by a file that a Maildir there would have. */
bool path_escapes_directory(const char *path, const char *directory);
/* Whether the path passes through the directory, as it is spelled or after symbolic links. */
bool path_is_below(const char *path, const char *directory);
/* The same, and copies what follows the directory. That is empty for the directory itself. */
bool path_below(char *out, const char *path, const char *directory);
/* Puts the current directory before a relative path. */
str path_absolute(struct arena *arena, const char *path);
/* The errno with which writing to the path, or creating it, would fail; or 0. */
int path_writing_error(const char *path, bool as_directory);

#endif
