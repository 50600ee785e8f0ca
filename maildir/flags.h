/* IMAP flags as letters in a file name. Keywords get theirs from the folder's dovecot-keywords. */
#ifndef MAILDIR_FLAGS_H
#define MAILDIR_FLAGS_H

#include "base/buf.h"

enum { FLAG_LETTERS_BYTES = 64 };

/*
 * Merges `flags`, which are separated by spaces, into the sorted string `letters`. Keywords that
 * the folder cannot take are left out, and the reason is returned: 0 or an errno.
 */
int flags_to_letters(char letters[FLAG_LETTERS_BYTES], const char *folder, str flags);
/* Moves the letters that have names out of `letters`, and adds the names to `flags`. */
int flags_from_letters(char letters[FLAG_LETTERS_BYTES], const char *folder, struct buf *flags);
/* The letters of a file's name, sorted. */
void letters_of_name(char letters[FLAG_LETTERS_BYTES], str name);

#endif
