/* The text in the XML of odt, ods, odp and odg files (OpenDocument). */
#ifndef MIME_DOCUMENTS_ODF_H
#define MIME_DOCUMENTS_ODF_H

#include "mime/documents/layout.h"
#include "mime/documents/xml.h"

struct odf_reader {
    struct xml_handler handler;
    struct layout *layout;
    bool only_headers_footers; /* for styles.xml, whose other text is not shown */
    unsigned headers_footers, hidden, paragraphs; /* how many such elements are open */
    bool hides_header_footer, is_spreadsheet;
    struct xml_word prefix; /* the namespace prefix of the last paragraph element */
    struct xml_word cell_text;
    struct xml_word cell_value; /* a number or a date, free of the cell's format */
};

struct xml_handler *odf_reader_init(struct odf_reader *self, bool only_headers_footers,
                                    struct layout *layout);

#endif
