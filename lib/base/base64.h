/* The base64 alphabet, and an encoder for RFC 2047 encoded words and IMAP folder names. */
#ifndef BASE_BASE64_H
#define BASE_BASE64_H

#include "base/buf.h"

/* Adds `data` in base64 without padding. `last` is the 64th digit: "/", or "," for IMAP. */
void base64_add(struct buf *out, str data, char last);

/* The value of a digit, or -1. */
static inline int base64_value(char c)
{
    if (is_alpha(c))
        return c <= 'Z' ? c - 'A' : c - 'a' + 26;
    if (is_digit(c))
        return c - '0' + 52;
    return c == '+' ? 62 : c == '/' ? 63 : -1;
}

#endif
