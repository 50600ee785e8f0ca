/*
 * What duplicate, vacation and the error notice remember. Each has a file of fixed size, laid
 * out as docs/architecture.md says. Nothing here can fail a delivery.
 */
#ifndef DELIVER_STATE_H
#define DELIVER_STATE_H

#include "base/memory.h"
#include "base/state_entry.h"

struct state {
    const char *directory;
    bool is_read_only;
    struct state_file *files;
    struct arena arena;
};

/* Also locks the entry's place until state_close, so that parallel deliveries agree. */
enum seen_result state_seen(struct state *state, const struct state_entry *entry);
void state_record(struct state *state, const struct state_entry *entry);
void state_close(struct state *state);

#endif
