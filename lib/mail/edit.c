#include "mail/edit.h"

#include "base/limits.h"
#include "base/scan.h"
#include "mail/classify.h"
#include "mail/history.h"
#include "mail/index.h"
#include "mail/outgoing/compose.h"
#include "mail/outgoing/entity.h"
#include "mail/parsed.h"
#include "mail/window.h"

#include <stdlib.h>

/* Removing more fields than this at once rewrites the header, to keep its pieces few. */
enum { MOST_SPLICES = 64 };

static struct sizes sizes_of(str text)
{
    return (struct sizes){text.len, text.len + scan_bare_newlines(text, '\0')};
}

static void record_change(struct message *message, struct sizes removed, struct sizes added)
{
    message->growth.bytes += added.bytes - removed.bytes;
    message->growth.wire += added.wire - removed.wire;
    message_new_revision(message);
}

/*
 * Returns the index at which a new first field goes. The Return-Path field that spooling added
 * stays before it, as it would at final delivery.
 */
static size_t first_position(const struct message *message, const struct part *part)
{
    return part == message->root && message->starts_with_added;
}

static struct pieces *begin_header_edit(struct message *message, struct part *part)
{
    struct pieces *pieces = part_head_pieces(message, part);
    part->is_edited = true;
    message_new_revision(message);
    return pieces;
}

/* `text` must outlive the message. */
static void insert_text(struct message *message, struct part *part, uint64_t offset, str text)
{
    struct pieces *pieces = begin_header_edit(message, part);
    pieces_insert(pieces, offset, span_of(text), message->revision);
    record_change(message, (struct sizes){0}, sizes_of(text));
}

/*
 * Repairs a header that lacks its empty line, before a field is added. An unfinished last field
 * gets a line end if needed, and a part below the root also gets the empty line.
 */
static void complete_header(struct message *message, struct part *part, bool gets_last_field)
{
    const struct header *header = message_header(message, part);
    if (header->separator.len || !(gets_last_field || part->parent))
        return;
    const bool is_open =
        header->count && !str_ends(field_whole(&header->fields[header->count - 1]), "\n");
    for (size_t count = (size_t)is_open + (part->parent != NULL); count; count--)
        insert_text(message, part, part_head_pieces(message, part)->len, message->eol);
    message_forget_header(message, part);
}

void edit_add_field(struct message *message, struct part *part, str name, str value, bool last)
{
    complete_header(message, part, last);
    struct header *header = message_header_to_edit(message, part);
    struct composer out = {.eol = message->eol};
    compose_field(&out, name, value);
    const str field = buf_finish(&out.text, message->arena);
    size_t position = last ? header->count : min_size(first_position(message, part), header->count);
    if (position < header->count && is_blank(header->fields[position].raw[0]))
        position++; /* a stray indented line must not continue the new field */
    uint64_t offset = last ? part_head_pieces(message, part)->len - header->separator.len : 0;
    for (size_t i = 0; !last && i < position; i++)
        offset += header->fields[i].len;
    insert_text(message, part, offset, field);
    header_insert(header, position, field);
    message->added_field_bytes += field.len;
}

static void rewrite_header(struct message *message, struct pieces *pieces,
                           const struct header *header, const bool *to_remove)
{
    struct buf text = {0};
    for (size_t i = 0; i < header->count; i++)
        if (!to_remove[i])
            buf_add(&text, field_whole(&header->fields[i]));
    buf_add(&text, header->separator);
    pieces_remove(pieces, 0, pieces->len, message->revision);
    pieces_insert(pieces, 0, text_store_add(message->store, buf_str(&text)), message->revision);
    buf_free(&text);
}

static void splice_header(const struct message *message, struct pieces *pieces,
                          const struct header *header, const bool *to_remove)
{
    uint64_t offset = 0;
    for (size_t i = 0; i < header->count; i++) {
        if (to_remove[i])
            pieces_remove(pieces, offset, header->fields[i].len, message->revision);
        else
            offset += header->fields[i].len;
    }
}

void edit_remove_fields(struct message *message, struct part *part, const bool *to_remove)
{
    struct header *header = message_header_to_edit(message, part);
    struct pieces *pieces = begin_header_edit(message, part);
    size_t count = 0;
    for (size_t i = 0; i < header->count; i++) {
        if (to_remove[i])
            record_change(message, sizes_of(field_whole(&header->fields[i])), (struct sizes){0});
        count += to_remove[i];
    }
    if (count > MOST_SPLICES)
        rewrite_header(message, pieces, header, to_remove);
    else
        splice_header(message, pieces, header, to_remove);
    if (first_position(message, part) && header->count && to_remove[0])
        message->starts_with_added = false;
    header_remove(header, to_remove);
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

static void set_transfer_encoding(struct message *message, struct part *part, str encoding)
{
    const struct header *header = message_header(message, part);
    bool *to_remove = xcalloc(header->count, sizeof *to_remove);
    for (size_t i = 0; i < header->count; i++)
        to_remove[i] = str_is(field_name(&header->fields[i]), "Content-Transfer-Encoding");
    edit_remove_fields(message, part, to_remove);
    free(to_remove);
    edit_add_field(message, part, STR("Content-Transfer-Encoding"), encoding, true);
}

/*
 * The outermost message is decoded first, since each is measured as it stands in the whole message.
 */
void edit_unpack_around(struct message *message, const struct part *part)
{
    struct part *around = part->parent;
    if (around)
        edit_unpack_around(message, around);
    if (!around || !around->is_packed || around->is_recoded)
        return;
    const bool collides = has_outer_boundary(*around->decoded, around);
    set_transfer_encoding(message, around, collides ? STR("base64") : STR("8bit"));
    const struct sizes before = part_sizes(message, around);
    part_begin_edit(message, around);
    if (collides) {
        around->is_recoded = true;
        message->measured_revision = message->first_revision;
    } else {
        around->body = *around->decoded;
        around->encoding = TRANSFER_PLAIN;
        around->is_packed = false;
    }
    record_change(message, before, part_sizes(message, around));
}

static void copy_field(struct composer *out, const struct field *field)
{
    buf_add(&out->text, field_whole(field));
    compose_end_line(out);
}

/*
 * A replaced message keeps all fields but its MIME ones. If Subject or From is replaced, the old
 * field stays as Original-Subject or Original-From.
 */
static void carry_over_fields(struct composer *out, const struct header *old,
                              const struct replacement *replacement)
{
    for (const struct field *field = old->fields; field < old->fields + old->count; field++) {
        const str name = field_name(field);
        if ((replacement->subject.data && str_is(name, "Subject")) ||
            (replacement->from.data && str_is(name, "From")))
            buf_add_text(&out->text, "Original-");
        if (name.len && !is_mime_field_name(name))
            copy_field(out, field);
    }
    if (replacement->from.data)
        compose_mailboxes(out, "From", replacement->from);
    if (replacement->subject.data)
        compose_field(out, STR("Subject"), replacement->subject);
    compose_line(out, "MIME-Version: 1.0");
}

/*
 * Makes the text in `out` the part's header and body, and frees that text. Returns the fault if the
 * new content passes a limit, or null.
 */
static const char *set_content(struct message *message, struct part *part, struct composer *out)
{
    const str text = buf_str(&out->text), header = str_head(text, header_length(text));
    part->body = span_slice(text_store_add(message->store, text), header.len, text.len);
    part->head_len = (uint32_t)header.len;
    part->head = NULL;
    part->child = NULL;
    record_change(message, (struct sizes){0}, sizes_of(text));
    const char *fault = part_index_new(message, part, header);
    buf_free(&out->text);
    return fault;
}

const char *edit_replace(struct message *message, struct part *part,
                         const struct replacement *replacement)
{
    const bool is_message = !part->parent || part->parent->kind == PART_MESSAGE;
    struct composer out = {.eol = message->eol};
    if (is_message)
        carry_over_fields(&out, message_header(message, part), replacement);
    const char *fault = NULL;
    if (replacement->is_entity)
        fault = compose_entity(&out, replacement->text, replacement->holds_tainted_text, part);
    else
        compose_text_entity(&out, replacement->text);
    if (fault) {
        buf_free(&out.text);
        return fault;
    }
    if (!part->parent)
        compose_end_line(&out);

    record_change(message, part_sizes(message, part), (struct sizes){0});
    part_begin_edit(message, part);
    message_forget_header(message, part);
    part->has_original_subject |= is_message && replacement->subject.data;
    part->has_original_from |= is_message && replacement->from.data;
    message->replacements++;
    fault = set_content(message, part, &out);
    return replacement->holds_tainted_text ? NULL : fault;
}

/*
 * Copies fields into the wrapper's header. A Return-Path field that spooling added is moved there,
 * so that the enclosed message is exactly as it was received.
 */
static void copy_to_wrapper(struct message *message, const struct enclosure *enclosure,
                            struct composer *out)
{
    const struct header *inner = message_header_to_edit(message, message->root);
    for (size_t i = 0; i < inner->count; i++) {
        const str name = field_name(&inner->fields[i]);
        const bool wanted = str_is(name, "Subject")
                                ? !enclosure->subject.data
                                : i < first_position(message, message->root) ||
                                      str_is(name, "Return-Path") ||
                                      str_list_has_nocase(enclosure->copied_fields, name);
        if (wanted && name.len && !is_mime_field_name(name))
            copy_field(out, &inner->fields[i]);
    }
    if (message->starts_with_added) {
        bool *to_remove = xcalloc(inner->count, sizeof *to_remove);
        to_remove[0] = true;
        edit_remove_fields(message, message->root, to_remove);
        free(to_remove);
        message->starts_with_added = true;
    }
}

/* Completes the wrapper's header and adds its body, with an empty message/rfc822 part. */
static void compose_wrapper(const struct message *message, const struct enclosure *enclosure,
                            struct composer *out)
{
    const char *boundary = compose_boundary(message->arena).data;
    if (!header_raw_in(buf_str(&out->text), "Date").data)
        compose_date(out, enclosure->now);
    if (!header_raw_in(buf_str(&out->text), "From").data)
        compose_mailboxes(out, "From", enclosure->owner);
    if (!header_raw_in(buf_str(&out->text), "Message-ID").data)
        compose_message_id(out);
    if (enclosure->subject.data)
        compose_field(out, STR("Subject"), enclosure->subject);
    compose_line(out, "MIME-Version: 1.0");
    compose_line(out, "Content-Type: multipart/mixed; boundary=\"%s\"", boundary);
    compose_line(out, "Content-Transfer-Encoding: 8bit");
    compose_empty_line(out);
    compose_line(out, "--%s", boundary);
    compose_text_entity(out, enclosure->text);
    compose_empty_line(out);
    compose_line(out, "--%s", boundary);
    compose_line(out, "Content-Type: message/rfc822");
    compose_line(out, "Content-Transfer-Encoding: 8bit");
    compose_empty_line(out);
    compose_empty_line(out);
    compose_line(out, "--%s--", boundary);
}

bool edit_can_enclose(const struct message *message)
{
    return 2 * (message->wrappers + 1) <= LIMIT_MIME_DEPTH;
}

const char *edit_enclose(struct message *message, const struct enclosure *enclosure)
{
    if (!message_index(message))
        return message->structure_fault;
    if (!edit_can_enclose(message))
        return "the wrappers' MIME parts would nest deeper than 100 levels";
    struct part *wrapper = NEW(message->arena, struct part), *inner = message->root;
    struct composer out = {.eol = message->eol};
    copy_to_wrapper(message, enclosure, &out);
    compose_wrapper(message, enclosure, &out);
    message_retire_root_header(message);
    const char *fault = set_content(message, wrapper, &out);
    if (fault)
        return fault;

    /* The wrapper was indexed with an empty message, whose place the real one now takes. */
    struct part *holder = wrapper->child->next;
    holder->child = inner;
    inner->parent = holder;
    inner->from = inner->to = 0;
    message->root = wrapper;
    message->wrappers++;
    message->added_parts++;
    message->added_depth += 2;
    return NULL;
}
