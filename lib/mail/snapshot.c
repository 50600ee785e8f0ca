#include "mail/snapshot.h"

static int stream_snapshot(const struct content *content, struct sink *sink)
{
    const struct snapshot *snapshot = (const struct snapshot *)content;
    struct span_streamer streamer;
    if (snapshot->walk(snapshot, span_streamer_init(&streamer, sink)))
        span_streamer_flush(&streamer);
    return streamer.error;
}

struct snapshot snapshot_with_walk(snapshot_walk *walk, str eol)
{
    return (struct snapshot){{stream_snapshot}, walk, eol, 0, false};
}

struct measure {
    struct span_visitor visitor;
    uint64_t size;
};

static bool measure_span(struct span_visitor *visitor, struct span span)
{
    ((struct measure *)visitor)->size += span.len;
    return true;
}

uint64_t snapshot_size(const struct snapshot *snapshot)
{
    struct measure measure = {{measure_span}, 0};
    snapshot->walk(snapshot, &measure.visitor);
    return measure.size;
}

struct single {
    struct snapshot snapshot;
    struct span span;
};

static bool walk_single(const struct snapshot *snapshot, struct span_visitor *visitor)
{
    return visitor->visit(visitor, ((const struct single *)snapshot)->span);
}

struct snapshot *snapshot_of_span(struct arena *arena, struct span span)
{
    struct single *self = NEW(arena, struct single);
    *self = (struct single){snapshot_with_walk(walk_single, STR("\n")), span};
    return &self->snapshot;
}

bool snapshot_is_of_span(const struct snapshot *snapshot, struct span span)
{
    if (snapshot->walk != walk_single)
        return false;
    const struct span own = ((const struct single *)snapshot)->span;
    return own.source == span.source && own.memory == span.memory && own.offset == span.offset;
}

struct snapshot *snapshot_of_text(struct arena *arena, str text)
{
    return snapshot_of_span(arena, span_of(arena_copy(arena, text)));
}

struct slice {
    struct snapshot snapshot;
    const struct snapshot *whole;
    uint64_t from, to;
};

struct clipper {
    struct span_visitor visitor, *next;
    uint64_t from, to; /* counted from the next span */
    bool is_stopped;   /* the visitor `next` has stopped the walk */
};

static bool clip_span(struct span_visitor *visitor, struct span span)
{
    struct clipper *self = (struct clipper *)visitor;
    const uint64_t end = self->to < span.len ? self->to : span.len;
    if (self->from < end)
        self->is_stopped = !self->next->visit(self->next, span_slice(span, self->from, end));
    self->from -= self->from < end ? self->from : end;
    self->to -= end;
    return !self->is_stopped && self->from < self->to;
}

static bool walk_slice(const struct snapshot *snapshot, struct span_visitor *visitor)
{
    const struct slice *self = (const struct slice *)snapshot;
    struct clipper clipper = {{clip_span}, visitor, self->from, self->to, false};
    self->whole->walk(self->whole, &clipper.visitor);
    return !clipper.is_stopped;
}

struct snapshot *snapshot_slice(struct arena *arena, const struct snapshot *snapshot, uint64_t from,
                                uint64_t to)
{
    struct slice *self = NEW(arena, struct slice);
    *self = (struct slice){snapshot_with_walk(walk_slice, snapshot->eol), snapshot, from, to};
    return &self->snapshot;
}

const struct snapshot *snapshot_tail(struct arena *arena, const struct snapshot *snapshot,
                                     uint64_t count)
{
    const uint64_t len = snapshot_size(snapshot);
    return len > count ? snapshot_slice(arena, snapshot, len - count, len) : snapshot;
}

struct snapshot *snapshot_as_received(struct arena *arena, const struct snapshot *snapshot)
{
    return snapshot_slice(arena, snapshot, snapshot->added_len, SPAN_TO_END);
}

struct affixed {
    struct snapshot snapshot;
    const struct snapshot *middle;
    str prefix, suffix;
};

static bool walk_affixed(const struct snapshot *snapshot, struct span_visitor *visitor)
{
    const struct affixed *self = (const struct affixed *)snapshot;
    return visitor->visit(visitor, span_of(self->prefix)) &&
           self->middle->walk(self->middle, visitor) &&
           visitor->visit(visitor, span_of(self->suffix));
}

static struct snapshot *affix(struct arena *arena, str prefix, const struct snapshot *middle,
                              str suffix)
{
    struct affixed *self = NEW(arena, struct affixed);
    *self = (struct affixed){snapshot_with_walk(walk_affixed, middle->eol), middle, prefix, suffix};
    return &self->snapshot;
}

struct snapshot *snapshot_with_prefix(struct arena *arena, str prefix,
                                      const struct snapshot *snapshot)
{
    return affix(arena, prefix, snapshot, STR(""));
}

struct snapshot *snapshot_with_suffix(struct arena *arena, const struct snapshot *snapshot,
                                      str suffix)
{
    return affix(arena, STR(""), snapshot, suffix);
}
