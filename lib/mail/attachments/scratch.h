/* A sink whose bytes can be read back: from memory while they are few, else from a nameless file.
 */
#ifndef MAIL_ATTACHMENTS_SCRATCH_H
#define MAIL_ATTACHMENTS_SCRATCH_H

#include "mail/text_store.h"

/* Closing the sink does nothing, so it can take one text after another. */
struct scratch {
    struct sink sink;
    const struct text_store *place; /* says where nameless files are made */
    uint64_t size, limit;
    bool is_full; /* the limit, or the system's on a file's size, has cut something off */
    int error;    /* of writing or reading */
    struct buf pending;
    struct source file; /* it is open if its `error` is set */
};

struct sink *scratch_init(struct scratch *self, const struct text_store *place, uint64_t limit);
/* All that it holds. The span is valid until the next write. */
struct span scratch_span(struct scratch *self);
void scratch_free(struct scratch *self);

#endif
