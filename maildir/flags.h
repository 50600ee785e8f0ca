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
 * Merges `flags` into the sorted string `letters`. Keywords that the folder cannot take are left
 * out, and the reason is returned: 0 or an errno, which is ERANGE if it has no letter left.
 */
int flags_to_letters(char letters[FLAG_LETTERS_BYTES], const char *folder, str flags);
bool folder_has_keywords(const char *folder);
/* The errno with which flags_to_letters would fail, or 0. It changes nothing. */
int flags_storing_error(const char *folder, str flags);
/* The flags in the name of a file of this folder. Returns 0 or an errno. */
int flags_of_name(const char *folder, str name, str *flags, struct arena *arena);

str flags_joined(str flags, str added, struct arena *arena);
str flags_without(str flags, str removed, struct arena *arena);
bool flags_include(str flags, str wanted);
bool flags_equal(str first, str second);
/* Those that do not just stand for a letter without a name. */
str flags_with_names(str flags, struct arena *arena);

#endif
