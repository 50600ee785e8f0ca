/*
 * Decides an attachment's true type: by its content, then by its file name, then by its "label",
 * which is the media type that the message declares for it.
 */
#ifndef MIME_DOCUMENTS_FILE_TYPE_H
#define MIME_DOCUMENTS_FILE_TYPE_H

#include "mime/documents/file.h"

#define UNKNOWN_TYPE "application/octet-stream"

enum { FILE_START_BYTES = 4096 };

/* Which built-in reader can extract a file's text. The code relies on this order. */
enum file_reader {
    READER_NONE,
    READER_TEXT, /* plain text, HTML or a calendar */
    READER_XML,
    READER_MAIL,
    READER_ZIP,
    READER_OFFICE
};

struct file_type {
    const char *type; /* in lower case; it may be the label */
    str extension;    /* the usual file name extension, without the dot; or empty */
    enum file_reader reader;
    const char *claimed; /* the type by name or label, unless magic proves another */
    bool is_text;
};

struct file_clues {
    str start; /* FILE_START_BYTES long, or all of the file */
    str name;
    const char *label;       /* a type in lower case */
    const struct file *file; /* if null, archives are not looked into */
    uint64_t *room;          /* the unpacking budget for `file`; see spend_room */
};

struct file_type file_type_of(const struct file_clues *clues);
/* Whether a file with this start is a zip or OLE container, whose type depends on its members. */
bool file_is_container(str start);

#endif
