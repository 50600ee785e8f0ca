#include "mime/html_text.h"

#include "base/utf8.h"
#include "base/vector.h"
#include "mime/shown.h"

static inline void pay_gap(struct html_text *text)
{
    if (text->gap == HTML_LINE_BREAK)
        stage_put(&text->stage, '\r');
    if (text->gap)
        stage_put(&text->stage, text->gap == HTML_SPACE ? ' ' : '\n');
    text->gap = HTML_NO_GAP;
    text->has_started = true;
}

void html_show(struct html_text *text, uint32_t code)
{
    if (code >= 0x80 && !text->keeps_unshown)
        code = shown_as(code, text->gap ? ' ' : text->previous);
    if (code <= ' ' && (is_space((char)code) || code == '\f')) {
        html_owe_gap(text, HTML_SPACE);
    } else if (code != NOT_SHOWN) {
        pay_gap(text);
        stage_add_code(&text->stage, code);
        text->previous = code;
    }
}

void html_show_all(struct html_text *text, str ascii)
{
    for (size_t i = 0; i < ascii.len; i++)
        html_show(text, (unsigned char)ascii.data[i]);
}

#ifdef HAVE_VECTORS
/* Copies printable ASCII with single spaces between. `*at` is the first of it. */
static const char *copy_plain(struct html_text *text, const char *at, const char *end)
{
    struct stage *stage = &text->stage;
    size_t len = VECTOR_BYTES;
    pay_gap(text);
    text->previous = 'a';
    for (; len == VECTOR_BYTES && end - at > VECTOR_BYTES; at += len) {
        const lanes bytes = lanes_at(at), next = lanes_at(at + 1);
        const lanes is_other = (bytes < ' ') | (bytes == '<') | (bytes == '&');
        const lanes ends_words = (next <= ' ') | (next == '<') | (next == '&');
        len = lanes_first(is_other | ((bytes == ' ') & ends_words));
        if (stage->len > STAGE_BYTES - VECTOR_BYTES)
            stage_flush(stage);
        memcpy(stage->out + stage->len, at, VECTOR_BYTES);
        stage->len += len;
    }
    return at;
}
#endif

const char *html_show_run(struct html_text *text, const char *at, const char *end)
{
    while (at < end && *at != '<' && *at != '&') {
        uint32_t code = (unsigned char)*at;
        if (code == ' ' || code == '\n' || code == '\r' || code == '\t') {
            html_owe_gap(text, HTML_SPACE);
            at++;
            continue;
        }
#ifdef HAVE_VECTORS
        if (code > ' ' && code < 0x80 && end - at > VECTOR_BYTES && cpu_vectors_allowed) {
            at = copy_plain(text, at, end);
            continue;
        }
#endif
        at += code < 0x80 ? 1 : utf8_decode((str){at, (size_t)(end - at)}, &code);
        html_show(text, code > UNICODE_MAX ? UNICODE_REPLACEMENT : code);
    }
    return at;
}
