#include "mail/message.h"

#include "mail/history.h"
#include "mail/parsed.h"

static void set_up(struct message *message, struct arena *arena, struct span whole, str start,
                   size_t added_len)
{
    *message =
        (struct message){.arena = arena,
                         .original = whole,
                         .added_len = added_len,
                         .store = &message->own_store,
                         .own_store.arena = arena,
                         .own_store.shared_error = whole.source ? whole.source->error : NULL};
    message_new_revision(message);
    message->first_revision = message->revision;
    str rest = start;
    message->eol = str_ends(str_cut_line(&rest), "\r\n") ? STR("\r\n") : STR("\n");

    size_t len = header_length(start);
    len = len ? len : start.len;
    if (header_is_too_large(str_slice(start, added_len, len)))
        message->header_fault = "the message's header is larger than 1 MiB";
    else if (header_has_too_many_fields(str_slice(start, added_len, len)))
        message->header_fault = "the message's header has more than 100000 fields";
    len = message->header_fault ? 0 : len;
    message->starts_with_added = added_len && len;
    message->header_len = len;
    message->root = message->first_root = NEW(arena, struct part);
    message->root->head_len = (uint32_t)len;
    message->root->body = span_slice(whole, len, whole.len);
}

void message_init(struct message *message, struct arena *arena, struct span whole, str start,
                  size_t added_len)
{
    set_up(message, arena, whole, start, added_len);
    message_parse_original(message, str_head(start, message->header_len), arena);
}

void message_init_unloaded(struct message *message, struct arena *arena, struct span whole,
                           str start, size_t added_len)
{
    set_up(message, arena, whole, start, added_len);
    message->is_reloadable = true;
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

static void copy_part(struct message *message, struct part *copy, const struct part *part,
                      const struct part *first_root)
{
    *copy = *part;
    copy->history = NULL;
    if (part == first_root)
        message->first_root = copy;
    if (part->head)
        copy->head = pieces_copy(&message->tree, part->head);
    for (struct part **link = &copy->child; *link; link = &(*link)->next) {
        const struct part *child = *link;
        *link = NEW(&message->tree, struct part);
        copy_part(message, *link, child, first_root);
        (*link)->parent = copy;
    }
}

void message_copy(struct message *copy, const struct message *message)
{
    *copy = *message;
    copy->tree = copy->loaded = (struct arena){0};
    copy->own_store = (struct text_store){0};
    copy->root_header = copy->part_header = copy->enclosed_header = NULL;
    copy->is_reloadable = false;
    copy->history_revision = 0;
    copy->first_root = NULL;
    copy->root = NEW(message->arena, struct part);
    copy_part(copy, copy->root, message->root, message->first_root);
}

void message_inherit(struct message *message, const struct message *input)
{
    message->replacements = input->replacements;
    message->added_parts = input->added_parts;
    message->added_depth = input->added_depth;
}

void message_unload(struct message *message)
{
    parsed_header_free(&message->part_header);
    if (message->revision == message->first_revision) {
        arena_free(&message->tree);
        message->root->child = NULL;
        message->root->indexed = message->root->is_packed = false;
        message->parts = 0;
    }
    if (message->is_reloadable || message->wrappers)
        parsed_header_free(&message->root_header);
    if (!message->is_reloadable || message->wrappers)
        return;
    arena_free(&message->loaded);
    message->header_text = STR_NONE;
    message->original_header = (struct header){0};
}

void message_close(struct message *message)
{
    parsed_header_free(&message->root_header);
    parsed_header_free(&message->part_header);
    parsed_header_free(&message->enclosed_header);
    arena_free(&message->loaded);
    text_store_close(&message->own_store);
    if (message->history_revision)
        arena_absorb(message->arena, &message->tree);
    arena_free(&message->tree);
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

const struct snapshot *message_original(const struct message *message)
{
    struct snapshot *snapshot = snapshot_of_span(message->arena, message->original);
    snapshot->is_original = true;
    snapshot->added_len = (uint32_t)message->added_len;
    snapshot->eol = message->eol;
    return snapshot;
}

const struct snapshot *message_snapshot(struct message *message)
{
    if (message->latest_revision != message->revision) {
        message->latest = message->revision == message->first_revision
                              ? message_original(message)
                              : history_snapshot(message, message->root);
        message->latest_revision = message->revision;
    }
    return message->latest;
}

void message_pretend_added(struct message *message, str field)
{
    header_insert(&message->original_header, 0, field);
    pieces_insert(part_head_pieces(message, message->root), 0, span_of(field), 0);
    message->root->is_edited = false;
    message->added_len = field.len;
    message->starts_with_added = true;
    message->growth = (struct sizes){field.len, field.len + 2 - message->eol.len};
    struct snapshot *snapshot = history_snapshot(message, message->root);
    snapshot->is_original = true;
    message->latest = snapshot;
    message->latest_revision = message->revision;
}

struct sizes message_sizes(struct message *message)
{
    if (!message->sizes_known) {
        struct size_sink meter;
        span_stream(message->original, size_sink_init(&meter, NULL));
        message->original_sizes = meter.sizes;
        message->sizes_known = true;
    }
    const struct sizes original = message->original_sizes;
    if (message->measured_revision && message->measured_revision != message->revision) {
        const struct sizes now = part_sizes(message, message->root);
        message->growth = (struct sizes){now.bytes - original.bytes, now.wire - original.wire};
        message->measured_revision = message->revision;
    }
    const size_t added_wire = message->added_len ? message->added_len + 2 - message->eol.len : 0;
    return (struct sizes){original.bytes + message->growth.bytes - message->added_len,
                          original.wire + message->growth.wire - added_wire};
}
