/* A sink whose bytes can be read back. It holds 64 KiB in memory, and more in a nameless file. */
#ifndef MAIL_ATTACHMENTS_SCRATCH_H
#define MAIL_ATTACHMENTS_SCRATCH_H

#include "mail/text_store.h"

/* Closing the sink does nothing, so it can take one text after another. */
struct scratch {
    struct sink sink;
    const struct text_store *place; /* says where nameless files are made */
    uint64_t size, limit;
    bool is_full; /* bytes were lost, at `limit` or because a write failed */
    int error;    /* the errno of a failed read or write, except EFBIG */
    struct buf pending;
    struct source file; /* open only if `file.error` is not null */
};

struct sink *scratch_init(struct scratch *self, const struct text_store *place, uint64_t limit);
/* Returns all the bytes written so far. The span is valid until the next write. */
struct span scratch_span(struct scratch *self);
void scratch_free(struct scratch *self);

#endif
