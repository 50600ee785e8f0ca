#include "match/canonical.h"

#include "base/scan.h"
#include "base/utf8.h"
#include "match/casemap.h"

#include <stdlib.h>

/*
 * Unicode's stream-safe format allows 30 combining marks in a row. Beyond MOST_CODES, a new cluster
 * starts.
 */
enum { FIRST_MARK = 0x300, MOST_CODES = 32, MOST_PIECES = 4, FIRST_HALF_WIDTH_MARK = 0xff9e };

/* Decompositions and combining classes, sorted by code. tools/canonical.awk generates the rows. */
static const struct character {
    uint32_t code, first, second;
    uint8_t combining_class;
} characters[] = {
#include "canonical_table.inc"
};

/* A character with the marks that follow it. */
struct cluster {
    uint32_t codes[MOST_CODES + MOST_PIECES];
    size_t count;
};

static int compare_code(const void *code, const void *character)
{
    return (int)*(const uint32_t *)code - (int)((const struct character *)character)->code;
}

static const struct character *look_up(uint32_t code)
{
    static const struct character plain;
    const struct character *found =
        bsearch(&code, characters, COUNT_OF(characters), sizeof *found, compare_code);
    return found ? found : &plain;
}

static unsigned class_of(uint32_t code)
{
    return code < FIRST_MARK ? 0 : look_up(code)->combining_class;
}

/* casemap_compose also joins half-width kana, which is no canonical composition and is left out. */
static uint32_t composed(uint32_t first, uint32_t second)
{
    return (second | 1) == (FIRST_HALF_WIDTH_MARK | 1) ? 0 : casemap_compose(first, second);
}

/* Adds the character's decomposition, and keeps the combining marks sorted by class. */
static void add_decomposed(struct cluster *cluster, uint32_t code)
{
    const struct character *character = look_up(code);
    if (character->first) {
        add_decomposed(cluster, character->first);
        if (character->second)
            add_decomposed(cluster, character->second);
        return;
    }
    size_t at = cluster->count++;
    for (; at && character->combining_class &&
           class_of(cluster->codes[at - 1]) > character->combining_class;
         at--)
        cluster->codes[at] = cluster->codes[at - 1];
    cluster->codes[at] = code;
}

/* A mark joins the first character unless one of its class, or a letter, stands between them. */
static struct cluster recomposed(const struct cluster *pieces)
{
    struct cluster whole = {{pieces->codes[0]}, 1};
    for (size_t i = 1; i < pieces->count; i++) {
        const uint32_t code = pieces->codes[i];
        const unsigned before = class_of(whole.codes[whole.count - 1]);
        const bool is_blocked = whole.count > 1 && (!before || before >= class_of(code));
        const uint32_t joined = is_blocked ? 0 : composed(whole.codes[0], code);
        whole.codes[joined ? 0 : whole.count++] = joined ? joined : code;
    }
    return whole;
}

static bool continues(const struct cluster *pieces, uint32_t code)
{
    if (code < FIRST_MARK || code > UNICODE_MAX || pieces->count >= MOST_CODES)
        return false;
    struct cluster next = {.count = 0};
    add_decomposed(&next, code);
    if (class_of(next.codes[0]))
        return true;
    const struct cluster so_far = recomposed(pieces);
    return so_far.count == 1 && composed(so_far.codes[0], next.codes[0]);
}

/* Takes a cluster or a run of ASCII off the text. The result lies in the text or in `buffer`. */
static str cut_canonical(str *text, char buffer[(MOST_CODES + MOST_PIECES) * UTF8_MAX_BYTES])
{
    const size_t ascii = scan_ascii(*text);
    uint32_t code = 0;
    size_t len = ascii == text->len ? ascii : ascii > 1 ? ascii - 1 : utf8_decode(*text, &code);
    const str start = str_head(*text, len);
    *text = str_skip(*text, len);
    if (!code || code > UNICODE_MAX)
        return start;
    struct cluster pieces = {.count = 0};
    add_decomposed(&pieces, code);
    for (; text->len && (len = utf8_decode(*text, &code), continues(&pieces, code));
         *text = str_skip(*text, len))
        add_decomposed(&pieces, code);
    const struct cluster whole = recomposed(&pieces);
    len = 0;
    for (size_t i = 0; i < whole.count; i++)
        len += utf8_encode(whole.codes[i], buffer + len);
    return (str){buffer, len};
}

void canonical_add(struct buf *out, str text)
{
    char buffer[(MOST_CODES + MOST_PIECES) * UTF8_MAX_BYTES];
    while (text.len)
        buf_add(out, cut_canonical(&text, buffer));
}

/*
 * 0xcc is the first byte of FIRST_MARK in UTF-8. Text with only lower bytes is already normalised.
 */
static bool is_below_marks(char c)
{
    return (unsigned char)c < 0xcc;
}

bool is_canonical(str text)
{
    char buffer[(MOST_CODES + MOST_PIECES) * UTF8_MAX_BYTES];
    if (str_all(text, is_below_marks))
        return true;
    while (text.len) {
        const str before = text, piece = cut_canonical(&text, buffer);
        if (!str_equal(piece, str_head(before, before.len - text.len)))
            return false;
    }
    return true;
}

size_t canonical_origin(str text, size_t count)
{
    char buffer[(MOST_CODES + MOST_PIECES) * UTF8_MAX_BYTES];
    str rest = text;
    while (count && rest.len) {
        const size_t at = text.len - rest.len;
        const str piece = cut_canonical(&rest, buffer);
        if (piece.len > count && str_equal(piece, str_slice(text, at, text.len - rest.len)))
            return at + count;
        count -= min_size(count, piece.len);
    }
    return text.len - rest.len;
}
