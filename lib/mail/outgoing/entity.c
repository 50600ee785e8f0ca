#include "mail/outgoing/entity.h"

#include "base/limits.h"
#include "mail/classify.h"
#include "mail/outgoing/entity_field.h"
#include "mime/params.h"

enum { LONGEST_LINE = 998, LONGEST_BOUNDARY = 70 };

struct copier {
    struct composer *out;
    const struct part *place;
    bool holds_tainted_text;
    struct arena scratch;
};

/* What changes in an entity's header. */
struct header_changes {
    str boundary; /* the new boundary, or STR_NONE to keep the old one */
    bool drops_encoding, drops_version;
};

static void add_requoted(struct composer *out, str body, enum transfer_encoding encoding,
                         bool is_text)
{
    struct buf decoded = {0};
    struct buf_sink collector;
    union transfer_stage stage;
    struct sink *sink =
        transfer_stage_init(&stage, encoding, buf_sink_init(&collector, &decoded, SIZE_MAX));
    sink_write(sink, body);
    sink_close(sink);
    compose_quoted_printable(out, buf_str(&decoded), is_text || encoding != TRANSFER_BASE64);
    buf_free(&decoded);
}

/* Text that starts with neither a field nor an empty line is all body. */
static str header_of(str text)
{
    str rest = text;
    if (!header_line_name(text).len && str_chomp(str_cut_line(&rest)).len)
        return STR("");
    return header_length(text) ? str_head(text, header_length(text)) : text;
}

/* Takes one field off `*rest`, together with any following lines that are not fields. */
static str cut_field_and_stray_lines(str *rest)
{
    const str start = *rest;
    header_cut_field(rest);
    for (str ahead = *rest;
         !header_line_name(ahead).len && str_chomp(header_cut_field(&ahead)).len;)
        *rest = ahead;
    return str_head(start, start.len - rest->len);
}

static void copy_header(const struct copier *self, str header, struct header_changes changes)
{
    for (str field; str_chomp(field = cut_field_and_stray_lines(&header)).len;) {
        const str name = header_line_name(field);
        if (!holds_boundary(field, self->place) &&
            !(changes.drops_version && str_is(name, "MIME-Version")) &&
            !(changes.drops_encoding && str_is(name, "Content-Transfer-Encoding")))
            compose_entity_field(self->out, field,
                                 str_is(name, "Content-Type") ? changes.boundary : STR_NONE);
    }
}

/* Copies text that cannot be encoded. A line that looks like an outer boundary is indented. */
static void copy_lines(const struct copier *self, str text)
{
    while (text.len) {
        const str line = str_cut_line(&text);
        if (holds_boundary(line, self->place))
            buf_add_char(&self->out->text, ' ');
        buf_add_lines(&self->out->text, line, self->out->eol);
    }
}

static bool is_eight_bit(str text)
{
    while (text.len) {
        const str line = str_chomp(str_cut_line(&text));
        if (line.len > LONGEST_LINE || str_find(line, '\0') < line.len || str_has(line, "\r"))
            return false;
    }
    return true;
}

static void copy_leaf(const struct copier *self, str header, str body,
                      struct header_changes changes)
{
    const struct content_fields fields = content_fields_in(header);
    const str type = params_media_type(fields.type).type,
              encoding = params_media_type(fields.encoding).type;
    changes.drops_encoding = holds_boundary(body, self->place) ||
                             !field_text_is_valid(fields.encoding) ||
                             !(str_is(encoding, "8bit") ? is_eight_bit(body) : is_seven_bit(body));
    copy_header(self, header, changes);
    if (changes.drops_encoding)
        compose_line(self->out, "Content-Transfer-Encoding: quoted-printable");
    compose_empty_line(self->out);
    if (changes.drops_encoding)
        add_requoted(self->out, body, transfer_encoding_named(encoding),
                     !type.len || str_is(type, "text"));
    else
        buf_add_lines(&self->out->text, body, self->out->eol);
}

static bool can_keep_boundary(struct copier *self, str boundary)
{
    return boundary.len <= LONGEST_BOUNDARY && field_text_is_valid(boundary) &&
           !holds_boundary(arena_printf(&self->scratch, "--%.*s--", STR_ARG(boundary)),
                           self->place);
}

/*
 * Returns a random boundary. Its first letter is chosen, if possible, so that no outer boundary is
 * a prefix of it.
 */
static str new_boundary(struct copier *self)
{
    const char *random = compose_boundary(&self->scratch).data;
    str boundary = STR("");
    for (int letter = 'a'; letter <= 'z' && !(boundary.len && can_keep_boundary(self, boundary));
         letter++)
        boundary = arena_printf(&self->scratch, "%c%s", letter, random);
    return boundary;
}

/* Returns the text before the next line with this boundary, and advances `*rest` past that line. */
static str cut_section(str *rest, str boundary, bool *is_last)
{
    const str start = *rest;
    while (rest->len) {
        const size_t len = start.len - rest->len;
        const str line = str_trim_end(str_cut_line(rest)), name = str_skip(line, 2);
        *is_last = name.len == boundary.len + 2 && str_ends(name, "--");
        if (str_starts(line, "--") &&
            str_equal(str_head(name, name.len - (*is_last ? 2 : 0)), boundary))
            return str_head(start, len);
    }
    *is_last = true;
    return start;
}

static void copy_entity(struct copier *self, str text, size_t depth);

static void copy_parts(struct copier *self, str body, str old, str boundary, size_t depth)
{
    bool is_last;
    copy_lines(self, cut_section(&body, old, &is_last));
    compose_end_line(self->out);
    while (!is_last) {
        compose_line(self->out, "--%.*s", STR_ARG(boundary));
        copy_entity(self, str_chomp(cut_section(&body, old, &is_last)), depth + 1);
        compose_empty_line(self->out);
    }
    compose_line(self->out, "--%.*s--", STR_ARG(boundary));
    copy_lines(self, body);
}

static void copy_entity(struct copier *self, str text, size_t depth)
{
    const str header = header_of(text), body = str_skip(text, header.len);
    const struct content_fields fields = content_fields_in(header);
    const struct media_type media = params_media_type(fields.type);
    struct header_changes changes = {.drops_version = !depth};
    const bool is_plain =
        transfer_encoding_named(params_media_type(fields.encoding).type) == TRANSFER_PLAIN;
    if (!str_is(media.type, "multipart") && !(str_is(media.type, "message") && is_plain)) {
        copy_leaf(self, header, body, changes);
        return;
    }
    const bool is_opened =
        depth < LIMIT_MIME_DEPTH && (self->holds_tainted_text || holds_boundary(body, self->place));
    struct buf value = {0};
    if (is_opened && str_is(media.type, "multipart"))
        params_get_bytes(&value, fields.type, STR("boundary"));
    const str old = str_trim_end(buf_finish(&value, &self->scratch));
    if (old.len && !can_keep_boundary(self, old))
        changes.boundary = new_boundary(self);
    copy_header(self, header, changes);
    compose_empty_line(self->out);
    if (old.len)
        copy_parts(self, body, old, changes.boundary.data ? changes.boundary : old, depth);
    else if (is_opened && str_is(media.type, "message") && str_in(media.subtype, "rfc822 global"))
        copy_entity(self, body, depth + 1);
    else
        copy_lines(self, body);
}

static const char *header_fault(str header)
{
    for (str field; str_chomp(field = header_cut_field(&header)).len;) {
        if (!str_all(field, is_ascii))
            return "the MIME text's header must be ASCII";
        if (!header_line_name(field).len)
            return "the MIME text's header has a line that is no field";
    }
    return NULL;
}

const char *compose_entity(struct composer *out, str text, bool holds_tainted_text,
                           const struct part *place)
{
    struct copier copier = {out, place, holds_tainted_text, {0}};
    const char *fault = holds_tainted_text ? NULL : header_fault(header_of(text));
    if (!fault)
        copy_entity(&copier, text, 0);
    arena_free(&copier.scratch);
    return fault;
}
