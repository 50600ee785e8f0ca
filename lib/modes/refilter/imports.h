/*
 * The files that were imported from mboxes. Each has the message's digest in its name, so that it
 * is known again however the mbox has been rewritten since.
 */
#ifndef MODES_REFILTER_IMPORTS_H
#define MODES_REFILTER_IMPORTS_H

#include "mail/digest.h"
#include "modes/stored/reader.h"

struct imported_copy {
    struct digest digest;
    bool is_matched; /* import_match has paired this file with a message of the mbox */
};

/* The unique name for a message of an mbox. */
str import_name(struct stored_mail *mail, struct digest digest);
/*
 * Sets `*is_there` if the folder has an import of the message that no earlier call has matched. So
 * a message that an mbox holds twice is imported twice. Returns 0 or an errno.
 */
int import_match(struct known_folder *folder, struct digest digest, bool *is_there);
/* Computes the digest of the message in a file. Returns 0 or an errno. */
int digest_of_file(const char *path, struct digest *digest);

#endif
