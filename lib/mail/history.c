#include "mail/history.h"

#include "base/base64.h"

/* The state that a part had before the revision `until`. */
struct version {
    const struct version *older;
    uint64_t until;
    struct span body;
    const struct pieces *head;
    const struct part *child;
    uint32_t head_len;
    bool is_edited, is_recoded;
};

static struct version current_version(const struct part *part)
{
    const bool has_child = !part->is_packed || part->is_recoded;
    return (struct version){.older = part->history,
                            .body = part->body,
                            .head = part->head,
                            .child = has_child ? part->child : NULL,
                            .head_len = part->head_len,
                            .is_edited = part->is_edited,
                            .is_recoded = part->is_recoded};
}

static struct version version_at(const struct part *part, uint64_t revision)
{
    struct version version = current_version(part);
    while (version.older && version.older->until > revision)
        version = *version.older;
    return version;
}

void message_new_revision(struct message *message)
{
    static uint64_t last_revision;
    message->revision = ++last_revision;
}

void part_begin_edit(struct message *message, struct part *part)
{
    message_new_revision(message);
    if (message->history_revision >= (part->history ? part->history->until : 1)) {
        struct version *version = NEW(&message->tree, struct version);
        *version = current_version(part);
        version->until = message->revision;
        part->history = version;
    }
    /* Once the part is edited, walk_body writes a line end between it and the boundary. */
    if (part->touches_boundary && !part->is_edited) {
        message->growth.bytes += message->eol.len;
        message->growth.wire += 2;
    }
    part->is_edited = true;
}

struct pieces *part_head_pieces(struct message *message, struct part *part)
{
    if (!part->head) {
        part_begin_edit(message, part);
        part->head = pieces_new(&message->tree, span_before(part->body, part->head_len));
    }
    return part->head;
}

struct walk {
    struct span_visitor *visitor;
    uint64_t revision;
    str eol;
};

static bool take(const struct walk *walk, struct span span)
{
    return walk->visitor->visit(walk->visitor, span);
}

static bool walk_part(const struct walk *walk, const struct part *part);

enum { BASE64_LINE_BYTES = 57, BASE64_BLOCK_BYTES = 8 << 10 };

/* A sink that encodes its input in base64, and passes the lines to a walk's visitor. */
struct encoder {
    struct sink sink;
    const struct walk *walk;
    struct buf line, text;
};

static bool encode_line(struct encoder *self, bool is_last)
{
    base64_add(&self->text, buf_str(&self->line), '/');
    buf_add(&self->text, str_head(STR("=="), (3 - self->line.len % 3) % 3));
    buf_add(&self->text, self->walk->eol);
    self->line.len = 0;
    if (!is_last && self->text.len < BASE64_BLOCK_BYTES)
        return true;
    const str text = buf_str(&self->text);
    self->text.len = 0;
    return take(self->walk, span_of(text));
}

static bool write_encoded(struct sink *sink, str block)
{
    struct encoder *self = (struct encoder *)sink;
    while (block.len) {
        if (self->line.len == BASE64_LINE_BYTES && !encode_line(self, false))
            return false;
        const str piece = str_head(block, BASE64_LINE_BYTES - self->line.len);
        buf_add(&self->line, piece);
        block = str_skip(block, piece.len);
    }
    return true;
}

static bool walk_encoded(const struct walk *walk, const struct part *part)
{
    struct encoder encoder = {.sink.write = write_encoded, .walk = walk};
    struct span_streamer streamer;
    const struct walk inner = {span_streamer_init(&streamer, &encoder.sink), walk->revision,
                               walk->eol};
    const bool goes_on =
        walk_part(&inner, part) && span_streamer_flush(&streamer) && encode_line(&encoder, true);
    buf_free(&encoder.line);
    buf_free(&encoder.text);
    return goes_on;
}

static bool walk_head(const struct walk *walk, const struct version *version)
{
    return version->head ? pieces_walk(version->head, walk->revision, walk->visitor)
                         : take(walk, span_before(version->body, version->head_len));
}

static bool walk_body(const struct walk *walk, const struct version *version)
{
    if (version->is_recoded)
        return walk_encoded(walk, version->child);
    uint64_t at = 0;
    for (const struct part *child = version->child; child; child = child->next) {
        if (!take(walk, span_slice(version->body, at, child->from)) || !walk_part(walk, child))
            return false;
        if (child->touches_boundary && version_at(child, walk->revision).is_edited &&
            !take(walk, span_of(walk->eol)))
            return false;
        at = child->to;
    }
    return take(walk, span_slice(version->body, at, version->body.len));
}

static bool walk_part(const struct walk *walk, const struct part *part)
{
    const struct version version = version_at(part, walk->revision);
    return walk_head(walk, &version) && walk_body(walk, &version);
}

static bool stream(const struct message *message, const struct part *part, struct sink *sink,
                   bool (*section)(const struct walk *, const struct version *))
{
    struct span_streamer streamer;
    const struct walk walk = {span_streamer_init(&streamer, sink), message->revision, message->eol};
    const struct version version = current_version(part);
    return section(&walk, &version) && span_streamer_flush(&streamer);
}

bool part_stream_head(const struct message *message, const struct part *part, struct sink *sink)
{
    return stream(message, part, sink, walk_head);
}

bool part_stream_body(const struct message *message, const struct part *part, struct sink *sink)
{
    if (message->revision == message->first_revision)
        return span_stream(part->body, sink);
    return stream(message, part, sink, walk_body);
}

struct sizes part_sizes(const struct message *message, const struct part *part)
{
    struct size_sink meter;
    part_stream_head(message, part, size_sink_init(&meter, NULL));
    part_stream_body(message, part, &meter.sink);
    return meter.sizes;
}

struct tree_snapshot {
    struct snapshot snapshot;
    const struct part *root;
    uint64_t revision;
};

static bool walk_snapshot(const struct snapshot *snapshot, struct span_visitor *visitor)
{
    const struct tree_snapshot *self = (const struct tree_snapshot *)snapshot;
    return walk_part(&(struct walk){visitor, self->revision, snapshot->eol}, self->root);
}

struct snapshot *history_snapshot(struct message *message, const struct part *root)
{
    struct tree_snapshot *self = NEW(message->arena, struct tree_snapshot);
    *self = (struct tree_snapshot){snapshot_with_walk(walk_snapshot, message->eol), root,
                                   message->revision};
    if (root == message->root && message->starts_with_added)
        self->snapshot.added_len = (uint32_t)message->added_len;
    message->history_revision = message->revision;
    return &self->snapshot;
}
