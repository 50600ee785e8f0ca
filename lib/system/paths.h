/* The paths that scripts and settings name: what they mean, and where they lead. */
#ifndef SYSTEM_PATHS_H
#define SYSTEM_PATHS_H

#include "base/memory.h"

/* Resolves `~/x` and `$HOME/x` against `home`, and a relative path against `base`. */
str resolve_path(struct arena *arena, const char *home, const char *base, str path);
/* Whether resolve_path would use `base`. */
bool path_is_relative(str path);
/* Whether the path has a ".." component. */
bool path_has_dotdot(str path);
/* Whether `path` is `directory` or lies below it. This compares text, and follows no links. */
bool path_is_within(const char *path, const char *directory);
/*
 * Checks a path that was partly built from a message's text. The first `trusted` bytes come from
 * the rules alone; a value above `path.len` means that the whole path does. The rest must not make
 * the path absolute, or add a component that is empty, is "..", or starts with a dot. Returns a
 * fault or null.
 */
const char *path_escape_fault(str path, size_t trusted);
/*
 * Like path_escape_fault, but more lenient, for a mail folder. The untrusted part must stay below
 * the directory of the trusted part, or below `base` if there is none. Its components may start
 * with a dot, as in Maildir++, unless they could name a dot file in `home`, or a dot directory
 * there that is not a Maildir.
 */
const char *folder_escape_fault(str path, size_t trusted, const char *base, const char *home);

/* The files of a Maildir folder that a delivery writes to, as suffixes of the folder's path. */
extern const char *const maildir_parts[5];

/*
 * Like realpath(3), but the last components of the path, or of a link's target, need not exist.
 * `out` has PATH_MAX bytes. Returns false if the path cannot be resolved.
 */
bool path_resolve_links(char *out, const char *path);
/*
 * Whether the path, or one of the maildir_parts below it, lies outside `directory` once symbolic
 * links are followed. A path that cannot be resolved counts as outside.
 */
bool path_escapes_directory(const char *path, const char *directory);
/* Whether the path passes through the directory, as it is spelled or after symbolic links. */
bool path_is_below(const char *path, const char *directory);
/*
 * Like path_is_below, and copies the rest of the path after the directory to `out`, which has
 * PATH_MAX bytes. The rest is empty for the directory itself.
 */
bool path_below(char *out, const char *path, const char *directory);
/* Puts the current directory before a relative path. */
str path_absolute(struct arena *arena, const char *path);
/* The errno with which writing to the path, or creating it, would fail; or 0. */
int path_writing_error(const char *path, bool as_directory);

#endif
