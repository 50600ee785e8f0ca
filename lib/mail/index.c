#include "mail/index.h"

#include "base/limits.h"
#include "base/scan.h"
#include "mail/unpack.h"
#include "mail/window.h"
#include "mime/params.h"

#include <string.h>

enum { LONGEST_BOUNDARY = 1000, LONGEST_TYPE = 127, NO_LEVEL = -1 };

/* Where a part ends: at a boundary line, or with level NO_LEVEL at the end of the input. */
struct delimiter {
    int level;
    bool closing;
    uint64_t content_end; /* before the line end that belongs to the boundary */
    uint64_t line, after;
};

struct indexer {
    struct message *message;
    struct window window;
    str boundaries[LIMIT_MIME_DEPTH + 1];
    int open;
};

static const char *lower_copy(struct arena *arena, str first, str second)
{
    first = str_head(first, LONGEST_TYPE);
    second = str_head(second, LONGEST_TYPE);
    char *text = arena_alloc(arena, first.len + second.len + 2);
    for (size_t i = 0; i < first.len; i++)
        text[i] = to_lower(first.data[i]);
    text[first.len] = '/';
    for (size_t i = 0; i < second.len; i++)
        text[first.len + 1 + i] = to_lower(second.data[i]);
    return text;
}

static const char *parameter_copy(struct arena *arena, str field, str name, size_t longest)
{
    struct buf value = {0};
    params_get_bytes(&value, field, name);
    const str text = str_trim_end(buf_str(&value));
    const char *copy = text.len && text.len <= longest ? arena_copy(arena, text).data : NULL;
    buf_free(&value);
    return copy;
}

static bool has_parameter(str field, str name, const char *wanted)
{
    struct buf value = {0};
    params_get_bytes(&value, field, name);
    const bool is_wanted = str_is(buf_str(&value), wanted);
    buf_free(&value);
    return is_wanted;
}

static bool is_message_type(const struct part *part)
{
    return str_in(str_from(part->type), "message/rfc822 message/global");
}

static void classify(struct message *message, struct part *part, const struct header *header)
{
    const str field = header_raw(header, "Content-Type");
    const struct media_type media = params_media_type(field);
    if (media.type.len && (media.subtype.len || str_is(media.type, "multipart")))
        part->type = lower_copy(message->arena, media.type, media.subtype);
    else if (!field.data && part->parent && strcmp(part->parent->type, "multipart/digest") == 0)
        part->type = "message/rfc822";
    else
        part->type = "text/plain";
    const str encoding = params_media_type(header_raw(header, "Content-Transfer-Encoding")).type;
    part->encoding = transfer_encoding_named(encoding);
    part->has_known_encoding = transfer_encoding_is_known(encoding);
    part->charset = parameter_copy(message->arena, field, STR("charset"), 40);
    part->is_flowed =
        strcmp(part->type, "text/plain") == 0 && has_parameter(field, STR("format"), "flowed");
    part->deletes_spaces = part->is_flowed && has_parameter(field, STR("delsp"), "yes");
    part->kind = PART_LEAF;
    part->is_packed = false;
    part->boundary = NULL;
    if (str_is(media.type, "multipart")) {
        part->kind = PART_MULTIPART;
        part->boundary = parameter_copy(message->arena, field, STR("boundary"), LONGEST_BOUNDARY);
    } else if (is_message_type(part) && part->encoding == TRANSFER_PLAIN) {
        part->kind = PART_MESSAGE;
    }
    part->indexed = true;
}

/* The innermost open boundary that is exactly this line, give or take trailing white space. */
static bool match_boundary(struct indexer *indexer, uint64_t at, struct delimiter *found)
{
    const str line = window_line(&indexer->window, at);
    if (!str_starts(line, "--") || line.len >= WINDOW_LINE_BYTES)
        return false;
    const str name = str_trim_end(str_skip(line, 2));
    for (int level = indexer->open - 1; level >= 0; level--) {
        const str boundary = indexer->boundaries[level];
        const bool closing = name.len == boundary.len + 2 && str_ends(name, "--");
        if (!str_equal(closing ? str_head(name, boundary.len) : name, boundary))
            continue;
        *found = (struct delimiter){level, closing, at - window_eol_before(&indexer->window, at),
                                    at, at + line.len};
        return true;
    }
    return false;
}

static struct delimiter end_of_input(uint64_t end)
{
    return (struct delimiter){NO_LEVEL, false, end, SPAN_TO_END, end};
}

static struct delimiter next_delimiter(struct indexer *indexer, uint64_t from)
{
    if (!indexer->open || indexer->message->structure_fault)
        return end_of_input(indexer->window.span.len);
    struct delimiter found;
    uint64_t at = from;
    for (; window_find_dash_line(&indexer->window, &at); at++) {
        if (match_boundary(indexer, at, &found)) {
            found.content_end = found.content_end < from ? from : found.content_end;
            return found;
        }
    }
    return end_of_input(at);
}

/* Collects the header that starts at `at`. A part that starts with plain text has none. */
static void read_header(struct indexer *indexer, uint64_t at, struct buf *text)
{
    for (bool line_start = true; text->len <= LIMIT_HEADER_BYTES;) {
        struct delimiter unused;
        if (line_start && match_boundary(indexer, at + text->len, &unused))
            return;
        const str line = window_line(&indexer->window, at + text->len);
        const bool empty = line_start && !str_chomp(line).len;
        if (!line.len || (!text->len && !empty && !header_line_name(line).len &&
                          !str_starts(line, "From ") && !str_starts(line, ">From ")))
            return;
        buf_add(text, line);
        if (empty)
            return;
        line_start = str_ends(line, "\n");
    }
}

static struct delimiter index_body(struct indexer *indexer, struct part *part, uint64_t start,
                                   size_t depth);

static void open_if_packed(struct message *message, struct part *part, size_t depth);

/* Indexes the entity at `at`. `origin` is where its parent's body starts. */
static struct delimiter index_child(struct indexer *indexer, struct part *part, uint64_t origin,
                                    uint64_t at, size_t depth)
{
    struct message *message = indexer->message;
    struct buf text = {0};
    struct arena scratch = {0};
    struct header header;
    read_header(indexer, at, &text);
    if (!header_parse(&header, buf_str(&text), &scratch) || header_is_too_large(buf_str(&text)))
        message->structure_fault = "a part's header is larger than 1 MiB or 100000 fields";
    if (++message->parts > LIMIT_MIME_PARTS)
        message->structure_fault = "the message has more than 10000 MIME parts";
    classify(message, part, &header);
    const uint64_t body = at + text.len;
    arena_free(&scratch);
    buf_free(&text);

    const struct delimiter end = index_body(indexer, part, body, depth);
    part->head = span_slice(indexer->window.span, at, body);
    part->body = span_slice(indexer->window.span, body, end.content_end);
    part->from = at - origin;
    part->to = end.content_end - origin;
    part->touches_boundary = end.content_end == end.line && end.level != NO_LEVEL;
    open_if_packed(message, part, depth);
    return end;
}

static struct part *new_child(const struct indexer *indexer, struct part *parent)
{
    struct part *child = NEW(indexer->message->arena, struct part);
    child->parent = parent;
    return child;
}

static struct delimiter index_multipart(struct indexer *indexer, struct part *part, uint64_t start,
                                        size_t depth)
{
    const int level = indexer->open;
    if (part->boundary)
        indexer->boundaries[indexer->open++] = str_from(part->boundary);
    struct delimiter end = next_delimiter(indexer, start);
    part->prologue_len = end.content_end - start;
    part->epilogue_from = SPAN_TO_END;
    for (struct part **link = &part->child; end.level == level && !end.closing;
         link = &(*link)->next) {
        if (!window_line(&indexer->window, end.after).len) {
            end = end_of_input(end.after); /* the message stops at a boundary line */
            break;
        }
        *link = new_child(indexer, part);
        end = index_child(indexer, *link, start, end.after, depth + 1);
    }
    indexer->open = level;
    if (end.level != level)
        return end;
    part->epilogue_from = end.after - start;
    return next_delimiter(indexer, end.after);
}

/* `depth` counts the containers around the part. */
static struct delimiter index_body(struct indexer *indexer, struct part *part, uint64_t start,
                                   size_t depth)
{
    if (part->kind != PART_LEAF && depth >= LIMIT_MIME_DEPTH)
        indexer->message->structure_fault = "the message's MIME parts nest deeper than 100 levels";
    if (indexer->message->structure_fault)
        part->kind = PART_LEAF;
    if (part->kind == PART_MULTIPART)
        return index_multipart(indexer, part, start, depth);
    struct delimiter unused;
    if (part->kind == PART_LEAF || !window_line(&indexer->window, start).len ||
        match_boundary(indexer, start, &unused))
        return next_delimiter(indexer, start);
    part->child = new_child(indexer, part);
    return index_child(indexer, part->child, start, start, depth + 1);
}

/* An enclosed message must not have a transfer encoding, but mailers give it one. */
static void open_if_packed(struct message *message, struct part *part, size_t depth)
{
    if (part->kind != PART_LEAF || part->encoding == TRANSFER_PLAIN || !is_message_type(part) ||
        message->structure_fault)
        return;
    size_t packings = 1;
    for (const struct part *above = part->parent; above; above = above->parent)
        packings += above->is_packed;
    if (packings > LIMIT_PACKED_DEPTH) {
        message->structure_fault = "encoded messages nest deeper than 8 levels";
        return;
    }
    struct indexer indexer = {.message = message};
    part->decoded = unpack_span(part->body, part->encoding, message->arena);
    part->kind = PART_MESSAGE;
    part->is_packed = true;
    window_open(&indexer.window, *part->decoded);
    index_body(&indexer, part, 0, depth);
    window_close(&indexer.window);
}

void part_index(struct message *message, struct part *part)
{
    size_t depth = 0;
    for (const struct part *above = part->parent; above; above = above->parent)
        depth++;
    classify(message, part, message_header(message, part));
    if (part->kind == PART_LEAF) {
        open_if_packed(message, part, depth);
        return;
    }
    struct indexer indexer = {.message = message};
    window_open(&indexer.window, part->body);
    index_body(&indexer, part, 0, depth);
    window_close(&indexer.window);
}

static void note_charset(struct message *message)
{
    const struct part *part = message->root;
    while (part && (!part->charset || str_in(str_from(part->charset), "us-ascii utf-8")))
        part = part->kind == PART_MESSAGE ? part_next_skipping_children(part, message->root)
                                          : part_next(part, message->root);
    message->original_header.outer_charset = part ? part->charset : NULL;
}

bool message_index(struct message *message)
{
    if (message->header_fault) {
        message->structure_fault = message->header_fault;
    } else if (!message->root->indexed) {
        part_index(message, message->root);
        note_charset(message);
    }
    return !message->structure_fault;
}

void message_seek_charset(struct message *message)
{
    if (!message->has_sought_charset && !is_valid_utf8(message_header_bytes(message)))
        message_index(message);
    message->has_sought_charset = true;
}
