#include "mail/index.h"

#include "base/limits.h"
#include "base/scan.h"
#include "mail/classify.h"
#include "mail/unpack.h"
#include "mail/window.h"

enum { NO_LEVEL = -1, MOST_ADDED_DEPTH = 2 * LIMIT_MIME_DEPTH };

/* Where a part ends: at a boundary line, or with level NO_LEVEL at the end of the input. */
struct delimiter {
    int level; /* that of the open_boundary that matched */
    bool closing;
    uint64_t content_end; /* before the line end that belongs to the boundary */
    uint64_t line, after; /* the offsets of the boundary line and of the line after it */
};

/* The boundary of a multipart that is being read. The outermost has level 0. */
struct open_boundary {
    const struct open_boundary *outer;
    str text;
    int level;
};

struct indexer {
    struct message *message;
    struct window window;
    const struct open_boundary *open; /* the innermost */
};

/*
 * Whether the line at `at` is the boundary of an open multipart, ignoring trailing white space. The
 * innermost match is stored in `*found`.
 */
static bool match_boundary(struct indexer *indexer, uint64_t at, struct delimiter *found)
{
    const str line = window_line(&indexer->window, at);
    if (!str_starts(line, "--") || line.len >= WINDOW_LINE_BYTES)
        return false;
    const str name = str_trim_end(str_skip(line, 2));
    for (const struct open_boundary *open = indexer->open; open; open = open->outer) {
        const str boundary = open->text;
        const bool closing = name.len == boundary.len + 2 && str_ends(name, "--");
        if (!str_equal(closing ? str_head(name, boundary.len) : name, boundary))
            continue;
        *found = (struct delimiter){
            open->level, closing, at - window_eol_before(&indexer->window, at), at, at + line.len};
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

/* The lines at the start of a part, up to an empty line or the part's end. */
struct header_lines {
    struct buf text;     /* collected only until it passes LIMIT_HEADER_BYTES */
    uint64_t fields_len; /* up to the first line that belongs to no field */
    bool has_other_line, has_empty_line;
};

static bool is_field_line(str line, bool is_first)
{
    return header_line_name(line).len ||
           (is_first ? str_starts(line, "From ") || str_starts(line, ">From ")
                     : is_blank(line.data[0]));
}

static void read_header_lines(struct indexer *indexer, uint64_t at, struct header_lines *lines)
{
    uint64_t len = 0;
    for (bool line_start = true; !lines->has_empty_line;) {
        struct delimiter unused;
        if (line_start && match_boundary(indexer, at + len, &unused))
            return;
        const str line = window_line(&indexer->window, at + len);
        lines->has_empty_line = line_start && line.len && !str_chomp(line).len;
        if (line_start && line.len && !lines->has_empty_line && !is_field_line(line, !len))
            lines->has_other_line = true;
        if (!line.len || (lines->has_other_line && (!len || len > LIMIT_HEADER_BYTES)))
            return;
        if (len <= LIMIT_HEADER_BYTES)
            buf_add(&lines->text, line);
        len += line.len;
        lines->fields_len = lines->has_other_line ? lines->fields_len : len;
        line_start = str_ends(line, "\n");
    }
}

static bool passes_limit(str text)
{
    return header_is_too_large(text) || header_has_too_many_fields(text);
}

/* The length of the MIME fields at the start of the text, as far as they are within the limits. */
static size_t mime_fields_length(str text)
{
    size_t len = 0;
    for (str rest = text; is_mime_field_name(header_line_name(rest));) {
        header_cut_field(&rest);
        if (text.len - rest.len > LIMIT_HEADER_FIELDS)
            break;
        len = text.len - rest.len;
    }
    return len;
}

/*
 * Returns the part's header, which normally runs to the empty line. If none comes within the
 * limits, the body starts at the first line that is no field; and if even that is too late, after
 * the leading MIME fields. An oversized header is a fault only if it holds nothing but fields and
 * ends in an empty line.
 */
static str find_header(struct message *message, const struct header_lines *lines)
{
    const str text = buf_str(&lines->text);
    if (lines->has_empty_line && !passes_limit(text))
        return text;
    if (lines->has_empty_line && !lines->has_other_line)
        message->structure_fault = "a part's header is larger than 1 MiB or 100000 fields";
    const str fields =
        lines->fields_len < text.len ? str_head(text, (size_t)lines->fields_len) : text;
    return passes_limit(fields) ? str_head(text, mime_fields_length(text)) : fields;
}

static struct delimiter index_body(struct indexer *indexer, struct part *part, str boundary,
                                   uint64_t start, size_t depth);

static void open_if_packed(struct message *message, struct part *part, size_t depth);

/* Indexes the entity at `at`. `origin` is where its parent's body starts. */
static struct delimiter index_child(struct indexer *indexer, struct part *part, uint64_t origin,
                                    uint64_t at, size_t depth)
{
    struct message *message = indexer->message;
    struct header_lines lines = {0};
    struct buf boundary = {0};
    read_header_lines(indexer, at, &lines);
    const str header = find_header(message, &lines);
    if (++message->parts > LIMIT_MIME_PARTS + message->added_parts)
        message->structure_fault = "the message has more than 10000 MIME parts";
    part_classify(message, part, content_fields_in(header), &boundary);
    const uint64_t body = at + header.len;
    buf_free(&lines.text);

    const struct delimiter end = index_body(indexer, part, buf_str(&boundary), body, depth);
    buf_free(&boundary);
    part->head_len = (uint32_t)(body - at);
    part->body = span_slice(indexer->window.span, body, end.content_end);
    part->from = at - origin;
    part->to = end.content_end - origin;
    part->touches_boundary = end.content_end == end.line && end.level != NO_LEVEL;
    open_if_packed(message, part, depth);
    return end;
}

static struct part *new_child(const struct indexer *indexer, struct part *parent)
{
    struct part *child = NEW(&indexer->message->tree, struct part);
    child->parent = parent;
    return child;
}

static struct delimiter index_multipart(struct indexer *indexer, struct part *part, str boundary,
                                        uint64_t start, size_t depth)
{
    const int level = indexer->open ? indexer->open->level + 1 : 0;
    const struct open_boundary own = {indexer->open, boundary, level};
    /* `own` is taken off the list again before this function returns. */
    if (boundary.len)
        indexer->open = &own; /* cppcheck-suppress autoVariables */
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
    indexer->open = own.outer;
    if (end.level != level)
        return end;
    part->epilogue_from = end.after - start;
    return next_delimiter(indexer, end.after);
}

/* `depth` counts the containers around the part. */
static struct delimiter index_body(struct indexer *indexer, struct part *part, str boundary,
                                   uint64_t start, size_t depth)
{
    if (part->kind != PART_LEAF && depth >= LIMIT_MIME_DEPTH + indexer->message->added_depth)
        indexer->message->structure_fault = "the message's MIME parts nest deeper than 100 levels";
    if (indexer->message->structure_fault)
        part->kind = PART_LEAF;
    if (part->kind == PART_MULTIPART)
        return index_multipart(indexer, part, boundary, start, depth);
    struct delimiter unused;
    if (part->kind == PART_LEAF || !window_line(&indexer->window, start).len ||
        match_boundary(indexer, start, &unused))
        return next_delimiter(indexer, start);
    part->child = new_child(indexer, part);
    return index_child(indexer, part->child, start, start, depth + 1);
}

/*
 * Indexes the decoded content of an enclosed message that has a transfer encoding. RFC 2046 forbids
 * such an encoding, but some mailers use one.
 */
static void open_if_packed(struct message *message, struct part *part, size_t depth)
{
    if (part->kind != PART_LEAF || part->encoding == TRANSFER_PLAIN ||
        !part_is_message_type(part) || message->structure_fault)
        return;
    size_t packings = 1;
    for (const struct part *above = part->parent; above; above = above->parent)
        packings += above->is_packed;
    if (packings > LIMIT_ENCODED_DEPTH) {
        message->structure_fault = "encoded messages nest deeper than 8 levels";
        return;
    }
    struct indexer indexer = {.message = message};
    part->decoded = unpack_span(part->body, part->encoding, message->arena);
    part->kind = PART_MESSAGE;
    part->is_packed = true;
    window_open(&indexer.window, *part->decoded);
    index_body(&indexer, part, STR_NONE, 0, depth);
    window_close(&indexer.window);
}

static void index_part(struct message *message, struct part *part, struct content_fields fields,
                       size_t depth)
{
    struct buf boundary = {0};
    part_classify(message, part, fields, &boundary);
    if (part->kind == PART_LEAF) {
        open_if_packed(message, part, depth);
        return;
    }
    struct indexer indexer = {.message = message};
    window_open(&indexer.window, part->body);
    index_body(&indexer, part, buf_str(&boundary), 0, depth);
    window_close(&indexer.window);
    buf_free(&boundary);
}

static size_t depth_of(const struct part *part)
{
    return part->parent ? 1 + depth_of(part->parent) : 0;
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

/*
 * The depth above the part counts only beyond MOST_ADDED_DEPTH. So a script that keeps replacing
 * parts of its own replacements still reaches the limit on depth.
 */
const char *part_index_new(struct message *message, struct part *part, str header)
{
    const size_t parts = message->parts, added_parts = message->added_parts,
                 added_depth = message->added_depth, depth = depth_of(part);
    message->parts = message->added_parts = message->added_depth = 0;
    index_part(message, part, content_fields_in(header), depth - min_size(depth, MOST_ADDED_DEPTH));
    const char *fault = message->structure_fault;
    message->structure_fault = NULL;
    if (fault) {
        part->child = NULL;
        part->kind = PART_LEAF;
        part->is_packed = false;
    }
    message->added_parts = added_parts + message->parts;
    message->parts = parts;
    const size_t reach = depth + depth_below(part),
                 excess = reach - min_size(reach, LIMIT_MIME_DEPTH);
    message->added_depth = excess > added_depth ? excess : added_depth;
    return fault;
}

/*
 * Takes the first charset other than ASCII and UTF-8 that a part outside enclosed messages names.
 */
static void note_charset(struct message *message)
{
    const struct part *part = message->root;
    while (part && (!part_charset(part) || str_in(str_from(part_charset(part)), "us-ascii utf-8")))
        part = part->kind == PART_MESSAGE ? part_next_skipping_children(part, message->root)
                                          : part_next(part, message->root);
    message->text_charset =
        part ? arena_copy(message->arena, str_from(part_charset(part))).data : NULL;
    message->original_header.outer_charset = message->text_charset;
}

bool message_index(struct message *message)
{
    if (message->header_fault) {
        message->structure_fault = message->header_fault;
    } else if (!message->root->indexed) {
        const struct header *header = message_header(message, message->root);
        index_part(message, message->root,
                   (struct content_fields){header_raw(header, "Content-Type"),
                                           header_raw(header, "Content-Transfer-Encoding")},
                   0);
        note_charset(message);
    }
    return !message->structure_fault;
}

void message_seek_charset(struct message *message)
{
    message_load(message);
    if (!message->has_sought_charset && !is_valid_utf8(message_header_bytes(message)))
        message_index(message);
    message->has_sought_charset = true;
}
