#include "base/scan.h"

#include "base/cpu.h"
#include "base/utf8.h"
#include "base/vector.h"

#include <string.h>

enum { VECTOR = 32 };

#ifdef HAVE_AVX2
/* Starts at `*at`, which must be past the first byte, and leaves it at the unscanned tail. */
AVX2_FUNCTION static size_t bare_newlines_avx2(str text, size_t *at)
{
    size_t count = 0, i = *at;
    for (; i + VECTOR <= text.len; i += VECTOR)
        count += (size_t)__builtin_popcount(vector_equal(vector_load(text.data + i), '\n') &
                                            ~vector_equal(vector_load(text.data + i - 1), '\r'));
    *at = i;
    return count;
}

/* One bit for each byte at or above `least`, which is itself above 0x80. */
AVX2_FUNCTION static uint64_t at_least(__m256i bytes, unsigned least)
{
    const __m256i above = _mm256_cmpgt_epi8(bytes, _mm256_set1_epi8((char)(least - 1)));
    return (unsigned)_mm256_movemask_epi8(_mm256_and_si256(above, bytes));
}

/*
 * Accepts a vector when continuation bytes stand exactly where lead bytes call for them.
 * Lead bytes that restrict their second byte are left to the portable code.
 */
AVX2_FUNCTION static size_t valid_utf8_avx2(str text)
{
    size_t i = 0;
    uint64_t owed = 0;
    for (; i + VECTOR <= text.len; i += VECTOR) {
        const __m256i bytes = vector_load(text.data + i);
        const uint64_t high = (unsigned)_mm256_movemask_epi8(bytes);
        if (!(high | owed))
            continue;
        const uint64_t leads = at_least(bytes, 0xc0);
        const uint64_t expected = owed | leads << 1 | at_least(bytes, 0xe0) << 2;
        if ((uint32_t)expected != (high & ~leads) || leads != at_least(bytes, 0xc2) ||
            at_least(bytes, 0xf0) || vector_equal(bytes, '\xe0') || vector_equal(bytes, '\xed'))
            break;
        owed = expected >> VECTOR;
    }
    if (owed)
        i -= utf8_is_continuation(text.data[i - 1]) ? 2 : 1;
    return i;
}
#endif

size_t scan_bare_newlines(str text, char previous)
{
    size_t count = str_at(text, 0) == '\n' && previous != '\r', at = 1;
#ifdef HAVE_AVX2
    if (cpu_has_avx2())
        count += bare_newlines_avx2(text, &at);
#endif
    while ((at += str_find(str_skip(text, at), '\n')) < text.len)
        count += text.data[at++ - 1] != '\r';
    return count;
}

size_t scan_ascii(str text)
{
    size_t at = 0;
#ifdef HAVE_VECTORS
    for (; cpu_vectors_allowed && at + VECTOR_BYTES <= text.len; at += VECTOR_BYTES) {
        const size_t first = lanes_first(lanes_at(text.data + at) < 0);
        if (first < VECTOR_BYTES)
            return at + first;
    }
#endif
    return at + str_span(str_skip(text, at), is_ascii);
}

size_t scan_valid_utf8(str text)
{
    size_t at = 0;
    while (at < text.len) {
#ifdef HAVE_AVX2
        if (cpu_has_avx2())
            at += valid_utf8_avx2(str_skip(text, at));
#endif
        for (const size_t end = min_size(at + VECTOR, text.len); at < end;) {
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
