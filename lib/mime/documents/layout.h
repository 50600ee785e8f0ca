/*
 * Lays out the text of a document: one line for each paragraph or row. What interrupts a paragraph,
 * such as a text box or a footnote, is put aside and follows it, so that its phrases stay whole.
 */
#ifndef MIME_DOCUMENTS_LAYOUT_H
#define MIME_DOCUMENTS_LAYOUT_H

#include "base/sink.h"

enum gap { GAP_NONE, GAP_SPACE, GAP_LINE };

struct flow {
    enum gap gap; /* that is due before the next text */
    bool has_text;
};

struct layout {
    struct stage stage;
    struct flow main, side;
    struct buf aside;
    unsigned aside_depth; /* above 0, text is put aside */
    uint64_t count;       /* of the bytes of text so far */
};

void layout_init(struct layout *layout, struct sink *next);
/* Takes whole UTF-8 characters. A line end becomes a line break, and a tab a space. */
void layout_add(struct layout *layout, str text);
/* The same, but each run of white space becomes one space. */
void layout_add_words(struct layout *layout, str text);
/* Gaps that follow each other count as the widest one of them. */
void layout_gap(struct layout *layout, enum gap gap);
/* Makes the gap that is due a space, as between two cells. */
void layout_end_cell(struct layout *layout);
void layout_begin_aside(struct layout *layout);
void layout_end_aside(struct layout *layout);
/* Breaks the line, and lets what was put aside follow. */
void layout_end_paragraph(struct layout *layout);
/* Passes all text on without a final line break. The layout is then as new. */
void layout_finish(struct layout *layout);

#endif
