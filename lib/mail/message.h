/*
 * A message is a tree of parts whose bytes stay in the spool. The tree is built only on demand.
 * An edit changes one node; the bytes between nodes are never touched.
 */
#ifndef MAIL_MESSAGE_H
#define MAIL_MESSAGE_H

#include "mail/header.h"
#include "mail/pieces.h"
#include "mail/snapshot.h"
#include "mail/text_store.h"
#include "mime/transfer.h"

enum part_kind { PART_LEAF, PART_MULTIPART, PART_MESSAGE };

/* A message may have 10,000 of these, so each byte counts. */
struct part {
    struct part *parent, *child, *next;
    struct span body;
    struct pieces *head;           /* the header, once it has been edited */
    const struct version *history; /* what earlier snapshots see */
    uint64_t from, to;             /* the bytes of the parent's body that this part stands for */
    uint32_t head_len;             /* of the header and its empty line, just before `body` */

    /* Set by message_index. */
    uint32_t boundary_hash;
    const char *kept_type, *kept_charset; /* see part_type */
    union {
        struct {
            uint64_t prologue_len, epilogue_from; /* of a multipart */
        };
        const struct span *decoded; /* if `is_packed` */
    };
    enum transfer_encoding encoding;
    uint16_t boundary_len;
    unsigned kind : 2; /* an enum part_kind */
    bool indexed : 1, has_known_encoding : 1, is_digest : 1;
    bool is_flowed : 1, deletes_spaces : 1; /* RFC 3676 */
    bool touches_boundary : 1; /* no line end is left between `to` and the next boundary */
    /* An enclosed message in a transfer encoding. Its child counts in `decoded`, not in `body`. */
    bool is_packed : 1;

    /* Set by edits. */
    bool is_edited : 1;
    bool is_recoded : 1; /* it is packed, and its body is written as its child in base64 */
    bool has_original_subject : 1, has_original_from : 1; /* fields that a replacement renamed */
};

struct message {
    struct arena *arena;
    struct arena tree; /* the parts below the root, and their history */
    struct part *root, *first_root;
    str eol;
    struct span original;
    size_t added_len;       /* of the Return-Path field that spooling put first */
    bool starts_with_added; /* no edit has removed that field */

    /* The header as it came. If `is_reloadable`, the next three are set only by message_load. */
    struct header original_header;
    str header_text;
    struct arena loaded;
    size_t header_len;
    bool is_reloadable;
    struct parsed_header *root_header, *part_header, *enclosed_header;

    uint64_t revision; /* differs after every edit, and between messages */
    uint64_t first_revision;
    uint64_t history_revision;     /* of the last snapshot that reads the tree, or 0 */
    const struct snapshot *latest; /* valid while `latest_revision` is current */
    uint64_t latest_revision;
    struct text_store *store, own_store;              /* a copy shares the store of its source */
    size_t replacements, wrappers, added_field_bytes; /* by edits, so far */
    size_t added_parts, added_depth; /* by the script; the limits are higher by that much */

    struct sizes original_sizes;
    bool sizes_known;
    struct sizes growth;        /* by edits; wraps around when the message shrinks */
    uint64_t measured_revision; /* if not 0, edits cannot tell `growth`; it was measured then */

    bool has_sought_charset;
    const char *text_charset; /* for headers that name none; or null */
    size_t parts;             /* below the root */
    const char *recent_labels[16];
    size_t label_bytes;

    const char *header_fault, *structure_fault; /* the limit that was passed, if any */
};

/*
 * `start` is the beginning of `whole`, and outlives the message. It must hold the header, or
 * else pass the header limit, or be all there is. Its first `added_len` bytes are spooling's.
 */
void message_init(struct message *message, struct arena *arena, struct span whole, str start,
                  size_t added_len);
/* The same, reading the start itself. */
void message_open(struct message *message, struct arena *arena, struct span whole);
/* The same, but `start` need not last: the header is read from `whole` when it is needed. */
void message_init_unloaded(struct message *message, struct arena *arena, struct span whole,
                           str start, size_t added_len);
/* Makes `original_header` and message_header_bytes valid. */
void message_load(struct message *message);
/* The same, for as long as the message lasts. */
void message_keep_loaded(struct message *message);
/*
 * Frees what can be read again. Snapshots and all that has been enclosed stay valid. Other parts do
 * not, nor does the root's header if it is a wrapper's or comes from message_init_unloaded.
 */
void message_unload(struct message *message);
/* Makes a fresh message look as if spooling had put this field first. */
void message_pretend_added(struct message *message, str field);
/* The header of the message, as it came. */
static inline str message_header_bytes(const struct message *message)
{
    return message->header_text;
}
/* A copy of a loaded message, for edits that the original must not see. Close it first. */
void message_copy(struct message *copy, const struct message *message);
/* The snapshots of a copy stay valid until its source is closed. */
void message_close(struct message *message);
/* Passes on what the script's edits have counted to a message that a filter has made of them. */
void message_inherit(struct message *message, const struct message *input);

/* The size as received and edited; a Return-Path field that spooling added does not count. */
struct sizes message_sizes(struct message *message);
struct sizes part_sizes(const struct message *message, const struct part *part);
/*
 * A root's header is valid until the root is replaced or enclosed; that of the first root to be
 * enclosed stays valid. Any other is valid until the next call for another part below the root.
 */
struct header *message_header(struct message *message, const struct part *part);
bool part_has_body(struct message *message, const struct part *part);
/*
 * The type, such as "text/plain", in lower case; and the charset, or null. In a message with very
 * many different ones they are read again, and are then valid until the next call for another part.
 */
const char *part_type(const struct part *part);
const char *part_charset(const struct part *part);

/* The part after `part` in depth-first order, staying inside `top`. */
struct part *part_next(const struct part *part, const struct part *top);
struct part *part_next_skipping_children(const struct part *part, const struct part *top);

/* Streams the body as it now stands. Returns false if the sink stopped it. */
bool part_stream_body(const struct message *message, const struct part *part, struct sink *sink);

/* Takes constant time and memory, whatever has been edited. */
const struct snapshot *message_snapshot(struct message *message);
const struct snapshot *message_original(const struct message *message);

#endif
