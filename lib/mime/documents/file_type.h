/* The one place that decides what an attachment is: by its content, then its name, then its label.
 */
#ifndef MIME_DOCUMENTS_FILE_TYPE_H
#define MIME_DOCUMENTS_FILE_TYPE_H

#include "mime/documents/file.h"

#define UNKNOWN_TYPE "application/octet-stream"

enum { FILE_START_BYTES = 4096 };

/* How a file's text is had without a converter. */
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
    str ending;       /* the usual one, without the dot; or empty */
    enum file_reader reader;
    const char *claimed; /* by the name or the label, unless the content proves another type */
    bool is_text;
};

struct file_clues {
    str start; /* FILE_START_BYTES long, or all of the file */
    str name;
    const char *label;       /* a type in lower case */
    const struct file *file; /* if null, archives are not looked into */
    uint64_t *room;          /* for that; see zip.h */
};

struct file_type file_type_of(const struct file_clues *clues);
/* Whether the type of such a file depends on more than its start. */
bool file_is_container(str start);

#endif
