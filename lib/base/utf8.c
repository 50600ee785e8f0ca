#include "base/utf8.h"

size_t utf8_decode(str text, uint32_t *code)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char lead = (unsigned char)text.data[0];
    *code = lead < 0x80 ? lead : UTF8_INVALID;
    if (lead < 0xc2 || lead > 0xf4)
        return 1;
    const size_t len = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    uint32_t value = lead & (0x7fU >> len);
    for (size_t i = 1; i < len; i++) {
        if (i == text.len)
            *code = UTF8_CUT_SHORT;
        if (!utf8_is_continuation(str_at(text, i)))
            return 1;
        value = value << 6 | ((unsigned char)text.data[i] & 0x3fU);
    }
    if (value < smallest[len] || !unicode_is_scalar(value))
        return 1;
    *code = value;
    return len;
}

static uint32_t utf16_unit(str text, size_t at, bool big_endian)
{
    const uint32_t first = (unsigned char)str_at(text, at),
                   second = (unsigned char)str_at(text, at + 1);
    return big_endian ? first << 8 | second : second << 8 | first;
}

size_t utf16_decode(str text, bool is_big_endian, uint32_t *code)
{
    const uint32_t high = utf16_unit(text, 0, is_big_endian),
                   low = utf16_unit(text, 2, is_big_endian);
    const bool is_high = high >> 10 == 0xd800 >> 10;
    if (text.len >= 4 && is_high && low >> 10 == 0xdc00 >> 10) {
        *code = 0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff));
        return 4;
    }
    *code = text.len < (is_high ? 4U : 2U) ? UTF8_CUT_SHORT
            : unicode_is_scalar(high)      ? high
                                           : UTF8_INVALID;
    return min_size(2, text.len);
}

size_t utf8_encode(uint32_t code, char out[UTF8_MAX_BYTES])
{
    static const unsigned char lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    const size_t len = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = len - 1; i > 0; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3f));
    out[0] = (char)(lead[len] | code);
    return len;
}

bool utf8_is_printable(uint32_t code)
{
    return code >= 0x20 && !(code >= 0x7f && code < 0xa0) && !(code >= 0x2028 && code <= 0x202e) &&
           !(code >= 0x2066 && code <= 0x2069) && code <= UNICODE_MAX;
}

size_t utf8_count(str text)
{
    size_t count = 0;
    for (uint32_t code; text.len; count++)
        text = str_skip(text, utf8_decode(text, &code));
    return count;
}

str utf8_first(str text, uint64_t characters)
{
    size_t len = 0;
    for (uint32_t code; len < text.len && characters; characters--)
        len += utf8_decode(str_skip(text, len), &code);
    return str_head(text, len);
}

str utf8_truncate(str text, size_t bytes)
{
    for (int back = 1; back < UTF8_MAX_BYTES && bytes && utf8_is_continuation(str_at(text, bytes));
         back++)
        bytes--;
    return str_head(text, bytes);
}

uint32_t utf8_last(str text, uint32_t otherwise)
{
    if (text.len)
        utf8_decode(str_skip(text, utf8_truncate(text, text.len - 1).len), &otherwise);
    return otherwise;
}
