#include "mail/edit.h"

#include "base/limits.h"
#include "base/scan.h"
#include "mail/compose.h"
#include "mail/entity.h"
#include "mail/index.h"
#include "mail/window.h"

static struct sizes sizes_of(str text)
{
    return (struct sizes){text.len, text.len + scan_bare_newlines(text, '\0')};
}

static void record_change(struct message *message, struct sizes removed, struct sizes added)
{
    message->growth.bytes += added.bytes - removed.bytes;
    message->growth.wire += added.wire - removed.wire;
    message_touch(message);
}

/* The Return-Path field that spooling added stays first, as it would at final delivery. */
static size_t first_position(const struct message *message, const struct header *header)
{
    return message->added_len && header->count &&
           header->fields[0].raw == message->original_header.fields[0].raw;
}

void edit_add_field(struct message *message, struct part *part, str name, str value, bool last)
{
    struct header *header = message_keep_header(message, part);
    struct composer out = {.eol = message->eol};
    compose_field(&out, name, value);
    const str field = buf_finish(&out.text, message->arena);
    size_t position = last ? header->count : first_position(message, header);
    if (position < header->count && is_blank(header->fields[position].raw[0]))
        position++; /* a stray indented line must not continue the new field */
    header_insert(header, position, field);
    record_change(message, (struct sizes){0}, sizes_of(field));
    if (!header->separator.len && part->parent) {
        header->separator = message->eol;
        record_change(message, (struct sizes){0}, sizes_of(message->eol));
    }
}

void edit_remove_fields(struct message *message, struct part *part, const bool *doomed)
{
    struct header *header = message_keep_header(message, part);
    size_t kept = 0;
    for (size_t i = 0; i < header->count; i++) {
        if (doomed[i])
            record_change(message, sizes_of(field_whole(&header->fields[i])), (struct sizes){0});
        else
            header->fields[kept++] = header->fields[i];
    }
    header->count = kept;
    header->own_charset = STR_NONE;
}

static bool has_outer_boundary(struct span span, const struct part *part)
{
    struct window window;
    bool is_found = false;
    window_open(&window, span);
    for (uint64_t at = 0; !is_found && window_find_dash_line(&window, &at); at++)
        is_found = holds_boundary(window_line(&window, at), part);
    window_close(&window);
    return is_found;
}

/* From the outside in, since each is measured as it stands in the message. */
const char *edit_unpack_around(struct message *message, const struct part *part)
{
    struct part *around = part->parent;
    const char *fault = around ? edit_unpack_around(message, around) : NULL;
    if (fault || !around || !around->is_packed)
        return fault;
    if (has_outer_boundary(*around->decoded, around))
        return "an encoded message that uses a boundary of the one around it cannot be changed";
    const struct header *header = message_keep_header(message, around);
    bool *doomed = arena_alloc(message->arena, header->count);
    for (size_t i = 0; i < header->count; i++)
        doomed[i] = str_is(field_name(&header->fields[i]), "Content-Transfer-Encoding");
    edit_remove_fields(message, around, doomed);
    edit_add_field(message, around, STR("Content-Transfer-Encoding"), STR("8bit"), true);
    const struct sizes before = part_sizes(message, around);
    around->body = *around->decoded;
    around->encoding = TRANSFER_PLAIN;
    around->is_packed = false;
    record_change(message, before, part_sizes(message, around));
    return NULL;
}

static bool is_mime_field(const struct field *field)
{
    return str_starts_nocase(field_name(field), "Content-") ||
           str_is(field_name(field), "MIME-Version");
}

static struct field *append(struct header *header, str field)
{
    return header_insert(header, header->count, field);
}

static void append_field(struct header *header, const struct field *field)
{
    *append(header, field_whole(field)) = *field;
}

/* Appends the fields that `out` starts with, and returns the body that follows them. */
static str append_composed(struct header *header, struct composer *out)
{
    const str text = buf_finish(&out->text, header->arena);
    struct arena scratch = {0};
    struct header parsed;
    header_parse(&parsed, text, &scratch);
    for (size_t i = 0; i < parsed.count; i++)
        append(header, field_whole(&parsed.fields[i]));
    arena_free(&scratch);
    header->separator = out->eol;
    return header_length(text) ? str_skip(text, header_length(text)) : STR("");
}

/* A replaced message keeps all fields but its MIME ones; a changed one is kept as Original-. */
static void carry_over_fields(struct message *message, struct part *part,
                              const struct replacement *replacement, struct header *header)
{
    const struct header *old = message_keep_header(message, part);
    for (const struct field *field = old->fields; field < old->fields + old->count; field++) {
        const str name = field_name(field);
        if ((replacement->subject.data && str_is(name, "Subject")) ||
            (replacement->from.data && str_is(name, "From"))) {
            struct buf renamed = {0};
            buf_add_text(&renamed, "Original-");
            buf_add(&renamed, field_whole(field));
            append(header, buf_finish(&renamed, message->arena))->is_protected = true;
        } else if (name.len && !is_mime_field(field)) {
            append_field(header, field);
        }
    }
}

const char *edit_replace(struct message *message, struct part *part,
                         const struct replacement *replacement)
{
    const bool is_message = !part->parent || part->parent->kind == PART_MESSAGE;
    struct composer out = {.eol = message->eol};
    if (is_message && replacement->from.data)
        compose_mailboxes(&out, "From", replacement->from);
    if (is_message && replacement->subject.data)
        compose_field(&out, STR("Subject"), replacement->subject);
    if (is_message)
        compose_line(&out, "MIME-Version: 1.0");
    const char *fault = NULL;
    if (replacement->is_entity)
        fault = compose_entity(&out, replacement->text, part);
    else
        compose_text_entity(&out, replacement->text);
    if (fault) {
        buf_free(&out.text);
        return fault;
    }
    if (!part->parent)
        compose_end_line(&out);

    message_keep_header(message, part);
    const struct sizes removed = part_sizes(message, part);
    struct header *header = NEW(message->arena, struct header);
    header->arena = message->arena;
    if (is_message)
        carry_over_fields(message, part, replacement, header);
    for (const struct part *gone = part->child; gone; gone = part_next(gone, part))
        message->parts--;
    part->body = span_of(append_composed(header, &out));
    part->header = header;
    part->child = NULL;
    message->replacements++;
    part_index(message, part);
    record_change(message, removed, part_sizes(message, part));
    return message->structure_fault;
}

/* Fills the wrapper's header. An added Return-Path moves out to it, leaving the original exact. */
static void copy_to_wrapper(struct message *message, const struct enclosure *enclosure,
                            struct header *header)
{
    struct header *inner = message_keep_header(message, message->root);
    for (const struct field *field = inner->fields; field < inner->fields + inner->count; field++) {
        const str name = field_name(field);
        const bool wanted = str_is(name, "Subject")
                                ? !enclosure->subject.data
                                : str_is(name, "Return-Path") ||
                                      str_list_has_nocase(enclosure->copied_fields, name);
        if (wanted && name.len && !is_mime_field(field))
            append_field(header, field);
    }
    if (first_position(message, inner)) {
        record_change(message, sizes_of(field_whole(inner->fields)), (struct sizes){0});
        inner->fields++;
        inner->count--;
        inner->own_charset = STR_NONE;
        inner->capacity--;
    }
}

/* Completes the wrapper's header, and returns its body, in which the message is still empty. */
static str compose_wrapper(const struct message *message, const struct enclosure *enclosure,
                           struct header *header)
{
    const char *boundary = compose_boundary(message->arena).data;
    struct composer out = {.eol = message->eol};
    if (!header_raw(header, "Date").data)
        compose_date(&out, enclosure->now);
    if (!header_raw(header, "From").data)
        compose_mailboxes(&out, "From", enclosure->owner);
    if (!header_raw(header, "Message-ID").data)
        compose_message_id(&out);
    if (enclosure->subject.data)
        compose_field(&out, STR("Subject"), enclosure->subject);
    compose_line(&out, "MIME-Version: 1.0");
    compose_line(&out, "Content-Type: multipart/mixed; boundary=\"%s\"", boundary);
    compose_line(&out, "Content-Transfer-Encoding: 8bit");
    compose_empty_line(&out);
    compose_line(&out, "--%s", boundary);
    compose_text_entity(&out, enclosure->text);
    compose_empty_line(&out);
    compose_line(&out, "--%s", boundary);
    compose_line(&out, "Content-Type: message/rfc822");
    compose_line(&out, "Content-Transfer-Encoding: 8bit");
    compose_empty_line(&out);
    compose_empty_line(&out);
    compose_line(&out, "--%s--", boundary);
    return append_composed(header, &out);
}

static size_t depth_below(const struct part *part)
{
    size_t deepest = 0;
    for (const struct part *child = part->child; child; child = child->next) {
        const size_t depth = 1 + depth_below(child);
        deepest = depth > deepest ? depth : deepest;
    }
    return deepest;
}

const char *edit_enclose(struct message *message, const struct enclosure *enclosure)
{
    if (!message_index(message))
        return message->structure_fault;
    if (depth_below(message->root) + 2 > LIMIT_MIME_DEPTH)
        return "the enclosed message's MIME parts would nest deeper than 100 levels";
    struct part *wrapper = NEW(message->arena, struct part), *inner = message->root;
    struct header *header = wrapper->header = NEW(message->arena, struct header);
    header->arena = message->arena;
    copy_to_wrapper(message, enclosure, header);

    wrapper->body = span_of(compose_wrapper(message, enclosure, header));
    part_index(message, wrapper);
    if (message->structure_fault)
        return message->structure_fault;
    record_change(message, (struct sizes){0}, part_sizes(message, wrapper));

    /* The wrapper was indexed with an empty message, whose place the real one now takes. */
    struct part *holder = wrapper->child->next;
    holder->child = inner;
    inner->parent = holder;
    inner->from = inner->to = 0;
    message->root = wrapper;
    return NULL;
}
