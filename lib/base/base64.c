#include "base/base64.h"

void base64_add(struct buf *out, str data, char last)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+";
    for (size_t bit = 0; bit < data.len * 8; bit += 6) {
        const unsigned pair = (unsigned)(unsigned char)data.data[bit / 8] << 8 |
                              (unsigned char)str_at(data, bit / 8 + 1);
        const unsigned value = pair >> (10 - bit % 8) & 63;
        buf_add_char(out, (char)(value == 63 ? last : digits[value]));
    }
}
