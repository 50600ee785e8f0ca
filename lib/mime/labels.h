/*
 * What a charset label means. The labels, and the larger sets that they stand for, are those of the
 * WHATWG Encoding Standard and a few more that mail has.
 */
#ifndef MIME_LABELS_H
#define MIME_LABELS_H

#include "base/str.h"

enum charset_method {
    CHARSET_GUESS, /* UTF-8 where that is valid, else Windows-1252 */
    CHARSET_UTF8,
    CHARSET_TABLE,
    CHARSET_UTF7,
    CHARSET_UTF16_BIG,
    CHARSET_UTF16_LITTLE,
    CHARSET_ICONV,
};

/* For CHARSET_ICONV: decides how long a character is, and which fallback converter.c uses. */
enum charset_family {
    FAMILY_OTHER,
    FAMILY_DOUBLE_BYTE,
    FAMILY_SHIFT_JIS,
    FAMILY_EUC_JP,
    FAMILY_ISO_2022_JP,
    FAMILY_BIG5,
    FAMILY_UTF32
};

struct charset {
    enum charset_method method;
    bool is_known;           /* the label is absent, or means something; iconv may yet refuse it */
    bool is_listed;          /* `name` is from the list in labels.c, so iconv ought to know it */
    bool guesses_byte_order; /* the label means UTF-16 but does not fix the byte order */
    const uint16_t *table;   /* the characters of the bytes from 0x80 on */
    enum charset_family family;
    char name[48]; /* for iconv */
};

struct charset charset_named(str label);

/* The characters of the bytes from 0x80 on. */
extern const uint16_t *const windows_1252;

#endif
