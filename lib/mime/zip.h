/* The text in a zip archive, as office documents are. It is read front to back, in fixed memory. */
#ifndef MIME_ZIP_H
#define MIME_ZIP_H

#include "base/sink.h"

/*
 * Gives UTF-8 with CRLF line ends. `*room` is how many bytes may yet be unpacked; at 0 the rest
 * is left out. Closing the stage frees it, and leaves `next` open.
 */
struct sink *zip_stage_new(struct sink *next, uint64_t *room);

#endif
