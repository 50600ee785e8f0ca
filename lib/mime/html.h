/*
 * The stage that turns HTML into the text a reader sees: no tags, comments, scripts or styles,
 * entities decoded, white space collapsed, and a line break for each block element.
 */
#ifndef MIME_HTML_H
#define MIME_HTML_H

#include "base/sink.h"

enum html_state {
    HTML_TEXT,
    HTML_ENTITY,
    HTML_TAG_OPEN,
    HTML_TAG_NAME,
    HTML_ATTRIBUTES,
    HTML_BEFORE_VALUE,
    HTML_QUOTED_VALUE,
    HTML_DECLARATION,
    HTML_COMMENT,
    HTML_HIDDEN, /* inside <script> or <style> */
};

enum html_gap { HTML_NO_GAP, HTML_SPACE, HTML_LINE_BREAK };

struct html_stage {
    struct stage stage;
    enum html_state state;
    enum html_gap gap; /* owed before the next visible character */
    bool started, closing;
    char quote;
    size_t progress; /* dashes seen, or bytes of the end tag awaited */
    size_t name_len;
    char name[32]; /* of the tag or entity */
};

struct sink *html_stage_init(struct html_stage *self, struct sink *next);
/* The character that a name or number such as "eacute" or "#233" stands for, or 0. */
uint32_t html_entity(str name);

#endif
