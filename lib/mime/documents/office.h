/*
 * Extracts the text of office documents: OOXML (docx, xlsx, pptx) and OpenDocument (odt, ods, odp,
 * odg). Both are zip archives of XML files.
 *
 * The table `member_kinds` in office.c picks the members that hold text by their names alone;
 * relationship files and manifests are not read. Each such member streams through a chain: zip.c
 * inflates it, a charset stage makes it UTF-8, xml.c parses it, a handler in ooxml.c or odf.c picks
 * out the text, and layout.c breaks that into lines.
 *
 * An archive may have its members in any order, so it is walked three times: for a workbook's
 * shared strings and number formats, which cells refer to (workbook.c); for the main text; and for
 * the rest, such as headers, notes and charts.
 *
 * The input is untrusted. No member is held whole, and every table has a fixed limit. All unpacking
 * is charged to `*room` (see spend_room), and reading stops when that is used up. Damage is not an
 * error: a broken document gives whatever text can be read.
 */
#ifndef MIME_DOCUMENTS_OFFICE_H
#define MIME_DOCUMENTS_OFFICE_H

#include "mime/documents/zip.h"

/* The file name extension that fits the archive's content, such as "docx"; else "zip". */
const char *office_extension(const struct file *archive, uint64_t *room);
/*
 * Whether a member is part of the document's own structure or pictures, and not an embedded file
 * that should be read as an attachment.
 */
bool office_owns_member(str name);
/*
 * Writes the document's text in UTF-8 with CRLF line ends, and leaves the sink open. If the sink
 * wants no more, `*room` is set to 0.
 */
void office_read(const struct file *archive, uint64_t *room, struct sink *out);

#endif
