/* The tables of an xlsx file that its cells refer to: shared strings and number formats. */
#ifndef MIME_DOCUMENTS_WORKBOOK_H
#define MIME_DOCUMENTS_WORKBOOK_H

#include "mime/documents/cell_values.h"
#include "mime/documents/xml.h"

/*
 * A sink that takes the strings one after another. Those that no longer fit go to `overflow`
 * instead, each on a line, so that they are searched although their cells stay empty.
 */
struct shared_strings {
    struct sink sink, *overflow;
    struct buf text;
    uint32_t *ends;
    size_t count;
    bool is_full;
};

struct workbook {
    struct xml_handler handler; /* for styles.xml and workbook.xml */
    struct shared_strings strings;
    struct custom_format *customs; /* by their IDs */
    struct number_format *styles;
    size_t style_count;
    bool counts_from_1904;
    /* The attributes of the element that is being read. */
    uint64_t format_id;
    struct number_format format;
};

void workbook_init(struct workbook *workbook, struct sink *overflow);
void workbook_end_string(struct workbook *workbook);
/* These give an empty string and "General" for a number that the workbook lacks. */
str workbook_string(const struct workbook *workbook, uint64_t number);
struct number_format workbook_style(const struct workbook *workbook, uint64_t number);
void workbook_free(struct workbook *workbook);

#endif
