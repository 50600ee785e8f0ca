/*
 * IMAP flags as letters in a file name. Keywords get theirs from the folder's dovecot-keywords.
 * A list of flags has spaces between them. A letter that has no name is carried along as a flag of
 * its own: "unknown-0" for "a", as Dovecot shows it, and "(P)" for "P".
 */
#ifndef MAILDIR_FLAGS_H
#define MAILDIR_FLAGS_H

#include "base/buf.h"

enum { FLAG_LETTERS_BYTES = 64 };

/*
 * Merges the letters for `flags` into the sorted string `letters`, and adds new keywords to the
 * folder's dovecot-keywords. Returns 0, or an errno if some keywords had to be left out. That errno
 * is ERANGE if all 26 keyword letters of the folder are taken.
 */
int flags_to_letters(char letters[FLAG_LETTERS_BYTES], const char *folder, str flags);
/* Whether the folder has a dovecot-keywords file. */
bool folder_has_keywords(const char *folder);
/* Predicts, without changing anything, the errno with which flags_to_letters would fail, or 0. */
int flags_storing_error(const char *folder, str flags);
/* Sets `*flags` to the flags that the letters in a file's name stand for. Returns 0 or an errno. */
int flags_of_name(const char *folder, str name, str *flags, struct arena *arena);

/* Set operations on lists of flags: union, difference, superset and equality. */
str flags_joined(str flags, str added, struct arena *arena);
str flags_without(str flags, str removed, struct arena *arena);
bool flags_include(str flags, str wanted);
bool flags_equal(str first, str second);
/* Returns the list without placeholders such as "unknown-0" and "(P)". */
str flags_with_names(str flags, struct arena *arena);

#endif
