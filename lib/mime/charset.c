#include "mime/charset.h"

#include "base/scan.h"
#include "base/utf8.h"

#include <errno.h>
#include <string.h>

/* Labels that iconv lacks, or that mail uses for a larger set than they name. */
static const struct {
    const char *name, *labels;
} aliases[] = {
    {"GB18030", "gb2312 gbk x-gbk gb_2312-80 gb_2312 csgb2312 euc-cn x-euc-cn chinese cp936"},
    {"CP949", "ks_c_5601-1987 ks_c_5601-1989 ks_c_5601 ksc5601 ksc_5601 euc-kr korean windows-949 "
              "x-windows-949"},
    {"CP932", "shift_jis shift-jis sjis x-sjis ms_kanji x-ms-cp932 ms932"},
    {"EUC-JP-MS", "euc-jp x-euc-jp x-euc cp51932"},
    {"ISO-2022-JP-2", "iso-2022-jp csiso2022jp iso-2022-jp-1 cp50220 cp50221"},
    {"BIG5", "x-x-big5 cn-big5 csbig5 x-big5"},
    {"ISO-8859-8", "iso-8859-8-i iso-8859-8-e logical visual"},
    {"ISO-8859-6", "iso-8859-6-i iso-8859-6-e"},
    {"CP1254", "iso-8859-9 latin5"},
    {"CP874", "tis-620 iso-8859-11 dos-874"},
    {"UTF-7", "unicode-1-1-utf-7 unicode-2-0-utf-7 csunicode11utf7"},
    {"MACINTOSH", "x-mac-roman mac-roman macroman"},
    {"MAC-CYRILLIC", "x-mac-cyrillic x-mac-ukrainian"},
    {"MAC-CENTRALEUROPE", "x-mac-ce x-mac-centraleurroman"},
    {"KOI8-R", "koi koi8 koi8_r"},
    {"CP1251", "win-1251 win1251"},
    {"ISO-8859-15", "latin-9 latin9"},
};

uint32_t windows_1252_code(unsigned char byte)
{
    static const uint16_t from_0x80[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    return byte >= 0x80 && byte < 0xa0 ? from_0x80[byte - 0x80] : byte;
}

static void put_code(struct charset_stage *self, uint32_t code)
{
    char bytes[UTF8_MAX_BYTES];
    stage_add(&self->stage, (str){bytes, utf8_encode(code, bytes)});
}

/* The converters return the bytes used; unless it is the `last` text, a cut character is left. */
static size_t convert_builtin(struct charset_stage *self, str text, bool last)
{
    for (size_t at = 0;; at++) {
        const str rest = str_skip(text, at);
        const size_t good =
            self->method == CHARSET_WINDOWS_1252 ? scan_ascii(rest) : scan_valid_utf8(rest);
        stage_add(&self->stage, str_head(rest, good));
        at += good;
        if (at == text.len)
            return at;
        uint32_t code;
        utf8_decode(str_skip(text, at), &code);
        if (code == UTF8_CUT_SHORT && !last && self->method != CHARSET_WINDOWS_1252)
            return at;
        put_code(self, self->method == CHARSET_UTF8
                           ? UNICODE_REPLACEMENT
                           : windows_1252_code((unsigned char)text.data[at]));
    }
}

/* Calls iconv once, with room for output. Null arguments flush what it holds back. */
static int call_iconv(struct charset_stage *self, char **in, size_t *in_left)
{
    struct stage *stage = &self->stage;
    if (stage->len > STAGE_BYTES / 2)
        stage_flush(stage);
    char *out = stage->out + stage->len;
    size_t room = STAGE_BYTES - stage->len;
    const int error = iconv(self->converter, in, in_left, &out, &room) == (size_t)-1 ? errno : 0;
    stage->len = STAGE_BYTES - room;
    return error;
}

static size_t convert_iconv(struct charset_stage *self, str text, bool last)
{
    /* Small pieces: glibc converts a piece again when its output does not fit. */
    enum { PIECE = STAGE_BYTES / 8 };
    size_t at = 0;
    while (at < text.len) {
        char *in = (char *)text.data + at;
        const size_t offered = min_size(text.len - at, PIECE);
        const bool to_the_end = at + offered == text.len;
        size_t left = offered;
        const int error = call_iconv(self, &in, &left);
        at += offered - left;
        if (!error || error == E2BIG)
            continue;
        if (error == EINVAL && left < sizeof self->carry) {
            if (!to_the_end)
                continue;
            if (!last)
                break;
        }
        put_code(self, UNICODE_REPLACEMENT);
        at += min_size(self->unit, left);
    }
    return at;
}

static void convert_and_carry(struct charset_stage *self, str text, bool last)
{
    const size_t used = self->method == CHARSET_ICONV ? convert_iconv(self, text, last)
                                                      : convert_builtin(self, text, last);
    self->carried = text.len - used;
    memmove(self->carry, text.data + used, self->carried);
}

static bool write_charset(struct sink *sink, str block)
{
    struct charset_stage *self = (struct charset_stage *)sink;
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
    convert_and_carry(self, (str){self->carry, self->carried}, true);
    if (self->method == CHARSET_ICONV) {
        (void)call_iconv(self, NULL, NULL);
        (void)iconv_close(self->converter);
    }
    stage_close(sink);
}

/* Excludes "/" and ",", which would pass options to iconv. */
static bool is_label_char(char c)
{
    return is_alnum(c) || is_one_of(c, "-_.:");
}

static bool open_converter(struct charset_stage *self, str label)
{
    for (size_t i = 0; i < COUNT_OF(aliases); i++)
        if (str_in(label, aliases[i].labels))
            label = str_from(aliases[i].name);
    if (str_starts_nocase(label, "x-cp"))
        label = str_skip(label, 2);
    char name[48] = "";
    if (label.len >= sizeof name || !str_all(label, is_label_char))
        return false;
    memcpy(name, label.data, label.len);
    self->unit = str_starts_nocase(label, "utf-16")   ? 2
                 : str_starts_nocase(label, "utf-32") ? 4
                                                      : 1;
    self->converter = iconv_open("UTF-8", name);
    const bool opened = (intptr_t)self->converter != -1;
    if (!opened && errno == ENOMEM)
        out_of_memory();
    return opened;
}

static bool names_ascii(str label)
{
    return !label.len || str_in(label, "us-ascii ascii ansi_x3.4-1968");
}

static enum charset_method choose_method(struct charset_stage *self, str label)
{
    if (str_in(label, "utf-8 utf8 unicode-1-1-utf-8"))
        return CHARSET_UTF8;
    if (names_ascii(label) || str_in(label, "unknown-8bit x-unknown"))
        return CHARSET_GUESS;
    if (str_in(label,
               "iso-8859-1 windows-1252 cp1252 x-cp1252 latin1 latin-1 l1 iso8859-1 iso_8859-1"))
        return CHARSET_WINDOWS_1252;
    return open_converter(self, label) ? CHARSET_ICONV : CHARSET_GUESS;
}

bool charset_is_known(str label)
{
    struct charset_stage trial;
    const enum charset_method method = choose_method(&trial, str_trim(label));
    if (method == CHARSET_ICONV)
        (void)iconv_close(trial.converter);
    return method != CHARSET_GUESS || names_ascii(str_trim(label));
}

struct sink *charset_stage_init(struct charset_stage *self, str label, struct sink *next)
{
    self->carried = 0;
    self->method = choose_method(self, str_trim(label));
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
    sink_write(sink, text);
    sink_close(sink);
}
