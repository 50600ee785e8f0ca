#include "mail/decode.h"

#include "mime/charset.h"
#include "mime/html.h"

/* A container that could not be opened counts, so that its words are not hidden from a search. */
bool part_is_text(const struct part *part)
{
    const str type = str_from(part->type);
    return str_starts(type, "text/") || (part->kind == PART_MULTIPART && !part->child) ||
           (part->kind == PART_LEAF && str_in(type, "message/rfc822 message/global"));
}

void decode_content(const struct part *part, bool strip_html, struct sink *sink)
{
    struct html_stage html;
    struct charset_stage charset;
    union transfer_stage transfer;
    struct crlf_stage crlf;
    if (strip_html && str_is(str_from(part->type), "text/html"))
        sink = html_stage_init(&html, sink);
    if (part_is_text(part))
        sink = charset_stage_init(&charset, str_from(part->charset), sink);
    if (part->encoding == TRANSFER_PLAIN)
        sink = crlf_stage_init(&crlf, sink);
    sink = transfer_stage_init(&transfer, part->encoding, sink);
    span_stream(part->body, sink);
    sink_close(sink);
}

void decode_raw_span(struct span span, struct sink *sink)
{
    struct crlf_stage crlf;
    sink = crlf_stage_init(&crlf, sink);
    span_stream(span, sink);
    sink_close(sink);
}

void decode_raw_body(const struct message *message, const struct part *part, struct sink *sink)
{
    struct crlf_stage crlf;
    sink = crlf_stage_init(&crlf, sink);
    part_stream_body(message, part, sink);
    sink_close(sink);
}

void decode_raw_header(const struct header *header, struct sink *sink)
{
    struct crlf_stage crlf;
    sink = crlf_stage_init(&crlf, sink);
    for (size_t i = 0; i < header->count && sink_write(sink, field_whole(&header->fields[i]));)
        i++;
    sink_close(sink);
}
