/* Stages that undo a Content-Transfer-Encoding. Damaged input is decoded as far as it goes. */
#ifndef MIME_TRANSFER_H
#define MIME_TRANSFER_H

#include "base/sink.h"

enum transfer_encoding {
    TRANSFER_PLAIN,
    TRANSFER_BASE64,
    TRANSFER_QUOTED_PRINTABLE,
    TRANSFER_UUENCODE
};

/* Gives TRANSFER_PLAIN for an unknown name. */
enum transfer_encoding transfer_encoding_named(str name);
bool transfer_encoding_is_known(str name);

struct base64_stage {
    struct stage stage;
    uint32_t bits;
    unsigned digits; /* of the current group of four */
};

/*
 * The stage for quoted-printable and uuencode. `held` has the `len` bytes at the end of the input
 * so far that cannot be decoded until more arrives.
 */
struct line_stage {
    struct stage stage;
    bool in_data;        /* uuencode: between "begin" and "end" */
    bool breaks_with_lf; /* quoted-printable: may be set after init; else lines end in CRLF */
    size_t len;
    char held[1024];
};

union transfer_stage {
    struct base64_stage base64;
    struct line_stage lines;
};

struct sink *base64_stage_init(struct base64_stage *self, struct sink *next);
struct sink *quoted_stage_init(struct line_stage *self, struct sink *next);
/* Returns `next` itself for TRANSFER_PLAIN. */
struct sink *transfer_stage_init(union transfer_stage *self, enum transfer_encoding encoding,
                                 struct sink *next);

/* A decoder's state between two blocks. */
struct transfer_state {
    uint16_t pending; /* the last bytes, which have given no output yet and must be fed again */
    uint8_t digits;
    bool in_data;
    uint32_t bits;
};

/*
 * transfer_pause flushes the stage and returns its state. transfer_resume puts a newly initialised
 * stage in that state, so that decoding can start in the middle of a part. Neither may be called
 * for TRANSFER_PLAIN.
 */
struct transfer_state transfer_pause(union transfer_stage *self, enum transfer_encoding encoding);
void transfer_resume(union transfer_stage *self, enum transfer_encoding encoding,
                     struct transfer_state state);

/* The stage that turns each bare LF into CRLF. */
struct crlf_stage {
    struct stage stage;
    char previous;
};
struct sink *crlf_stage_init(struct crlf_stage *self, struct sink *next);

#endif
