#include "mail/parsed.h"

#include "mail/history.h"

#include <stdlib.h>

struct parsed_header {
    const struct part *part;
    struct header header;
    struct arena arena;
};

void parsed_header_free(struct parsed_header **parsed)
{
    if (*parsed)
        arena_free(&(*parsed)->arena);
    free(*parsed);
    *parsed = NULL;
}

void message_parse_original(struct message *message, str text, struct arena *arena)
{
    message->header_text = text;
    header_parse(&message->original_header, str_skip(text, message->added_len), arena);
    if (message->added_len && text.len)
        header_insert(&message->original_header, 0, str_head(text, message->added_len));
}

void message_load(struct message *message)
{
    if (!message->is_reloadable || message->header_text.data)
        return;
    char *text = arena_alloc(&message->loaded, message->header_len + 1);
    message_parse_original(message,
                           (str){text, span_read(message->original, 0, text, message->header_len)},
                           &message->loaded);
    message->original_header.outer_charset = message->text_charset;
}

void message_keep_loaded(struct message *message)
{
    message_load(message);
    message->is_reloadable = false;
}

static bool is_for(const struct parsed_header *parsed, const struct part *part)
{
    return parsed && parsed->part == part;
}

static struct parsed_header **slot_for(struct message *message, const struct part *part)
{
    return is_for(message->enclosed_header, part) ? &message->enclosed_header
           : part == message->root                ? &message->root_header
                                                  : &message->part_header;
}

static struct header *renew(struct parsed_header **slot, const struct part *part)
{
    parsed_header_free(slot);
    *slot = xcalloc(1, sizeof **slot);
    (*slot)->part = part;
    (*slot)->header.arena = &(*slot)->arena;
    return &(*slot)->header;
}

static void read_header(struct message *message, const struct part *part, struct header *header)
{
    struct buf text = {0};
    struct buf_sink collector;
    buf_reserve(&text, part->head ? (size_t)part->head->len : part->head_len);
    part_stream_head(message, part, buf_sink_init(&collector, &text, SIZE_MAX));
    header_parse(header, buf_finish(&text, header->arena), header->arena);
    header->outer_charset = message->text_charset;
    for (size_t i = 0; i < header->count; i++) {
        const str name = field_name(&header->fields[i]);
        header->fields[i].is_protected =
            (part->has_original_subject && str_is(name, "Original-Subject")) ||
            (part->has_original_from && str_is(name, "Original-From"));
    }
}

struct header *message_header(struct message *message, const struct part *part)
{
    struct parsed_header **slot = slot_for(message, part);
    if (is_for(*slot, part))
        return &(*slot)->header;
    if (part == message->first_root && !part->is_edited) {
        message_load(message);
        return &message->original_header;
    }
    read_header(message, part, renew(slot, part));
    return &(*slot)->header;
}

struct header *message_header_to_edit(struct message *message, const struct part *part)
{
    struct header *header = message_header(message, part);
    if (header == &message->original_header) {
        header = renew(slot_for(message, part), part);
        header_borrow(header, &message->original_header, header->arena);
    }
    return header;
}

void message_forget_header(struct message *message, const struct part *part)
{
    struct parsed_header **slot = slot_for(message, part);
    if (slot == &message->enclosed_header)
        (*slot)->part = NULL;
    else
        parsed_header_free(slot);
}

void message_retire_root_header(struct message *message)
{
    if (!message->wrappers) {
        message->enclosed_header = message->root_header;
        message->root_header = NULL;
    }
    parsed_header_free(&message->root_header);
}
