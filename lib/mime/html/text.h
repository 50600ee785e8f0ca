/* Lays out the text of an HTML part: white space collapsed, and a line break for each block. */
#ifndef MIME_HTML_TEXT_H
#define MIME_HTML_TEXT_H

#include "base/sink.h"

#include <string.h>

/* Each value is also the length of the gap's text in bytes. */
enum html_gap { HTML_NO_GAP, HTML_SPACE, HTML_LINE_BREAK };

static const char html_gap_texts[][HTML_LINE_BREAK] = {
    [HTML_SPACE] = {' '}, [HTML_LINE_BREAK] = {'\r', '\n'}};

struct html_text {
    struct stage stage;
    bool keeps_unshown;
    bool has_started;
    enum html_gap gap; /* to be written before the next visible character */
    uint32_t previous; /* the last visible character, for shown_as */
};

static inline bool is_html_space(char c)
{
    return (unsigned char)c <= ' ' && (is_space(c) || c == '\f');
}

/* Asks for a gap before the next visible character. The widest of several requests wins. */
static inline void html_request_gap(struct html_text *text, enum html_gap gap)
{
    text->gap = gap > text->gap ? gap : text->gap;
}

/* Writes the pending gap, except at the start of the text. Call it before a visible character. */
static inline void html_write_gap(struct html_text *text)
{
    char *out = stage_room(&text->stage, HTML_LINE_BREAK);
    memcpy(out, html_gap_texts[text->gap], HTML_LINE_BREAK);
    stage_fill_to(&text->stage, out + (text->has_started ? text->gap : 0));
    text->gap = HTML_NO_GAP;
    text->has_started = true;
}

/* Adds one character of text. White space only requests a gap. */
void html_show(struct html_text *text, uint32_t code);
void html_show_all(struct html_text *text, str ascii);

#endif
