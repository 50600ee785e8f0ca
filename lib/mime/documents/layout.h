/*
 * Lays out the text of a document: one line for each paragraph or row. What interrupts a paragraph,
 * such as a text box or a footnote, is put aside and follows it, so that its phrases stay whole.
 */
#ifndef MIME_DOCUMENTS_LAYOUT_H
#define MIME_DOCUMENTS_LAYOUT_H

#include "base/sink.h"

/* The white space between two pieces of text, from the narrowest to the widest. */
enum gap { GAP_NONE, GAP_SPACE, GAP_LINE };

/* The spacing state of one stream of text: the main text, or the text that is put aside. */
struct flow {
    enum gap gap; /* to be written before the next text */
    bool has_text;
};

struct layout {
    struct stage stage;
    struct flow main, side;
    struct buf aside;     /* the text that waits for the end of the paragraph */
    unsigned aside_depth; /* above 0, text is put aside */
    uint64_t count;       /* the bytes of text so far, without gaps */
};

void layout_init(struct layout *layout, struct sink *next);
/* Takes whole UTF-8 characters. A line end becomes a line break, and a tab a space. */
void layout_add(struct layout *layout, str text);
/* Like layout_add, but each run of white space becomes one space. */
void layout_add_words(struct layout *layout, str text);
/* Asks for a gap before the next text. Of several gaps in a row, only the widest is written. */
void layout_gap(struct layout *layout, enum gap gap);
/* Sets the pending gap to a space, even if it was a line break, so that a row stays one line. */
void layout_end_cell(struct layout *layout);
/* Text that is added between these two calls is put aside. The calls may nest. */
void layout_begin_aside(struct layout *layout);
void layout_end_aside(struct layout *layout);
/* Breaks the line, and lets what was put aside follow. */
void layout_end_paragraph(struct layout *layout);
/*
 * Flushes all text, without a final line break. The next sink stays open, and the layout can be
 * used again.
 */
void layout_finish(struct layout *layout);

#endif
