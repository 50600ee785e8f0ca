/* A message as it stood at one moment. Making one, or one from another, takes constant time. */
#ifndef MAIL_SNAPSHOT_H
#define MAIL_SNAPSHOT_H

#include "mail/span.h"

struct snapshot;
/* Shows the visitor each span in order. Returns false if the visitor stopped it. */
typedef bool snapshot_walk(const struct snapshot *snapshot, struct span_visitor *visitor);

/* Embed it as the first member of the struct that `walk` reads. */
struct snapshot {
    struct content content;
    snapshot_walk *walk;
    str eol;
    uint32_t added_len; /* of a leading Return-Path field that did not come with the message */
    bool is_original;   /* nothing but the spool file, whole */
};

/* Returns 0 or an errno. */
static inline int snapshot_stream(const struct snapshot *snapshot, struct sink *sink)
{
    return snapshot->content.stream(&snapshot->content, sink);
}

uint64_t snapshot_size(const struct snapshot *snapshot);
/* Whether snapshot_of_span made the snapshot from a span with this one's start. */
bool snapshot_is_of_span(const struct snapshot *snapshot, struct span span);

struct snapshot snapshot_with_walk(snapshot_walk *walk, str eol);
struct snapshot *snapshot_of_span(struct arena *arena, struct span span);
struct snapshot *snapshot_of_text(struct arena *arena, str text);
/* The message as it came: without the Return-Path field that spooling added. */
struct snapshot *snapshot_as_received(struct arena *arena, const struct snapshot *snapshot);
struct snapshot *snapshot_slice(struct arena *arena, const struct snapshot *snapshot, uint64_t from,
                                uint64_t to);
/* The last `count` bytes. This one measures the snapshot. */
const struct snapshot *snapshot_tail(struct arena *arena, const struct snapshot *snapshot,
                                     uint64_t count);
struct snapshot *snapshot_with_suffix(struct arena *arena, const struct snapshot *snapshot,
                                      str suffix);
struct snapshot *snapshot_with_prefix(struct arena *arena, str prefix,
                                      const struct snapshot *snapshot);

#endif
