/*
 * What duplicate, vacation and the error notice remember. Each has a file of fixed size, laid
 * out as docs/architecture.md says. Nothing here can fail a delivery.
 */
#ifndef DELIVER_STATE_H
#define DELIVER_STATE_H

#include "base/mark.h"
#include "base/memory.h"

struct state {
    const char *directory;
    bool is_read_only;
    struct state_file *files;
    struct arena arena;
};

/* Also locks the mark's place until state_close, so that parallel deliveries agree. */
enum sighting state_seen(struct state *state, const struct mark *mark);
void state_record(struct state *state, const struct mark *mark);
void state_close(struct state *state);

#endif
