#include "mail/entity.h"

#include "mime/params.h"

bool holds_boundary(str text, const struct part *part)
{
    while (text.len) {
        const str line = str_cut_line(&text);
        for (const struct part *above = part ? part->parent : NULL; above && str_starts(line, "--");
             above = above->parent)
            if (above->boundary && str_starts(str_skip(line, 2), above->boundary))
                return true;
    }
    return false;
}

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

static const char *copy_entity(struct composer *out, str text, const struct part *place,
                               struct arena *scratch)
{
    const size_t len =
        !header_line_name(text).len && str_chomp(str_head(text, 2)).len && text.data[0] != '\n' ? 0
        : header_length(text) ? header_length(text)
                              : text.len;
    const str body = str_skip(text, len);
    struct header header;
    header_parse(&header, str_head(text, len), scratch);
    const str type = params_media_type(header_raw(&header, "Content-Type")).type;
    const str encoding = params_media_type(header_raw(&header, "Content-Transfer-Encoding")).type;
    const bool container = str_in(type, "multipart message"),
               collides = holds_boundary(body, place);
    if (holds_boundary(str_head(text, len), place) || (container && collides))
        return "the MIME text uses a boundary of the message around it";
    const bool requote =
        !container && (collides || (!is_seven_bit(body) && !str_is(encoding, "8bit")));
    for (size_t i = 0; i < header.count; i++) {
        const struct field *field = &header.fields[i];
        if (!str_all(field_whole(field), is_ascii))
            return "the MIME text's header must be ASCII";
        if (!field->name_len)
            return "the MIME text's header has a line that is no field";
        if (str_is(field_name(field), "MIME-Version") ||
            (requote && str_is(field_name(field), "Content-Transfer-Encoding")))
            continue;
        buf_add_lines(&out->text, str_chomp(field_whole(field)), out->eol);
        compose_empty_line(out);
    }
    if (requote)
        compose_line(out, "Content-Transfer-Encoding: quoted-printable");
    compose_empty_line(out);
    if (requote)
        add_requoted(out, body, transfer_encoding_named(encoding),
                     !type.len || str_is(type, "text"));
    else
        buf_add_lines(&out->text, body, out->eol);
    return NULL;
}

const char *compose_entity(struct composer *out, str text, const struct part *place)
{
    struct arena scratch = {0};
    const char *fault = copy_entity(out, text, place, &scratch);
    arena_free(&scratch);
    return fault;
}
