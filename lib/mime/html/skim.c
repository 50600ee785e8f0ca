#include "mime/html/skim.h"

#include "base/utf8.h"
#include "base/vector.h"
#include "mime/html/tags.h"
#include "mime/shown.h"

enum { NOT_SIMPLE = -1, KEY_BYTES = sizeof(uint64_t) };

/*
 * `start` runs from after the "<" through the byte after the tag's name. Returns the tag's enum
 * html_gap, or NOT_SIMPLE if the tag needs the full tokenizer.
 */
static int classify_tag(str start)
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

/*
 * classify_tag with a cache, since a page has few kinds of tag. `len` is the offset of the byte
 * after the name. The key assumes little-endian order, which all our vector targets have.
 */
INLINED int gap_of_tag(const char *tag, size_t len)
{
    static struct {
        uint64_t key;
        int gap;
    } known[128] = {{0, NOT_SIMPLE}};
    if (len > KEY_BYTES)
        return NOT_SIMPLE;
    uint64_t key;
    memcpy(&key, tag + 1, KEY_BYTES);
    key <<= 8 * (KEY_BYTES - len);
    const size_t slot = (size_t)(key * UINT64_C(0x9e3779b97f4a7c15) >> 57);
    if (known[slot].key != key) {
        known[slot].key = key;
        known[slot].gap = classify_tag((str){tag + 1, len});
    }
    return known[slot].gap;
}

/* The offset from the "<" of the byte after the tag's name; above KEY_BYTES for a long name. */
static inline size_t name_end(const char *tag)
{
    enum { FIRST = 2 };
#ifdef HAVE_VECTORS
    const lanes bytes = lanes_at(tag + FIRST);
    return FIRST +
           first_bit(lanes_bits(lanes_among(bytes, STR("/>")) | lanes_within(bytes, 0, ' ')));
#else
    (void)tag;
    return FIRST + KEY_BYTES;
#endif
}

/*
 * Whether the highest bit of `quotes` is also in `may_open`, so that the last quote may open a
 * value. Returns `was` if there are no quotes.
 */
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

/* The stage's state, in variables that the compiler need not reload after each byte it writes. */
struct output {
    struct html_text *text;
    char *at;
    size_t gap; /* an enum html_gap */
};

INLINED void request_gap(struct output *out, size_t gap)
{
    out->gap = gap > out->gap ? gap : out->gap;
}

/*
 * The character to record as `previous`. Only characters from Arabic on affect shown_as, so lower
 * ones are not decoded, and "a" stands in for them.
 */
static inline uint32_t last_character(const char *window, size_t len)
{
    enum { FIRST_ARABIC_LEAD = 0xd8 };
    const unsigned char lead = len > 1 ? (unsigned char)window[len - 2] : 0;
    return is_ascii(window[len - 1]) || (lead >= 0xc2 && lead < FIRST_ARABIC_LEAD)
               ? 'a'
               : utf8_last((str){window, len}, 'a');
}

INLINED void put_words(struct output *out, const char *window, size_t len)
{
    struct html_text *text = out->text;
    if (out->at > text->stage.out + STAGE_BYTES - WINDOW - HTML_LINE_BREAK) {
        stage_fill_to(&text->stage, out->at);
        stage_flush(&text->stage);
        out->at = text->stage.out;
    }
    memcpy(out->at, html_gap_texts[out->gap], HTML_LINE_BREAK);
    out->at += text->has_started ? out->gap : 0;
    memcpy(out->at, window, WINDOW);
    out->at += len;
    out->gap = HTML_NO_GAP;
    text->has_started = true;
    text->previous = last_character(window, len);
}

/* Takes white space, or else words with single spaces between. Returns the bytes used. */
INLINED size_t take_text(struct vectors vectors, struct output *out, const char *window)
{
    if ((unsigned char)*window <= ' ') {
        const size_t len = first_bit(~vectors.among(window, STR(" \t\r\n")));
        request_gap(out, len ? HTML_SPACE : HTML_NO_GAP);
        return len;
    }
    const uint64_t spaces = vectors.among(window, STR(" ")),
                   stops = vectors.among(window, STR("<&" UNSHOWN_LEADS)) |
                           vectors.within(window, 0, ' ' - 1) | UINT64_C(1) << (WINDOW - 1);
    size_t len = first_bit(stops | (spaces & (spaces | stops) >> 1));
    while (len && utf8_is_continuation(window[len]))
        len--;
    if (!len)
        return 0;
    put_words(out, window, len);
    if (window[len] != ' ')
        return len;
    out->gap = HTML_SPACE;
    return len + 1;
}

INLINED size_t skim_kernel(struct vectors vectors, void *state, str block)
{
    struct html_text *text = state;
    struct output out = {text, text->stage.out + text->stage.len, text->gap};
    const char *at = block.data, *const end = at + block.len;
    for (size_t len = 1; len && end - at >= WINDOW; at += len) {
        if (*at != '<') {
            len = take_text(vectors, &out, at);
            continue;
        }
        len = name_end(at);
        const int gap = gap_of_tag(at, len);
        if (gap == NOT_SIMPLE || !(len = at[len] == '>' ? len + 1 : tag_length(vectors, at, end)))
            break;
        request_gap(&out, (size_t)gap);
    }
    stage_fill_to(&text->stage, out.at);
    text->gap = (enum html_gap)out.gap;
    return (size_t)(at - block.data);
}
DEFINE_KERNEL(skim)

size_t html_skim(struct html_text *text, str block)
{
    return skim(text, block);
}
