/*
 * Reads a zip archive by the headers in front of its members, in fixed memory. The directory at the
 * end is never used, so an archive that was cut off gives all that is left of it.
 */
#ifndef MIME_DOCUMENTS_ZIP_H
#define MIME_DOCUMENTS_ZIP_H

#include "base/sink.h"
#include "mime/documents/file.h"

#define ZIP_MEMBER_MAGIC "PK\3\4"

enum { ZIP_NAME_BYTES = 512 };

/* Set the first two members of a zeroed reader. */
struct zip_reader {
    const struct file *file;
    uint64_t *room; /* the bytes that may still be unpacked; each header counts for some too */
    uint64_t next;

    /* The current member. Of a long name only the end is kept. */
    str name;           /* with "/" between directories */
    uint64_t from, len; /* of its data in the file */
    bool is_deflated;
    char name_buffer[ZIP_NAME_BYTES];
};

/* Moves to the next member that has data and is neither encrypted nor packed in a rare way. */
bool zip_next(struct zip_reader *zip);
/* Streams the current member as far as it is sound and there is room, and closes the sink. */
void zip_unpack(const struct zip_reader *zip, struct sink *sink);

#endif
