/*
 * A snapshot is a message as it stood at one moment: a read-only sequence of spans. Slicing or
 * extending one copies no bytes, so the result needs the first snapshot to stay valid.
 */
#ifndef MAIL_SNAPSHOT_H
#define MAIL_SNAPSHOT_H

#include "mail/span.h"

struct snapshot;
/* Shows the visitor each span in order. Returns false if the visitor stopped it. */
typedef bool snapshot_walk(const struct snapshot *snapshot, struct span_visitor *visitor);

/* Each kind of snapshot embeds this as the first member of the struct that its `walk` reads. */
struct snapshot {
    struct content content;
    snapshot_walk *walk;
    str eol;
    uint32_t added_len; /* of a leading Return-Path field that did not come with the message */
    bool is_original;   /* the snapshot is the whole message, and no edit has changed it */
};

/* Returns 0 or an errno. */
static inline int snapshot_stream(const struct snapshot *snapshot, struct sink *sink)
{
    return snapshot->content.stream(&snapshot->content, sink);
}

uint64_t snapshot_size(const struct snapshot *snapshot);
/* Whether snapshot_of_span made the snapshot, from a span that starts where `span` starts. */
bool snapshot_is_of_span(const struct snapshot *snapshot, struct span span);

struct snapshot snapshot_with_walk(snapshot_walk *walk, str eol);
struct snapshot *snapshot_of_span(struct arena *arena, struct span span);
struct snapshot *snapshot_of_text(struct arena *arena, str text);
/* The message as it came: without the Return-Path field that spooling added. */
struct snapshot *snapshot_as_received(struct arena *arena, const struct snapshot *snapshot);
struct snapshot *snapshot_slice(struct arena *arena, const struct snapshot *snapshot, uint64_t from,
                                uint64_t to);
/* Returns the last `count` bytes. This walks the whole snapshot, to learn its size. */
const struct snapshot *snapshot_tail(struct arena *arena, const struct snapshot *snapshot,
                                     uint64_t count);
struct snapshot *snapshot_with_suffix(struct arena *arena, const struct snapshot *snapshot,
                                      str suffix);
struct snapshot *snapshot_with_prefix(struct arena *arena, str prefix,
                                      const struct snapshot *snapshot);

#endif
