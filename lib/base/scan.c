#include "base/scan.h"

#include "base/utf8.h"
#include "base/vector.h"

/* The byte before the text must be readable. */
INLINED size_t count_bare_newlines_kernel(struct vectors vectors, void *total, str text)
{
    size_t at = 0, count = 0;
    for (; at + WINDOW <= text.len; at += WINDOW)
        count += (size_t)__builtin_popcountll(vectors.among(text.data + at, STR("\n")) &
                                              ~vectors.among(text.data + at - 1, STR("\r")));
    *(size_t *)total += count;
    return at;
}
DEFINE_KERNEL(count_bare_newlines)

size_t scan_bare_newlines(str text, char previous)
{
    size_t count = str_at(text, 0) == '\n' && previous != '\r';
    size_t at = 1 + count_bare_newlines(&count, str_skip(text, 1));
    while ((at += str_find(str_skip(text, at), '\n')) < text.len)
        count += text.data[at++ - 1] != '\r';
    return count;
}

size_t scan_ascii(str text)
{
    size_t at = 0;
#ifdef HAVE_VECTORS
    for (; cpu_vectors && at + LANES <= text.len; at += LANES) {
        const uint64_t high = lanes_bits(lanes_within(lanes_at(text.data + at), 0x80, 0xff));
        if (high)
            return at + first_bit(high);
    }
#endif
    return at + str_span(str_skip(text, at), is_ascii);
}

/*
 * Returns a bit for each lead byte that is above 0xf4, or that starts, with the byte after it, an
 * overlong form, a surrogate or a value above U+10FFFF.
 */
INLINED uint64_t bad_long_leads(struct vectors vectors, const char *window)
{
    const uint64_t below_90 = vectors.within(window + 1, 0, 0x8f),
                   below_a0 = vectors.within(window + 1, 0, 0x9f);
    return (vectors.among(window, STR("\xe0")) & below_a0) |
           (vectors.among(window, STR("\xed")) & ~below_a0) |
           (vectors.among(window, STR("\xf0")) & below_90) |
           (vectors.among(window, STR("\xf4")) & ~below_90) | vectors.within(window, 0xf5, 0xff);
}

/*
 * A window is valid when continuation bytes stand exactly where lead bytes call for them. `pending`
 * has a bit for each continuation byte that the previous window still needs.
 */
INLINED size_t skip_valid_utf8_kernel(struct vectors vectors, void *unused, str text)
{
    size_t at = 0;
    uint64_t pending = 0;
    (void)unused;
    for (; at + WINDOW < text.len; at += WINDOW) {
        const char *window = text.data + at;
        const uint64_t high = vectors.within(window, 0x80, 0xff);
        if (!(high | pending))
            continue;
        const uint64_t leads = vectors.within(window, 0xc2, 0xff),
                       of_three = vectors.within(window, 0xe0, 0xff);
        uint64_t expected = pending | leads << 1, next_pending = leads >> 63;
        if (of_three) {
            const uint64_t of_four = vectors.within(window, 0xf0, 0xff);
            if (bad_long_leads(vectors, window))
                break;
            expected |= of_three << 2 | of_four << 3;
            next_pending |= of_three >> 62 | of_four >> 61;
        }
        if (expected != (high & ~leads) || vectors.within(window, 0xc0, 0xc1))
            break;
        pending = next_pending;
    }
    return pending ? utf8_truncate(text, at - 1).len : at;
}
DEFINE_KERNEL(skip_valid_utf8)

size_t scan_valid_utf8(str text)
{
    size_t at = 0;
    while (at < text.len) {
        at += skip_valid_utf8(NULL, str_skip(text, at));
        for (const size_t end = min_size(at + WINDOW, text.len); at < end;) {
            uint32_t code;
            const size_t len = utf8_decode(str_skip(text, at), &code);
            if (code > UNICODE_MAX)
                return at;
            at += len + scan_ascii(str_slice(text, at + len, end));
        }
    }
    return at;
}

bool is_valid_utf8(str text)
{
    return scan_valid_utf8(text) == text.len;
}
