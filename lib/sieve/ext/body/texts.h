/* The separate texts that a body test looks at (RFC 5173, section 5), one stream after another. */
#ifndef SIEVE_EXT_BODY_TEXTS_H
#define SIEVE_EXT_BODY_TEXTS_H

#include "sieve/run/run.h"

enum transform_kind {
    TRANSFORM_TEXT,
    TRANSFORM_TEXT_WITH_UNSHOWN,
    TRANSFORM_RAW,
    TRANSFORM_CONTENT
};

struct transform {
    enum transform_kind kind;
    struct str_list types;
};

/* A consumer of texts. Its sink is closed after each text, and must then be ready for the next. */
struct text_reader {
    struct sink sink;
    bool is_done; /* no further text is wanted */
};

void body_read(struct run *run, const struct transform *transform, struct text_reader *reader);

#endif
