#include "match/casemap.h"

#include "base/utf8.h"

#include <stdlib.h>
#include <string.h>

struct casemap_entry {
    uint32_t code;
    uint16_t offset, len; /* in casemap_text */
};

/* The Makefile has tools/casemap.awk write this from UnicodeData.txt. */
#include "casemap_table.inc"

/* UnicodeData.txt leaves Hangul syllables to a formula. */
enum { HANGUL_FIRST = 0xac00, HANGUL_VOWELS = 21, HANGUL_FINALS = 28, HANGUL_COUNT = 11172 };

static size_t decompose_hangul(uint32_t index, char *out)
{
    size_t len = utf8_encode(0x1100 + index / (HANGUL_VOWELS * HANGUL_FINALS), out);
    len += utf8_encode(0x1161 + index / HANGUL_FINALS % HANGUL_VOWELS, out + len);
    return index % HANGUL_FINALS ? len + utf8_encode(0x11a7 + index % HANGUL_FINALS, out + len)
                                 : len;
}

static int compare_code(const void *code, const void *entry)
{
    return (int)*(const uint32_t *)code - (int)((const struct casemap_entry *)entry)->code;
}

size_t casemap_fold(uint32_t code, char out[CASEMAP_MAX_BYTES])
{
    if (code < 0x80)
        return utf8_encode((uint32_t)to_upper((char)code), out);
    if (code - HANGUL_FIRST < HANGUL_COUNT)
        return decompose_hangul(code - HANGUL_FIRST, out);
    const struct casemap_entry *entry =
        bsearch(&code, casemap_entries, COUNT_OF(casemap_entries), sizeof *entry, compare_code);
    if (!entry)
        return utf8_encode(code, out);
    memcpy(out, casemap_text + entry->offset, entry->len);
    return entry->len;
}
