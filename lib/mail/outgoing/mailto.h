/* mailto URIs (RFC 6068), as notifications use them. */
#ifndef MAIL_OUTGOING_MAILTO_H
#define MAIL_OUTGOING_MAILTO_H

#include "base/limits.h"
#include "base/memory.h"

struct mailto_field {
    struct mailto_field *next;
    str name, value;
};

struct mailto {
    str recipients[LIMIT_REDIRECTS];
    bool is_cc[LIMIT_REDIRECTS];
    size_t recipient_count;
    str subject, body;           /* STR_NONE if absent */
    struct mailto_field *fields; /* the other header fields that are safe to write */
};

/* Returns what is wrong with the URI, or null. */
const char *mailto_parse(struct mailto *mailto, str uri, struct arena *arena);

#endif
