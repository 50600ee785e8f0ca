/*
 * The stage that turns HTML into the text a reader sees. It follows the states of the WHATWG
 * tokenizer, merged where they differ only in what they would report. It takes blocks of whole
 * UTF-8 characters.
 */
#ifndef MIME_HTML_HTML_H
#define MIME_HTML_HTML_H

#include "mime/html/entities.h"
#include "mime/html/text.h"

enum html_state {
    HTML_TEXT,
    HTML_ENTITY,
    HTML_NUMBER,
    HTML_TAG_OPEN,
    HTML_TAG_NAME,
    HTML_BEFORE_NAME,
    HTML_NAME, /* of an attribute, or after it */
    HTML_BEFORE_VALUE,
    HTML_QUOTED_VALUE,
    HTML_BARE_VALUE,
    HTML_DECLARATION,
    HTML_BOGUS_COMMENT,
    HTML_COMMENT,
    HTML_CDATA,
    HTML_HIDDEN,  /* inside a style or script element */
    HTML_RAW_TAG, /* a "<" inside an element whose content is not markup */
};

/* What an element does to its content. */
enum html_content {
    HTML_MARKUP,
    HTML_LITERAL_WITH_ENTITIES,
    HTML_LITERAL,
    HTML_LITERAL_TO_END,
    HTML_STYLE,
    HTML_SCRIPT
};

struct html_stage {
    struct html_text text;
    enum html_state state;
    enum html_content content;
    bool is_xml, is_end_tag, closes_itself;
    char quote;
    uint32_t count;   /* dashes or brackets in a row; a reference's number */
    unsigned escapes; /* in a script: 1 after "<!--", and 2 after a "<script" that follows it */
    uint64_t name, element; /* tag names, as numbers: the one being read, and that of `content` */
    size_t held_len;
    char held[LONGEST_ENTITY + 1]; /* bytes that are shown if they turn out not to be markup */
};

/*
 * `is_xml` is for XHTML, which has CDATA sections and self-closing tags. With `keeps_unshown`, the
 * characters of mime/shown.h are passed on unchanged.
 */
struct sink *html_stage_init(struct html_stage *self, bool is_xml, bool keeps_unshown,
                             struct sink *next);

#endif
