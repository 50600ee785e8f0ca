#include "match/casemap.h"

#include "base/utf8.h"

#include <stdlib.h>
#include <string.h>

struct casemap_entry {
    uint16_t offset, len; /* in casemap_text; the length is 0 for a character that stays */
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

static struct casemap_entry entry_for(uint32_t code)
{
    enum { BLOCK = 64 };
    const size_t block = code / BLOCK < COUNT_OF(casemap_blocks) ? casemap_blocks[code / BLOCK] : 0;
    return casemap_entries[block * BLOCK + code % BLOCK];
}

size_t casemap_fold(uint32_t code, char out[CASEMAP_MAX_BYTES])
{
    if (code < 0x80)
        return utf8_encode((uint32_t)to_upper((char)code), out);
    if (code - HANGUL_FIRST < HANGUL_COUNT)
        return decompose_hangul(code - HANGUL_FIRST, out);
    const struct casemap_entry entry = entry_for(code);
    if (!entry.len)
        return utf8_encode(code, out);
    memcpy(out, casemap_text + entry.offset, entry.len);
    return entry.len;
}

size_t casemap_fold_start(str text, char **out, const char *out_end)
{
    enum { SHORT_BYTES = 4 };
    char *to = *out;
    size_t at = 0;
    while (at < text.len && to < out_end) {
        const unsigned char lead = (unsigned char)text.data[at];
        if (lead < 0x80) {
            *to++ = to_upper(text.data[at++]);
            continue;
        }
        /* A fast path for characters of two bytes, which cover most alphabets. */
        if (lead >= 0xc2 && lead < 0xe0 && utf8_is_continuation(str_at(text, at + 1))) {
            const struct casemap_entry entry =
                entry_for((lead & 0x1fU) << 6 | ((unsigned char)text.data[at + 1] & 0x3fU));
            if (entry.len <= SHORT_BYTES) {
                if (entry.len)
                    memcpy(to, casemap_text + entry.offset, SHORT_BYTES);
                else
                    memcpy(to, text.data + at, 2);
                to += entry.len ? entry.len : 2;
                at += 2;
                continue;
            }
        }
        uint32_t code;
        const size_t len = utf8_decode(str_skip(text, at), &code);
        if (code > UNICODE_MAX)
            break;
        to += casemap_fold(code, to);
        at += len;
    }
    *out = to;
    return at;
}

/* Sorted by `first`, then `second`. tools/compositions.awk generates the rows. */
static const struct composition {
    uint32_t first, second, whole;
} compositions[] = {
#include "compositions_table.inc"
};

static int compare_pairs(const void *left, const void *right)
{
    const struct composition *one = left, *other = right;
    return one->first != other->first ? (int)one->first - (int)other->first
                                      : (int)one->second - (int)other->second;
}

uint32_t casemap_compose(uint32_t first, uint32_t second)
{
    enum { FIRST_MARK = 0x300, HANGUL_INITIALS = 19 };
    if (second < FIRST_MARK)
        return 0;
    if (first - 0x1100 < HANGUL_INITIALS && second - 0x1161 < HANGUL_VOWELS)
        return HANGUL_FIRST + ((first - 0x1100) * HANGUL_VOWELS + second - 0x1161) * HANGUL_FINALS;
    if (first - HANGUL_FIRST < HANGUL_COUNT && (first - HANGUL_FIRST) % HANGUL_FINALS == 0)
        return second - 0x11a8 < HANGUL_FINALS - 1 ? first + second - 0x11a7 : 0;
    if (second == 0xff9e || second == 0xff9f) /* the voicing marks of half-width kana */
        return casemap_compose(casemap_key(first), casemap_key(second));
    const struct composition *found = bsearch(&(struct composition){first, second, 0}, compositions,
                                              COUNT_OF(compositions), sizeof *found, compare_pairs);
    return found ? found->whole : 0;
}

size_t casemap_characters(uint32_t code, uint32_t out[CASEMAP_MAX_CHARACTERS])
{
    char folded[CASEMAP_MAX_BYTES];
    size_t count = 0;
    for (str rest = {folded, casemap_fold(code, folded)};
         rest.len && count < CASEMAP_MAX_CHARACTERS;) {
        rest = str_skip(rest, utf8_decode(rest, &code));
        const uint32_t whole = count ? casemap_compose(out[count - 1], code) : 0;
        count += !whole;
        out[count - 1] = whole ? whole : code;
    }
    return count;
}

/* The character is folded twice, because a decomposition may give a lower-case letter. */
uint32_t casemap_key(uint32_t code)
{
    uint32_t characters[CASEMAP_MAX_CHARACTERS];
    for (int round = 0; round < 2 && casemap_characters(code, characters) == 1; round++)
        code = characters[0];
    return code;
}
