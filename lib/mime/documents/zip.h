/*
 * Reads a zip archive by the local headers in front of its members, in fixed memory. The central
 * directory is never used, so a truncated archive still gives the members that are left.
 */
#ifndef MIME_DOCUMENTS_ZIP_H
#define MIME_DOCUMENTS_ZIP_H

#include "base/sink.h"
#include "mime/documents/file.h"

#define ZIP_MEMBER_MAGIC "PK\3\4"

enum { ZIP_NAME_BYTES = 512 };

struct zip_reader {
    const struct file *file;
    uint64_t *room; /* the bytes that may still be unpacked; headers are charged too */
    uint64_t next;  /* the offset at which to look for the next header */

    /* The current member. Of a long name only the end is kept. */
    str name;           /* with "/" between directories */
    uint64_t from, len; /* of its data in the file */
    bool is_deflated;
    char name_buffer[ZIP_NAME_BYTES];
};

/* Returns a reader that stands before the first member. */
static inline struct zip_reader zip_start(const struct file *file, uint64_t *room)
{
    struct zip_reader zip = {.file = file};
    zip.room = room;
    return zip;
}

/*
 * Moves to the next member that has data, is not encrypted, and is stored or deflated. Returns
 * false at the end of the archive, or when `*room` is used up.
 */
bool zip_next(struct zip_reader *zip);
/* Streams the current member up to any damage or the end of `*room`, and closes the sink. */
void zip_unpack(const struct zip_reader *zip, struct sink *sink);

#endif
