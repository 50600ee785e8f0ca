/* Office documents, which are zip archives of XML files. */
#ifndef MIME_DOCUMENTS_OFFICE_H
#define MIME_DOCUMENTS_OFFICE_H

#include "mime/documents/zip.h"

/* The ending that goes with the archive's content, such as "docx"; "zip" if it is no document. */
const char *office_extension(const struct file *archive, uint64_t *room);
/* Whether a document's member is its own business, and not a file that somebody put into it. */
bool office_owns_member(str name);
/* Writes the document's text in UTF-8 with CRLF line ends. The sink stays open. */
void office_read(const struct file *archive, uint64_t *room, struct sink *out);

#endif
