/*
 * A message is a tree of MIME parts whose bytes stay in the spool file.
 *
 * At first only the root exists; message_index (index.h) adds the other parts when they are needed.
 * A part holds the span of its body. Its header is the `head_len` bytes just before that span,
 * until an edit gives it a piece table. Each child stands for the bytes `from` to `to` of its
 * parent's body. The bytes between children, such as boundaries, are always written out as they
 * came.
 *
 * An edit (edit.h) never writes to the spool file. It points a part at new text, and starts a new
 * revision. A snapshot (snapshot.h) is the message at one revision, and later edits do not change
 * it; history.h explains how. Parsed headers are only a cache (parsed.h).
 *
 * Every edit must start a revision, keep `growth` up to date, and change the part's parsed header
 * along with its bytes, or drop it. The tree of an unedited message must give back exactly the
 * original bytes.
 */
#ifndef MAIL_MESSAGE_H
#define MAIL_MESSAGE_H

#include "mail/header.h"
#include "mail/pieces.h"
#include "mail/snapshot.h"
#include "mail/text_store.h"
#include "mime/transfer.h"

enum part_kind { PART_LEAF, PART_MULTIPART, PART_MESSAGE };

/* One MIME part. A message may have 10,000 of them, so the struct is kept small. */
struct part {
    struct part *parent, *child, *next;
    struct span body;
    struct pieces *head;           /* the header, once it has been edited */
    const struct version *history; /* earlier states, newest first, for snapshots */
    uint64_t from, to;             /* the bytes of the parent's body that this part stands for */
    uint32_t head_len;             /* of the header and its empty line, just before `body` */

    /* Set by message_index. */
    uint32_t boundary_hash;
    const char *kept_type, *kept_charset; /* may be null; use part_type and part_charset */
    union {
        struct {
            uint64_t prologue_len, epilogue_from; /* of a multipart, counted in `body` */
        };
        const struct span *decoded; /* if `is_packed` */
    };
    enum transfer_encoding encoding;
    uint16_t boundary_len;
    unsigned kind : 2; /* an enum part_kind */
    bool indexed : 1, has_known_encoding : 1, is_digest : 1;
    bool is_flowed : 1, deletes_spaces : 1; /* RFC 3676 */
    bool touches_boundary : 1; /* no line end is left between `to` and the next boundary */
    /*
     * The part is an enclosed message in base64 or quoted-printable, which this code calls
     * "packed". Its child's offsets count in `decoded`, not in `body`.
     */
    bool is_packed : 1;

    /* Set by edits. */
    bool is_edited : 1;
    bool is_recoded : 1; /* the part is packed, and its child is written out in base64 */
    /* A replacement has renamed the old field to Original-Subject or Original-From. */
    bool has_original_subject : 1, has_original_from : 1;
};

struct message {
    struct arena *arena;
    struct arena tree;              /* the parts below the root, and their history */
    struct part *root, *first_root; /* `first_root` was the root before any edit_enclose */
    str eol;                        /* the line end of the first line, which edits use too */
    struct span original;
    size_t added_len;       /* of the Return-Path field that spooling put first */
    bool starts_with_added; /* no edit has removed that field */

    /*
     * The header as it came. If `is_reloadable`, message_load sets `original_header` and
     * `header_text`, in the arena `loaded`, and message_unload may free them.
     */
    struct header original_header;
    str header_text;
    struct arena loaded;
    size_t header_len;
    bool is_reloadable;
    struct parsed_header *root_header, *part_header, *enclosed_header; /* see parsed.h */

    uint64_t revision;             /* differs after every edit, and between messages */
    uint64_t first_revision;       /* equals `revision` while the message is unedited */
    uint64_t history_revision;     /* of the last snapshot that reads the tree, or 0 */
    const struct snapshot *latest; /* reused while `latest_revision` equals `revision` */
    uint64_t latest_revision;
    struct text_store *store, own_store;              /* a copy shares the store of its source */
    size_t replacements, wrappers, added_field_bytes; /* totals of all edits so far */
    size_t added_parts, added_depth; /* added by edits; the limits are raised by as much */

    struct sizes original_sizes;
    bool sizes_known;
    struct sizes growth; /* by edits; wraps around when the message shrinks */
    /*
     * If this is not 0, a part is written in base64, so edits cannot keep track of `growth`. It is
     * then the revision at which `growth` was last measured.
     */
    uint64_t measured_revision;

    bool has_sought_charset;
    const char *text_charset;      /* for headers that name none; or null */
    size_t parts;                  /* below the root */
    const char *recent_labels[16]; /* types and charsets that parts share, by hash */
    size_t label_bytes;            /* the memory that stored types and charsets take */

    const char *header_fault, *structure_fault; /* the limit that was passed, if any */
};

/*
 * Sets up a message over the bytes `whole`. `start` is their beginning, and must outlive the
 * message. It must hold the whole header, or pass the header limit, or be all of the message. Its
 * first `added_len` bytes are the Return-Path field that spooling added.
 */
void message_init(struct message *message, struct arena *arena, struct span whole, str start,
                  size_t added_len);
/* Like message_init, but reads the header from `whole` into the arena. */
void message_open(struct message *message, struct arena *arena, struct span whole);
/*
 * Like message_init, but `start` need not last: the header is read from `whole` when it is needed.
 */
void message_init_unloaded(struct message *message, struct arena *arena, struct span whole,
                           str start, size_t added_len);
/* Makes `original_header` and message_header_bytes valid. */
void message_load(struct message *message);
/* Like message_load, and keeps message_unload from freeing that header again. */
void message_keep_loaded(struct message *message);
/*
 * Frees the parts and parsed headers that can be read again. Snapshots stay valid, and so does a
 * message that edit_enclose has wrapped. Pointers to other parts below the root become invalid. So
 * does the root's parsed header, if the root is a wrapper or the message comes from
 * message_init_unloaded.
 */
void message_unload(struct message *message);
/* For a dry run: makes an unedited message look as if spooling had put this field first. */
void message_pretend_added(struct message *message, str field);
/* The header of the message, as it came. */
static inline str message_header_bytes(const struct message *message)
{
    return message->header_text;
}
/*
 * Copies a loaded message, for edits that the original must not see. The copy must be closed before
 * the original.
 */
void message_copy(struct message *copy, const struct message *message);
/* Frees the message. If it is a copy, its snapshots stay valid until the original is closed. */
void message_close(struct message *message);
/*
 * `message` is a filter's output for `input`. Carries over the count of replacements, and the
 * amounts by which edits have raised the limits.
 */
void message_inherit(struct message *message, const struct message *input);

/* The size as received and edited; a Return-Path field that spooling added does not count. */
struct sizes message_sizes(struct message *message);
struct sizes part_sizes(const struct message *message, const struct part *part);
/*
 * Returns the part's parsed header. A root's header is valid until the root is replaced or
 * enclosed, except that the header of the first root to be enclosed stays valid. Any other header
 * is valid until the next call for another part below the root.
 */
struct header *message_header(struct message *message, const struct part *part);
bool part_has_body(struct message *message, const struct part *part);
/*
 * These return the type, such as "text/plain", in lower case; and the charset, or null. In a
 * message with very many different types and charsets, the result is read from the header again,
 * and is then valid only until the next call for another part.
 */
const char *part_type(const struct part *part);
const char *part_charset(const struct part *part);

/*
 * These return the part after `part` in depth-first order, or null at the end of the subtree `top`.
 */
struct part *part_next(const struct part *part, const struct part *top);
struct part *part_next_skipping_children(const struct part *part, const struct part *top);

/* Streams the body as it now stands. Returns false if the sink stopped it. */
bool part_stream_body(const struct message *message, const struct part *part, struct sink *sink);

/*
 * Returns the message as it now stands. This takes constant time and memory, whatever was edited.
 */
const struct snapshot *message_snapshot(struct message *message);
/* Returns the message as it stood before any edit. */
const struct snapshot *message_original(const struct message *message);

#endif
