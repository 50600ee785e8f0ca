/* Lays out the text of an HTML part: white space collapsed, and a line break for each block. */
#ifndef MIME_HTML_TEXT_H
#define MIME_HTML_TEXT_H

#include "base/sink.h"

enum html_gap { HTML_NO_GAP, HTML_SPACE, HTML_LINE_BREAK };

struct html_text {
    struct stage stage;
    bool keeps_unshown;
    bool has_started;
    enum html_gap gap; /* owed before the next visible character */
    uint32_t previous;
};

static inline void html_owe_gap(struct html_text *text, enum html_gap gap)
{
    if (text->has_started && gap > text->gap)
        text->gap = gap;
}

void html_show(struct html_text *text, uint32_t code);
void html_show_all(struct html_text *text, str ascii);
/* Shows whole characters up to the next "<" or "&", and returns where that is. */
const char *html_show_run(struct html_text *text, const char *at, const char *end);

#endif
