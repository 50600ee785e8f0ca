/*
 * What duplicate, vacation and the error notice remember between deliveries. Each kind has a hash
 * table in a file of bounded size, laid out as docs/architecture.md says. Errors are only logged,
 * so nothing here can fail a delivery.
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

/*
 * Looks the entry up. Unless the state is read-only, this also locks the entry's bucket until
 * state_close, so that parallel deliveries agree.
 */
enum seen_result state_seen(struct state *state, const struct state_entry *entry);
/* Writes the entry. One that is still current keeps its times, unless `entry->refreshes`. */
void state_record(struct state *state, const struct state_entry *entry);
void state_close(struct state *state);

#endif
