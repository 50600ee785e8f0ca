#include "mime/html_skim.h"

#include "base/utf8.h"
#include "base/vector.h"
#include "mime/html_tags.h"
#include "mime/shown.h"

enum { NOT_SIMPLE = -1, KEY_BYTES = sizeof(uint64_t) };

/* `start` follows the "<", and ends with the byte after the name. Returns a gap, or NOT_SIMPLE. */
static int judge_tag(str start)
{
    const bool is_end_tag = start.data[0] == '/';
    const char last = start.data[start.len - 1];
    uint64_t name = 0;
    for (size_t i = is_end_tag; i + 1 < start.len; i++)
        name = html_name_add(name, start.data[i]);
    const struct html_tag tag = html_tag_named(name);
    const bool is_tag = is_alpha(start.data[is_end_tag]) && (last > ' ' || is_html_space(last));
    return is_tag && (is_end_tag || tag.content == HTML_MARKUP) ? (int)tag.gap : NOT_SIMPLE;
}

/* A page has few kinds of tag, so the verdicts are kept. All vector machines are little-endian. */
INLINED int gap_of_tag(struct vectors vectors, const char *tag)
{
    static struct {
        uint64_t key;
        int gap;
    } known[128] = {{0, NOT_SIMPLE}};
    const size_t len =
        first_bit((vectors.among(tag, STR("/>")) | vectors.within(tag, 0, ' ')) & ~UINT64_C(3));
    if (len > KEY_BYTES)
        return NOT_SIMPLE;
    uint64_t key;
    memcpy(&key, tag + 1, KEY_BYTES);
    key <<= 8 * (KEY_BYTES - len);
    const size_t slot = (size_t)(key * UINT64_C(0x9e3779b97f4a7c15) >> 57);
    if (known[slot].key != key) {
        known[slot].key = key;
        known[slot].gap = judge_tag((str){tag + 1, len});
    }
    return known[slot].gap;
}

/* Whether the last of the quotes may open a value. Without quotes, the answer stays as it `was`. */
static inline bool ends_open(uint64_t quotes, uint64_t may_open, bool was)
{
    return ((quotes & may_open) > (quotes & ~may_open)) | (was & !quotes);
}

/*
 * The first ">" ends a tag unless it stands in a quoted value. For that, the last quote of one kind
 * before it would have to follow "=" or white space. Returns the tag's length, or 0 if in doubt.
 */
INLINED size_t tag_length(struct vectors vectors, const char *tag, const char *end)
{
    bool in_double = false, in_single = false;
    for (const char *window = tag + 1; end - window >= WINDOW; window += WINDOW) {
        const uint64_t closers = vectors.among(window, STR(">")), inside = (closers - 1) & ~closers;
        const uint64_t may_open =
            vectors.among(window - 1, STR("=")) | vectors.within(window - 1, 0, ' ');
        in_double = ends_open(vectors.among(window, STR("\"")) & inside, may_open, in_double);
        in_single = ends_open(vectors.among(window, STR("'")) & inside, may_open, in_single);
        if (closers)
            return (in_double | in_single) ? 0 : (size_t)(window - tag) + first_bit(closers) + 1;
    }
    return 0;
}

/* Takes white space, or else words with single spaces between. Returns the bytes used. */
INLINED size_t take_text(struct vectors vectors, struct html_text *text, const char *window)
{
    const uint64_t white = vectors.among(window, STR(" \t\r\n"));
    if (white & 1) {
        html_owe_gap(text, HTML_SPACE);
        return first_bit(~white);
    }
    const uint64_t spaces = vectors.among(window, STR(" ")),
                   stops = vectors.among(window, STR("<&" UNSHOWN_LEADS)) |
                           vectors.within(window, 0, ' ' - 1) | UINT64_C(1) << (WINDOW - 1);
    size_t len = first_bit(stops | (spaces & (spaces | stops) >> 1));
    while (len && utf8_is_continuation(window[len]))
        len--;
    if (len) {
        html_pay_gap(text);
        char *out = stage_room(&text->stage, WINDOW);
        memcpy(out, window, WINDOW);
        stage_fill_to(&text->stage, out + len);
        text->previous = is_ascii(window[len - 1]) ? 'a' : utf8_last((str){window, len}, 'a');
    }
    return len;
}

INLINED size_t skim_kernel(struct vectors vectors, void *text, str block)
{
    const char *at = block.data, *const end = at + block.len;
    for (size_t len = 1; len && end - at >= WINDOW; at += len) {
        if (*at != '<') {
            len = take_text(vectors, text, at);
            continue;
        }
        const int gap = gap_of_tag(vectors, at);
        if (gap == NOT_SIMPLE || !(len = tag_length(vectors, at, end)))
            break;
        html_owe_gap(text, (enum html_gap)gap);
    }
    return (size_t)(at - block.data);
}
DEFINE_KERNEL(skim)

size_t html_skim(struct html_text *text, str block)
{
    return skim(text, block);
}
