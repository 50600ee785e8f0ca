#include "mail/message.h"

#include <stdlib.h>
#include <string.h>

void message_touch(struct message *message)
{
    static uint64_t last_revision;
    message->revision = ++last_revision;
    message->visited.part = NULL;
}

void message_init(struct message *message, struct arena *arena, struct span whole, str start,
                  size_t added_len)
{
    *message = (struct message){.arena = arena, .original = whole, .added_len = added_len};
    message_touch(message);
    message->first_revision = message->revision;
    str rest = start;
    message->eol = str_ends(str_cut_line(&rest), "\r\n") ? STR("\r\n") : STR("\n");

    size_t len = header_length(start);
    len = len ? len : start.len;
    if (header_is_too_large(str_slice(start, added_len, len)))
        message->header_fault = "the message's header is larger than 1 MiB";
    else if (!header_parse(&message->original_header, str_slice(start, added_len, len), arena))
        message->header_fault = "the message's header has more than 100000 fields";
    if (message->header_fault) {
        len = 0;
        header_parse(&message->original_header, STR(""), arena);
    } else if (added_len) {
        header_insert(&message->original_header, 0, str_head(start, added_len));
    }
    message->root = NEW(arena, struct part);
    message->root->head = span_of(str_head(start, len));
    message->root->body = span_slice(whole, len, whole.len);
}

void message_open(struct message *message, struct arena *arena, struct span whole)
{
    struct buf start = {0};
    for (size_t wanted = 4096; !header_is_too_large(buf_str(&start));
         wanted = start.len / 4 + 4096) {
        const size_t count = span_read(whole, start.len, buf_reserve(&start, wanted), wanted);
        start.len += count;
        const size_t len = header_length(buf_str(&start));
        if (len)
            start.len = len;
        if (len || count < wanted)
            break;
    }
    message_init(message, arena, whole, buf_finish(&start, arena), 0);
}

static struct header *copy_header(struct arena *arena, const struct header *header)
{
    struct header *copy = NEW(arena, struct header);
    *copy = *header;
    copy->fields = arena_alloc(arena, header->capacity * sizeof *copy->fields);
    if (header->count)
        memcpy(copy->fields, header->fields, header->count * sizeof *copy->fields);
    return copy;
}

static struct part *copy_part(struct arena *arena, const struct part *part, struct part *parent)
{
    struct part *copy = NEW(arena, struct part);
    *copy = *part;
    copy->parent = parent;
    if (part->header)
        copy->header = copy_header(arena, part->header);
    for (struct part **link = &copy->child; *link; link = &(*link)->next)
        *link = copy_part(arena, *link, copy);
    return copy;
}

void message_copy(struct message *copy, const struct message *message)
{
    *copy = *message;
    copy->root = copy_part(message->arena, message->root, NULL);
    copy->visited.part = NULL;
    copy->visited.arena = (struct arena){0};
}

void message_close(struct message *message)
{
    arena_free(&message->visited.arena);
}

static bool is_original_root(const struct message *message, const struct part *part)
{
    return part == message->root && !part->header;
}

static void load_header(struct message *message, const struct part *part, struct header *header,
                        struct arena *arena)
{
    char *text = arena_alloc(arena, (size_t)part->head.len);
    const size_t len = span_read(part->head, 0, text, (size_t)part->head.len);
    if (!header_parse(header, (str){text, len}, arena))
        message->structure_fault = "a part's header has more than 100000 fields";
    header->outer_charset = message->original_header.outer_charset;
}

struct header *message_header(struct message *message, const struct part *part)
{
    if (is_original_root(message, part))
        return &message->original_header;
    if (part->header)
        return part->header;
    if (message->visited.part != part) {
        arena_free(&message->visited.arena);
        load_header(message, part, &message->visited.header, &message->visited.arena);
        message->visited.part = part;
    }
    return &message->visited.header;
}

struct header *message_keep_header(struct message *message, struct part *part)
{
    if (is_original_root(message, part)) {
        part->header = copy_header(message->arena, &message->original_header);
    } else if (!part->header) {
        part->header = NEW(message->arena, struct header);
        load_header(message, part, part->header, message->arena);
        if (part->touches_boundary) { /* from now on a line end is written after it */
            message->growth.bytes += message->eol.len;
            message->growth.wire += 2;
        }
    }
    return part->header;
}

bool part_has_body(struct message *message, const struct part *part)
{
    return part->parent || message_header(message, part)->separator.len;
}

struct part *part_next_skipping_children(const struct part *part, const struct part *top)
{
    while (part != top && !part->next)
        part = part->parent;
    return part == top ? NULL : part->next;
}

struct part *part_next(const struct part *part, const struct part *top)
{
    return part->child ? part->child : part_next_skipping_children(part, top);
}

/* Walks the spans that make up a part, in order. */
struct walk {
    bool (*take)(struct walk *walk, struct span span);
    str eol;
    struct sink *sink;
    struct span *spans;
    size_t count, capacity;
};

static bool walk_header(struct walk *walk, const struct header *header)
{
    for (size_t i = 0; i < header->count; i++) {
        const str field = field_whole(&header->fields[i]);
        const bool followed = i + 1 < header->count || header->separator.len;
        if (!walk->take(walk, span_of(field)) ||
            (followed && !str_ends(field, "\n") && !walk->take(walk, span_of(walk->eol))))
            return false;
    }
    return walk->take(walk, span_of(header->separator));
}

static bool walk_part(struct walk *walk, const struct part *part);

static bool walk_body(struct walk *walk, const struct part *part)
{
    uint64_t at = 0;
    for (const struct part *child = part->is_packed ? NULL : part->child; child;
         child = child->next) {
        if (!walk->take(walk, span_slice(part->body, at, child->from)) || !walk_part(walk, child))
            return false;
        if (child->touches_boundary && child->header && !walk->take(walk, span_of(walk->eol)))
            return false;
        at = child->to;
    }
    return walk->take(walk, span_slice(part->body, at, part->body.len));
}

static bool walk_part(struct walk *walk, const struct part *part)
{
    return (part->header ? walk_header(walk, part->header) : walk->take(walk, part->head)) &&
           walk_body(walk, part);
}

static bool take_streaming(struct walk *walk, struct span span)
{
    return span_stream(span, walk->sink);
}

bool part_stream(const struct message *message, const struct part *part, struct sink *sink)
{
    return walk_part(&(struct walk){.take = take_streaming, .eol = message->eol, .sink = sink},
                     part);
}

bool part_stream_body(const struct message *message, const struct part *part, struct sink *sink)
{
    if (message->revision == message->first_revision)
        return span_stream(part->body, sink);
    return walk_body(&(struct walk){.take = take_streaming, .eol = message->eol, .sink = sink},
                     part);
}

static bool continues(const struct span *last, struct span span)
{
    if (last->source || span.source)
        return last->source == span.source && last->offset + last->len == span.offset;
    return last->memory + last->offset + last->len == span.memory + span.offset;
}

static bool take_listing(struct walk *walk, struct span span)
{
    if (!span.len)
        return true;
    struct span *last = walk->count ? &walk->spans[walk->count - 1] : NULL;
    if (last && continues(last, span)) {
        last->len += span.len;
        return true;
    }
    if (walk->count == walk->capacity) {
        walk->capacity = walk->capacity * 2 + 8;
        walk->spans = xresize(walk->spans, walk->capacity, sizeof span);
    }
    walk->spans[walk->count++] = span;
    return true;
}

const struct snapshot *message_original(const struct message *message)
{
    struct snapshot *snapshot = snapshot_new(message->arena, &message->original, 1);
    snapshot->is_original = true;
    snapshot->added_len = message->added_len;
    snapshot->eol = message->eol;
    return snapshot;
}

static struct snapshot *list_spans(const struct message *message)
{
    struct walk walk = {.take = take_listing, .eol = message->eol};
    walk_part(&walk, message->root);
    struct snapshot *snapshot = snapshot_new(message->arena, walk.spans, walk.count);
    snapshot->eol = message->eol;
    if (message->added_len && walk.count &&
        walk.spans[0].memory == message->original_header.fields[0].raw)
        snapshot->added_len = message->added_len;
    free(walk.spans);
    return snapshot;
}

const struct snapshot *message_snapshot(struct message *message)
{
    if (message->latest_revision != message->revision) {
        message->latest = message->revision == message->first_revision ? message_original(message)
                                                                       : list_spans(message);
        message->latest_revision = message->revision;
    }
    return message->latest;
}

void message_pretend_added(struct message *message, str field)
{
    header_insert(&message->original_header, 0, field);
    message_keep_header(message, message->root);
    message_touch(message);
    message->added_len = field.len;
    message->growth = (struct sizes){field.len, field.len + 2 - message->eol.len};
    struct snapshot *snapshot = list_spans(message);
    snapshot->is_original = true;
    message->latest = snapshot;
    message->latest_revision = message->revision;
}

struct sizes part_sizes(const struct message *message, const struct part *part)
{
    struct size_sink meter;
    part_stream(message, part, size_sink_init(&meter, NULL));
    return meter.sizes;
}

struct sizes message_sizes(struct message *message)
{
    if (!message->sizes_known) {
        struct size_sink meter;
        span_stream(message->original, size_sink_init(&meter, NULL));
        message->original_sizes = meter.sizes;
        message->sizes_known = true;
    }
    const size_t added_wire = message->added_len ? message->added_len + 2 - message->eol.len : 0;
    return (struct sizes){message->original_sizes.bytes + message->growth.bytes -
                              message->added_len,
                          message->original_sizes.wire + message->growth.wire - added_wire};
}
