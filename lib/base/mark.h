/* Something to remember for a while, once the delivery has succeeded. */
#ifndef BASE_MARK_H
#define BASE_MARK_H

#include "base/str.h"

enum { MARK_KEY_BYTES = 16 };

struct mark {
    struct mark *next;
    const char *kind; /* names the state file */
    uint8_t key[MARK_KEY_BYTES];
    uint64_t seconds;
    bool refreshes; /* an entry that is there starts its time again */
};

enum sighting { NOT_SEEN, SEEN, CANNOT_TELL };

/* The key is a hash of the pieces, so no text is stored and senders cannot forge collisions. */
struct mark mark_make(const char *kind, struct str_list pieces, uint64_t seconds);

#endif
