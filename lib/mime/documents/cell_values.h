/* Formats the number in a cell much as a spreadsheet does, but independently of any locale. */
#ifndef MIME_DOCUMENTS_CELL_VALUES_H
#define MIME_DOCUMENTS_CELL_VALUES_H

#include "base/buf.h"

enum format_kind { FORMAT_NUMBER, FORMAT_PERCENT, FORMAT_DATE, FORMAT_TIME, FORMAT_DATE_TIME };

/* A zeroed format is the one that spreadsheets call "General". */
struct number_format {
    uint8_t kind;             /* an enum format_kind */
    uint8_t decimals, digits; /* the fewest that are shown after the point, and before it */
};

/* Reads a format code such as "#,##0.00" or "dd/mm/yy". */
struct number_format number_format_of_code(str code);
/* The formats that a workbook need not define (ECMA-376, part 1, section 18.8.30). */
struct number_format number_format_of_id(uint64_t id);

/*
 * Adds the value: a number with at most 15 significant digits and no exponent, or a date or time in
 * ISO 8601. Text that is not a number is added as it is. `counts_from_1904` selects the date system
 * in which day 0 is 1904-01-01.
 */
void cell_value_add(struct buf *out, str value, struct number_format format, bool counts_from_1904);

#endif
