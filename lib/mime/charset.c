#include "mime/charset.h"

#include "base/scan.h"
#include "base/utf8.h"
#include "base/vector.h"

#include <string.h>

/*
 * Each convert function returns the bytes used. A character that is cut off at the end is left for
 * the next call, unless the text is the `last`.
 */
static size_t convert_utf8(struct charset_stage *self, str text, bool last)
{
    for (size_t at = 0;; at++) {
        const str rest = str_skip(text, at), good = str_head(rest, scan_valid_utf8(rest));
        stage_add(&self->stage, good);
        at += good.len;
        if (at == text.len)
            return at;
        uint32_t code;
        utf8_decode(str_skip(text, at), &code);
        if (code == UTF8_CUT_SHORT && !last)
            return at;
        stage_add_code(&self->stage, self->charset.method == CHARSET_UTF8
                                         ? UNICODE_REPLACEMENT
                                         : windows_1252[(unsigned char)text.data[at] - 0x80]);
    }
}

/*
 * Copies a window, then replaces each 8-bit byte by its UTF-8 and copies the rest again behind it.
 * That second copy reads up to a window ahead.
 */
INLINED size_t look_up_bytes_kernel(struct vectors vectors, void *state, str text)
{
    struct charset_stage *self = state;
    const char *window = text.data;
    for (size_t left = text.len; left >= 2 * (size_t)WINDOW; left -= WINDOW, window += WINDOW) {
        char *out = stage_room(&self->stage, (UTF8_MAX_BYTES + 1) * (size_t)WINDOW);
        memcpy(out, window, WINDOW);
        for (uint64_t high = vectors.within(window, 0x80, 0xff); high; high &= high - 1) {
            const size_t at = first_bit(high);
            out += utf8_encode(self->charset.table[(unsigned char)window[at] - 0x80], out + at) - 1;
            memcpy(out + at + 1, window + at + 1, WINDOW);
        }
        stage_fill_to(&self->stage, out + WINDOW);
    }
    return (size_t)(window - text.data);
}
DEFINE_KERNEL(look_up_bytes)

static size_t convert_by_table(struct charset_stage *self, str text)
{
    for (size_t at = look_up_bytes(self, text); at < text.len; at++) {
        const unsigned char byte = (unsigned char)text.data[at];
        stage_add_code(&self->stage, byte < 0x80 ? byte : self->charset.table[byte - 0x80]);
    }
    return text.len;
}

static size_t convert_utf16(struct charset_stage *self, str text, bool last)
{
    size_t at = 0;
    while (at < text.len) {
        uint32_t code;
        const size_t len =
            utf16_decode(str_skip(text, at), self->charset.method == CHARSET_UTF16_BIG, &code);
        if (code == UTF8_CUT_SHORT && !last)
            break;
        stage_add_code(&self->stage, code > UNICODE_MAX ? UNICODE_REPLACEMENT : code);
        at += len;
    }
    return at;
}

static void convert_and_carry(struct charset_stage *self, str text, bool last)
{
    const enum charset_method method = self->charset.method;
    const size_t used =
        method == CHARSET_ICONV       ? converter_run(&self->converter, text, last, &self->stage)
        : method >= CHARSET_UTF16_BIG ? convert_utf16(self, text, last)
        : method == CHARSET_UTF7      ? utf7_convert(&self->utf7, text, last, &self->stage)
        : method == CHARSET_TABLE     ? convert_by_table(self, text)
                                      : convert_utf8(self, text, last);
    self->carried = text.len - used;
    memmove(self->carry, text.data + used, self->carried);
}

/*
 * Scores how much the bytes look like UTF-16 text in the given byte order. Spaces, ASCII, runs in
 * one alphabet and CJK characters earn points.
 */
static unsigned utf16_likelihood(str text, bool is_big_endian)
{
    unsigned score = 0;
    for (uint32_t code, previous = UNICODE_MAX; text.len; previous = code) {
        text = str_skip(text, utf16_decode(text, is_big_endian, &code));
        score += code == ' ' || code == '\n' ? 4U : code > ' ' && code < 0x7f ? 2U : 0U;
        score += code < 0x3100 && code >> 8 == previous >> 8 ? 2U : 0U;
        score += (code >= 0x3000 && code < 0x3100) || (code >= 0x4e00 && code < 0xa000) ||
                 (code >= 0xac00 && code < 0xd7a4);
    }
    return score;
}

/*
 * Corrects `charset` by a byte order mark, or by the likelier byte order of UTF-16. Returns `start`
 * without the byte order mark.
 */
static str apply_bom_or_guess_order(struct charset *charset, str start)
{
    const bool is_big = str_starts(start, "\xfe\xff"), is_little = str_starts(start, "\xff\xfe");
    if (utf8_skip_bom(start).len < start.len) {
        charset->method = CHARSET_UTF8;
        return utf8_skip_bom(start);
    }
    if ((is_big || is_little) && charset->family != FAMILY_UTF32) {
        charset->method = is_big ? CHARSET_UTF16_BIG : CHARSET_UTF16_LITTLE;
        return str_skip(start, 2);
    }
    const bool usual = charset->method == CHARSET_UTF16_BIG;
    if (charset->guesses_byte_order &&
        utf16_likelihood(start, !usual) > utf16_likelihood(start, usual))
        charset->method = usual ? CHARSET_UTF16_LITTLE : CHARSET_UTF16_BIG;
    return start;
}

static void begin(struct charset_stage *self)
{
    const str start = apply_bom_or_guess_order(&self->charset, (str){self->carry, self->carried});
    if (self->charset.method == CHARSET_ICONV && !converter_open(&self->converter, &self->charset))
        self->charset.method = CHARSET_GUESS;
    self->has_begun = true;
    convert_and_carry(self, start, false);
}

static bool write_charset(struct sink *sink, str block)
{
    struct charset_stage *self = (struct charset_stage *)sink;
    if (!self->has_begun) {
        const str piece = str_head(block, sizeof self->carry - self->carried);
        memcpy(self->carry + self->carried, piece.data, piece.len);
        self->carried += piece.len;
        block = str_skip(block, piece.len);
        if (self->carried == sizeof self->carry)
            begin(self);
    }
    for (; self->carried && block.len; block = str_skip(block, 1)) {
        self->carry[self->carried] = block.data[0];
        convert_and_carry(self, (str){self->carry, self->carried + 1}, false);
    }
    if (block.len)
        convert_and_carry(self, block, false);
    return !self->stage.stopped;
}

static void close_charset(struct sink *sink)
{
    struct charset_stage *self = (struct charset_stage *)sink;
    if (!self->has_begun)
        begin(self);
    convert_and_carry(self, (str){self->carry, self->carried}, true);
    if (self->charset.method == CHARSET_ICONV)
        converter_close(&self->converter, &self->stage);
    stage_close(sink);
}

bool charset_is_known(str label)
{
    const struct charset charset = charset_named(label);
    struct converter trial;
    if (charset.method != CHARSET_ICONV)
        return charset.is_known;
    if (!converter_open(&trial, &charset))
        return false;
    converter_close(&trial, NULL);
    return true;
}

struct sink *charset_stage_init(struct charset_stage *self, str label, struct sink *next)
{
    self->carried = 0;
    self->has_begun = false;
    self->utf7 = (struct utf7){0};
    self->charset = charset_named(label);
    return stage_init(&self->stage, write_charset, close_charset, next);
}

void charset_convert(struct buf *out, str label, str text)
{
    if (!label.len && is_valid_utf8(text)) {
        buf_add(out, text);
        return;
    }
    struct buf_sink collector;
    struct charset_stage stage;
    struct sink *sink = charset_stage_init(&stage, label, buf_sink_init(&collector, out, SIZE_MAX));
    stage.has_begun = !label.len; /* unlabelled header text has no byte order mark */
    sink_write(sink, text);
    sink_close(sink);
}

void charset_convert_raw(struct buf *out, str label, str text)
{
    const size_t start = out->len;
    const bool is_jis = str_has(text, "\x1b$B") || str_has(text, "\x1b$@");
    if (!is_jis && is_valid_utf8(text)) {
        buf_add(out, text);
        return;
    }
    const enum charset_method method = charset_named(label).method;
    if (is_jis || method == CHARSET_TABLE || method == CHARSET_ICONV) {
        charset_convert(out, is_jis ? STR("iso-2022-jp") : label, text);
        if (!str_has(str_skip(buf_str(out), start), "\xef\xbf\xbd"))
            return;
        out->len = start;
    }
    charset_convert(out, STR_NONE, text);
}
