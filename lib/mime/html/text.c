#include "mime/html/text.h"

#include "mime/shown.h"

void html_show(struct html_text *text, uint32_t code)
{
    if (code >= 0x80 && !text->keeps_unshown)
        code = shown_as(code, text->gap ? ' ' : text->previous);
    if (code <= ' ' && is_html_space((char)code)) {
        html_request_gap(text, HTML_SPACE);
    } else if (code != NOT_SHOWN) {
        html_write_gap(text);
        stage_add_code(&text->stage, code);
        text->previous = code;
    }
}

void html_show_all(struct html_text *text, str ascii)
{
    for (size_t i = 0; i < ascii.len; i++)
        html_show(text, (unsigned char)ascii.data[i]);
}
