/*
 * An entry for a state file, such as an ID that "duplicate" has seen or a sender that "vacation"
 * has answered. It is written once the delivery has succeeded.
 */
#ifndef BASE_STATE_ENTRY_H
#define BASE_STATE_ENTRY_H

#include "base/str.h"

enum { STATE_KEY_BYTES = 16 };

struct state_entry {
    struct state_entry *next;
    const char *kind; /* names the state file */
    uint8_t key[STATE_KEY_BYTES];
    uint64_t seconds; /* until the entry expires */
    bool refreshes;   /* recording the entry again restarts its time */
};

/* The result of looking an entry up in its state file. */
enum seen_result { NOT_SEEN, SEEN, CANNOT_TELL };

/*
 * Makes an entry whose key is a SHA-256 hash of `pieces`, so that no text is stored and senders
 * cannot forge collisions. `seconds` is capped at LIMIT_STATE_SECONDS.
 */
struct state_entry state_entry_make(const char *kind, struct str_list pieces, uint64_t seconds);

#endif
