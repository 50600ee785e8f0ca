/* Fast scans for line ends, ASCII and valid UTF-8. Every byte of a large message passes here. */
#ifndef BASE_SCAN_H
#define BASE_SCAN_H

#include "base/str.h"

/* Counts the LFs that have no CR before them. `previous` is the byte before the text. */
size_t scan_bare_newlines(str text, char previous);
/* The length of the longest prefix made of whole, valid UTF-8 characters. */
size_t scan_valid_utf8(str text);
bool is_valid_utf8(str text);
/* The length of the longest ASCII prefix. */
size_t scan_ascii(str text);

#endif
