/* The text in the XML of docx, xlsx and pptx files (ECMA-376). */
#ifndef MIME_DOCUMENTS_OOXML_H
#define MIME_DOCUMENTS_OOXML_H

#include "mime/documents/layout.h"
#include "mime/documents/workbook.h"

/* The kinds of parts in which the same element means different things. */
enum ooxml_part {
    OOXML_WORD,
    OOXML_DRAWING, /* also slides, diagrams and the notes on cells */
    OOXML_CHART,
    OOXML_COMMENTS, /* comments whose content is plain text */
    OOXML_STRINGS,  /* the layout must write to the workbook's strings */
    OOXML_SHEET
};

enum cell_type { CELL_NUMBER, CELL_SHARED, CELL_BOOLEAN, CELL_TEXT };

struct ooxml_reader {
    struct xml_handler handler;
    enum ooxml_part part;
    struct layout *layout;
    struct workbook *workbook;
    unsigned paragraphs;   /* how many paragraph elements are open */
    uint64_t choice_start; /* `layout->count` at the start of the last Choice element */

    /* The text element that is being read. `escape` holds an unfinished _xHHHH_ escape. */
    bool trims_indents, has_text, is_in_indent;
    char escape[sizeof "_x000D_"];
    size_t escape_len;
    uint32_t high_surrogate;

    /* The cell that is being read. */
    enum cell_type cell_type;
    struct number_format format;
    struct xml_word value;
};

struct xml_handler *ooxml_reader_init(struct ooxml_reader *self, enum ooxml_part part,
                                      struct layout *layout, struct workbook *workbook);

#endif
