/* Something to remember for a while, once the delivery has succeeded. */
#ifndef BASE_STATE_ENTRY_H
#define BASE_STATE_ENTRY_H

#include "base/str.h"

enum { STATE_KEY_BYTES = 16 };

struct state_entry {
    struct state_entry *next;
    const char *kind; /* names the state file */
    uint8_t key[STATE_KEY_BYTES];
    uint64_t seconds;
    bool refreshes; /* an entry that is there starts its time again */
};

enum seen_result { NOT_SEEN, SEEN, CANNOT_TELL };

/* The key is a hash of the pieces, so no text is stored and senders cannot forge collisions. */
struct state_entry state_entry_make(const char *kind, struct str_list pieces, uint64_t seconds);

#endif
