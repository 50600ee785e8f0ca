#include "mail/attachments/attachment.h"

#include "mail/decode.h"
#include "mail/lines.h"
#include "mail/unpack.h"
#include "mime/params.h"

str attachment_name_from(str disposition, str content_type, struct arena *arena)
{
    const struct raw_text raw = {STR(""), true};
    struct buf name = {0};
    if (!params_get_text(&name, disposition, STR("filename"), raw) || !name.len)
        params_get_text(&name, content_type, STR("name"), raw);
    return buf_finish(&name, arena);
}

str attachment_name(const struct header *header, struct arena *arena)
{
    return attachment_name_from(header_raw(header, "Content-Disposition"),
                                header_raw(header, "Content-Type"), arena);
}

struct span attachment_span(const struct attachment *attachment)
{
    const struct part *part = attachment->part;
    if (!attachment->decoded)
        ((struct attachment *)attachment)->decoded =
            part->encoding == TRANSFER_PLAIN
                ? &part->body
                : unpack_span(part->body, part->encoding, attachment->arena);
    return *attachment->decoded;
}

static size_t read_decoded(const struct file *file, uint64_t from, char *into, size_t size)
{
    return span_read(attachment_span((const struct attachment *)file), from, into, size);
}

const struct attachment *attachment_open(const struct part *part, str name, uint64_t *room,
                                         struct arena *arena)
{
    struct attachment *self = NEW(arena, struct attachment);
    *self = (struct attachment){{read_decoded}, part, arena, .name = name};
    struct buf start = {0};
    struct buf_sink collector;
    const char *label = arena_copy(arena, str_from(part_type(part))).data;
    decode_bytes(part, buf_sink_init(&collector, &start, FILE_START_BYTES));
    self->type =
        file_type_of(&(struct file_clues){buf_str(&start), name, label, &self->file, room});
    buf_free(&start);
    return self;
}

struct decoded_content {
    struct content content;
    struct span body;
    enum transfer_encoding encoding;
    bool wants_lf;
};

static int stream_decoded(const struct content *content, struct sink *sink)
{
    const struct decoded_content *self = (const struct decoded_content *)content;
    struct open_sink open_end; /* decoding closes its sink, and streaming must not */
    union transfer_stage transfer;
    struct line_end_stage lines;
    sink = transfer_stage_init(&transfer, self->encoding, open_sink_init(&open_end, sink));
    if (self->wants_lf && self->encoding == TRANSFER_QUOTED_PRINTABLE)
        transfer.lines.breaks_with_lf = true;
    else if (self->wants_lf)
        sink = line_end_stage_init(&lines, false, sink);
    span_stream(self->body, sink);
    sink_close(sink);
    return self->body.source && self->body.source->error ? *self->body.source->error : 0;
}

const struct content *attachment_content(const struct attachment *attachment,
                                         const struct message *message, struct arena *arena)
{
    const struct part *part = attachment->part;
    const bool came_with_crlf = message && message->eol.len > 1 && part->encoding == TRANSFER_PLAIN;
    struct decoded_content *decoded = NEW(arena, struct decoded_content);
    *decoded = (struct decoded_content){
        {stream_decoded},
        part->body,
        part->encoding,
        attachment->type.is_text &&
            (came_with_crlf || part->encoding == TRANSFER_QUOTED_PRINTABLE)};
    return &decoded->content;
}
