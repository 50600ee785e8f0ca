/* UTF-7 (RFC 2152), which bounces from Exchange still have and some iconv libraries lack. */
#ifndef MIME_UTF7_H
#define MIME_UTF7_H

#include "base/sink.h"

/* The decoder's state between blocks, which starts zeroed. */
struct utf7 {
    enum { UTF7_DIRECT, UTF7_AFTER_PLUS, UTF7_SHIFTED } mode;
    uint32_t bits, high_surrogate;
    unsigned bit_count;
};

/* Converts `text` to UTF-8. Always returns `text.len`, since `state` keeps a partial character. */
size_t utf7_convert(struct utf7 *state, str text, bool last, struct stage *out);

#endif
