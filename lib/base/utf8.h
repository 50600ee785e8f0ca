/* UTF-8, one character at a time. */
#ifndef BASE_UTF8_H
#define BASE_UTF8_H

#include "base/str.h"

enum {
    UTF8_MAX_BYTES = 4,
    UNICODE_REPLACEMENT = 0xfffd,
    UNICODE_MAX = 0x10ffff,
    UTF8_INVALID,  /* the first byte starts no character */
    UTF8_CUT_SHORT /* the text ends inside a character */
};

static inline bool utf8_is_continuation(char c)
{
    return ((unsigned char)c & 0xc0) == 0x80;
}

static inline bool unicode_is_scalar(uint64_t code)
{
    return code <= UNICODE_MAX && (code < 0xd800 || code > 0xdfff);
}

/* The text without a leading byte order mark. */
static inline str utf8_skip_bom(str text)
{
    const bool has_bom = str_at(text, 0) == '\xef' && str_starts(text, "\xef\xbb\xbf");
    return str_skip(text, has_bom ? 3 : 0);
}

/*
 * Decodes the first character of a non-empty text, and returns its length in bytes. For a bad
 * sequence, `*code` is UTF8_INVALID or UTF8_CUT_SHORT, and the length is 1.
 */
size_t utf8_decode(str text, uint32_t *code);
/* Like utf8_decode, for UTF-16. A bad sequence has the length 2, or 1 for a lone last byte. */
size_t utf16_decode(str text, bool is_big_endian, uint32_t *code);
size_t utf8_encode(uint32_t code, char out[UTF8_MAX_BYTES]);
/* False for decoding errors, controls, and characters that break or reorder a line. */
bool utf8_is_printable(uint32_t code);
/* The number of characters. Each invalid byte counts as one. */
size_t utf8_count(str text);
str utf8_first(str text, uint64_t characters);
/* The last character, or `otherwise` for an empty text. */
uint32_t utf8_last(str text, uint32_t otherwise);
/* The longest prefix of at most `bytes` bytes that does not end inside a character. */
str utf8_truncate(str text, size_t bytes);

#endif
