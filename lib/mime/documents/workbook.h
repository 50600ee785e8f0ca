/* The tables of an xlsx file that its cells refer to: shared strings and number formats. */
#ifndef MIME_DOCUMENTS_WORKBOOK_H
#define MIME_DOCUMENTS_WORKBOOK_H

#include "mime/documents/cell_values.h"
#include "mime/documents/xml.h"

/*
 * A sink that collects the shared strings, each ended by workbook_end_string. Strings beyond the
 * memory limit are written to `overflow` instead, one to a line, so that they are still searched
 * although their cells stay empty.
 */
struct shared_strings {
    struct sink sink, *overflow;
    struct buf text;
    uint32_t *ends; /* the offset in `text` at which each string ends */
    size_t count;
    bool is_full;
};

struct workbook {
    struct xml_handler handler; /* for styles.xml and workbook.xml */
    struct shared_strings strings;
    struct custom_format *customs; /* indexed by format ID */
    struct number_format *styles;
    size_t style_count;
    bool counts_from_1904;
    /* The attributes of the element that is being read. */
    uint64_t format_id;
    struct number_format format;
};

void workbook_init(struct workbook *workbook, struct sink *overflow);
void workbook_end_string(struct workbook *workbook);
/*
 * These look up a shared string or a cell style by its index. An index that the workbook lacks
 * gives an empty string, or the format "General".
 */
str workbook_string(const struct workbook *workbook, uint64_t number);
struct number_format workbook_style(const struct workbook *workbook, uint64_t number);
void workbook_free(struct workbook *workbook);

#endif
