/*
 * A message is a tree of parts whose bytes stay in the spool. The tree is built only on demand.
 * An edit changes one node; the bytes between nodes are never touched.
 */
#ifndef MAIL_MESSAGE_H
#define MAIL_MESSAGE_H

#include "mail/header.h"
#include "mail/span.h"
#include "mime/transfer.h"

enum part_kind { PART_LEAF, PART_MULTIPART, PART_MESSAGE };

struct part {
    struct part *parent, *child, *next;
    struct span head, body; /* `head` includes the empty line */
    struct header *header;  /* if set, it stands for `head` */
    uint64_t from, to;      /* the bytes of the parent's body that this part stands for */
    bool touches_boundary;  /* no line end is left between `to` and the next boundary */

    /* Set by message_index. */
    bool indexed, has_known_encoding;
    enum part_kind kind;
    enum transfer_encoding encoding;
    const char *type; /* such as "text/plain", in lower case */
    const char *charset, *boundary;
    bool is_flowed, deletes_spaces; /* RFC 3676 */
    /* An enclosed message in a transfer encoding. Its child counts in `decoded`, not in `body`. */
    bool is_packed;
    const struct span *decoded;
    uint64_t prologue_len, epilogue_from;
};

struct message {
    struct arena *arena;
    struct part *root;
    str eol;
    struct span original;
    struct header original_header;
    size_t added_len;    /* of the Return-Path field that spooling put first */
    size_t replacements; /* of parts, so far */

    uint64_t revision; /* differs after every edit, and between messages */
    uint64_t first_revision;
    struct sizes original_sizes;
    bool sizes_known;
    struct sizes growth; /* by edits; wraps around when the message shrinks */
    bool has_sought_charset;
    size_t parts; /* below the root */

    const char *header_fault, *structure_fault; /* the limit that was passed, if any */

    const struct snapshot *latest; /* valid while `latest_revision` is current */
    uint64_t latest_revision;
    struct {
        const struct part *part;
        struct header header;
        struct arena arena;
    } visited; /* the header of the last part that was asked for one */
};

/*
 * `start` is the beginning of `whole`, and outlives the message. It must hold the header, or
 * else pass the header limit, or be all there is. Its first `added_len` bytes are spooling's.
 */
void message_init(struct message *message, struct arena *arena, struct span whole, str start,
                  size_t added_len);
/* The same, reading the start itself. */
void message_open(struct message *message, struct arena *arena, struct span whole);
/* Makes a fresh message look as if spooling had put this field first. */
void message_pretend_added(struct message *message, str field);
/* The header of a fresh message, as it came. */
static inline str message_header_bytes(const struct message *message)
{
    return (str){message->root->head.memory, (size_t)message->root->head.len};
}
/* An independent copy, for edits that the original must not see. */
void message_copy(struct message *copy, const struct message *message);
void message_close(struct message *message);
void message_touch(struct message *message);

/* The size as received and edited; a Return-Path field that spooling added does not count. */
struct sizes message_sizes(struct message *message);
struct sizes part_sizes(const struct message *message, const struct part *part);
/* Valid until the next call for another part, unless the part's header is kept. */
struct header *message_header(struct message *message, const struct part *part);
struct header *message_keep_header(struct message *message, struct part *part);
bool part_has_body(struct message *message, const struct part *part);

/* The part after `part` in depth-first order, staying inside `top`. */
struct part *part_next(const struct part *part, const struct part *top);
struct part *part_next_skipping_children(const struct part *part, const struct part *top);

/* These stream a part's bytes as they now stand, and return false if the sink stopped them. */
bool part_stream(const struct message *message, const struct part *part, struct sink *sink);
bool part_stream_body(const struct message *message, const struct part *part, struct sink *sink);

const struct snapshot *message_snapshot(struct message *message);
const struct snapshot *message_original(const struct message *message);

#endif
