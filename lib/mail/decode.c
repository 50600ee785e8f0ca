#include "mail/decode.h"

#include "mime/calendar.h"
#include "mime/charset.h"
#include "mime/flowed.h"
#include "mime/html/declared_charset.h"
#include "mime/html/html.h"
#include "mime/shown.h"

#include <string.h>

static bool is_xhtml(const struct part *part)
{
    return strcmp(part_type(part), "application/xhtml+xml") == 0;
}

static bool is_html(const struct part *part)
{
    return strcmp(part_type(part), "text/html") == 0 || is_xhtml(part);
}

/*
 * A multipart in which no parts were found counts as text, so that a search still sees its words.
 */
bool part_is_text(const struct part *part)
{
    return str_starts(str_from(part_type(part)), "text/") || is_xhtml(part) ||
           (part->kind == PART_MULTIPART && !part->child);
}

static bool is_xml(const struct part *part)
{
    return str_ends(str_from(part_type(part)), "/xml") ||
           str_ends(str_from(part_type(part)), "+xml");
}

/*
 * A part that is neither text nor XML is not converted if its charset is UTF-8 or ASCII. The
 * conversion could only damage binary data.
 */
bool part_is_transcoded(const struct part *part)
{
    const str label = str_from(part_charset(part));
    return part_is_text(part) || is_xml(part) ||
           (label.len && charset_is_known(label) && !str_in(label, "utf-8 utf8 us-ascii"));
}

void decode_bytes(const struct part *part, struct sink *sink)
{
    union transfer_stage transfer;
    sink = transfer_stage_init(&transfer, part->encoding, sink);
    span_stream(part->body, sink);
    sink_close(sink);
}

/*
 * Returns the part's charset. For HTML or XML without a usable one, that is the charset that the
 * document declares; the result may then point into `start`.
 */
static str label_of(const struct part *part, struct buf *start)
{
    const str label = str_from(part_charset(part));
    struct buf_sink collector;
    if (!(is_html(part) || is_xml(part)) || charset_named(label).method != CHARSET_GUESS)
        return label;
    decode_bytes(part, buf_sink_init(&collector, start, HTML_CHARSET_BYTES));
    return html_declared_charset(buf_str(start));
}

/*
 * Whether line ends must be converted to CRLF here. That would corrupt UTF-16 and UTF-32, and is of
 * no use for HTML that is to be rendered.
 */
static bool needs_crlf(const struct part *part, enum text_view view, str label)
{
    const struct charset charset = charset_named(label);
    return part->encoding == TRANSFER_PLAIN && !(view != VIEW_CONTENT && is_html(part)) &&
           charset.method != CHARSET_UTF16_BIG && charset.method != CHARSET_UTF16_LITTLE &&
           charset.family != FAMILY_UTF32;
}

void decode_content(const struct part *part, enum text_view view, struct sink *sink)
{
    union {
        struct html_stage html;
        struct shown_stage shown;
    } last;
    union {
        struct flowed_stage flowed;
        struct calendar_stage escapes;
    } middle;
    struct calendar_stage folds;
    const bool is_calendar = view != VIEW_CONTENT && strcmp(part_type(part), "text/calendar") == 0;
    struct charset_stage charset;
    struct crlf_stage crlf;
    struct buf start = {0};
    const str label = label_of(part, &start);
    if (view != VIEW_CONTENT && is_html(part))
        sink = html_stage_init(&last.html, is_xhtml(part), view == VIEW_WITH_UNSHOWN, sink);
    else if (view == VIEW_SHOWN && part_is_text(part))
        sink = shown_stage_init(&last.shown, sink);
    if (is_calendar)
        sink = unescaping_stage_init(&middle.escapes, sink);
    else if (view != VIEW_CONTENT && part->is_flowed)
        sink = flowed_stage_init(&middle.flowed, part->deletes_spaces, sink);
    if (part_is_transcoded(part))
        sink = charset_stage_init(&charset, label, sink);
    if (is_calendar)
        sink = unfolding_stage_init(&folds, sink);
    if (needs_crlf(part, view, label))
        sink = crlf_stage_init(&crlf, sink);
    decode_bytes(part, sink);
    buf_free(&start);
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
