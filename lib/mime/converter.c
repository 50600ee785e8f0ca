#include "mime/converter.h"

#include "base/utf8.h"

#include <errno.h>
#include <string.h>

/*
 * In ISO-2022-JP-2, the byte after this escape is a Latin or Greek character. It must bypass
 * as_in_whatwg, which would turn its pound sign into the full-width one.
 */
#define SINGLE_SHIFT "\x1bN"

/* iconv_open may load a module, so a few descriptors stay open for later parts and words. */
static struct {
    char name[sizeof((struct charset *)0)->name];
    iconv_t descriptor;
} cached[4];

static char missing[sizeof cached[0].name];

const char *converter_missing(void)
{
    return missing[0] ? missing : NULL;
}

/* Opens `name`, or a subset with most of its characters if iconv lacks it, as musl's does. */
static iconv_t open_nearest(const char *name)
{
    static const char *const subsets[][2] = {
        {"CP932", "SHIFT_JIS"}, {"ISO-2022-JP-2", "ISO-2022-JP"}, {"ISO-2022-JP-3", "ISO-2022-JP"}};
    iconv_t descriptor = iconv_open("UTF-8", name);
    for (size_t i = 0; i < COUNT_OF(subsets) && (intptr_t)descriptor == -1 && errno == EINVAL; i++)
        if (strcmp(name, subsets[i][0]) == 0)
            descriptor = iconv_open("UTF-8", subsets[i][1]);
    return descriptor;
}

static bool open_descriptor(iconv_t *descriptor, const char *name, bool is_listed)
{
    for (size_t i = 0; i < COUNT_OF(cached); i++) {
        if (strcmp(cached[i].name, name) == 0) {
            cached[i].name[0] = '\0';
            *descriptor = cached[i].descriptor;
            return true;
        }
    }
    *descriptor = open_nearest(name);
    if ((intptr_t)*descriptor != -1)
        return true;
    if (errno == ENOMEM)
        out_of_memory();
    if (is_listed && !missing[0])
        memcpy(missing, name, strlen(name) + 1);
    return false;
}

static void release_descriptor(iconv_t descriptor, const char *name, bool may_cache)
{
    (void)iconv(descriptor, NULL, NULL, NULL, NULL);
    for (size_t i = 0; may_cache && i < COUNT_OF(cached); i++) {
        if (!cached[i].name[0]) {
            memcpy(cached[i].name, name, strlen(name) + 1);
            cached[i].descriptor = descriptor;
            return;
        }
    }
    (void)iconv_close(descriptor);
}

bool converter_open(struct converter *converter, const struct charset *charset)
{
    *converter = (struct converter){.charset = charset};
    return open_descriptor(&converter->main, charset->name, charset->is_listed);
}

/* Calls iconv once, with room for output. Null arguments flush what it holds back. */
static int call_iconv(iconv_t descriptor, char **in, size_t *in_left, struct stage *stage)
{
    char *out = stage_room(stage, STAGE_BYTES / 2);
    size_t room = STAGE_BYTES - stage->len;
    const int error = iconv(descriptor, in, in_left, &out, &room) == (size_t)-1 ? errno : 0;
    stage->len = STAGE_BYTES - room;
    return error;
}

static const char *fallback_name(const struct converter *converter)
{
    return converter->charset->family == FAMILY_BIG5 ? "BIG5-HKSCS" : "CP932";
}

/*
 * Recodes a JIS X 0208 pair as Shift_JIS, so that it can be looked up in CP932, which has NEC's and
 * IBM's additions.
 */
static void jis_to_shift_jis(unsigned char pair[2])
{
    const unsigned row = (pair[0] & 0x7fU) - 0x21, cell = (pair[1] & 0x7fU) - 0x21;
    const unsigned trail = row % 2 * 94 + cell;
    pair[0] = (unsigned char)(row / 2 + (row < 62 ? 0x81 : 0xc1));
    pair[1] = (unsigned char)(trail + (trail < 0x3f ? 0x40 : 0x41));
}

static bool convert_by_fallback(struct converter *converter, str character, struct stage *out)
{
    unsigned char bytes[2] = {(unsigned char)character.data[0],
                              (unsigned char)str_at(character, 1)};
    if (!converter->has_fallback &&
        !open_descriptor(&converter->fallback, fallback_name(converter), true))
        return false;
    converter->has_fallback = true;
    if (converter->charset->family != FAMILY_BIG5 && character.len == 2)
        jis_to_shift_jis(bytes);
    char *in = (char *)bytes;
    return !call_iconv(converter->fallback, &in, &character.len, out) &&
           !call_iconv(converter->fallback, NULL, NULL, out);
}

static bool is_between(char byte, unsigned first, unsigned last)
{
    return (unsigned char)byte >= first && (unsigned char)byte <= last;
}

/* The bytes of the character that starts the text, going by its first byte alone. */
static size_t character_len(enum charset_family family, char first)
{
    if (family == FAMILY_EUC_JP)
        return first == '\x8f' ? 3 : 1 + (size_t)(first == '\x8e' || is_between(first, 0xa1, 0xfe));
    if (family == FAMILY_SHIFT_JIS)
        return 1 + (size_t)(is_between(first, 0x81, 0x9f) || is_between(first, 0xe0, 0xfc));
    if (family == FAMILY_ISO_2022_JP) /* a printable byte fails only as half of a pair */
        return 1 + (size_t)is_between(first, 0x21, 0x7e);
    if (family == FAMILY_UTF32)
        return 4;
    return 1 + (size_t)(family != FAMILY_OTHER && is_between(first, 0x81, 0xfe));
}

/* Whether the text starts with a character that iconv's BIG5 maps to the private use area. */
static bool needs_big5_fallback(str text)
{
    return is_between(text.data[0], 0xc7, 0xc8) ||
           (text.data[0] == '\xc6' && !is_between(str_at(text, 1), 0x40, 0x7e));
}

/* How much of the text the main converter is given at once. */
static size_t len_for_main(enum charset_family family, str text)
{
    if (family == FAMILY_ISO_2022_JP) { /* up to the next escape, so that it is all in one set */
        text = str_head(text, str_starts(text, SINGLE_SHIFT) ? strlen(SINGLE_SHIFT) + 1 : text.len);
        return 1 + str_find(str_skip(text, 1), '\x1b');
    }
    if (family != FAMILY_BIG5)
        return text.len;
    size_t len = 0;
    while (len < text.len && !needs_big5_fallback(str_skip(text, len)))
        len += character_len(family, text.data[len]);
    return min_size(len, text.len);
}

/* iconv follows JIS for six characters of JIS X 0208, where WHATWG follows Windows. */
static uint32_t as_in_whatwg(uint32_t code)
{
    static const uint16_t pairs[][2] = {{0x00a2, 0xffe0}, {0x00a3, 0xffe1}, {0x00ac, 0xffe2},
                                        {0x2016, 0x2225}, {0x2212, 0xff0d}, {0x301c, 0xff5e}};
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        if (code == pairs[i][0])
            return pairs[i][1];
    return code >= 0x80 && code < 0xa0 ? UNICODE_REPLACEMENT : code; /* a stray byte in EUC-JP */
}

/* The bytes of UTF-8 before the first character that as_in_whatwg might change. */
static size_t len_unchanged_by_whatwg(str text)
{
    for (size_t i = 0; i + 1 < text.len; i++) {
        const char byte = text.data[i];
        if (byte == '\xc2' || byte == '\xe2' ||
            (byte == '\x80' && text.data[i + 1] == '\x9c' && text.data[i - 1] == '\xe3'))
            return i - (byte == '\x80');
    }
    return text.len;
}

/* Like call_iconv, for the sets that are built on JIS X 0208. */
static int convert_jis(iconv_t descriptor, char **in, size_t *in_left, struct stage *stage)
{
    char buffer[STAGE_BYTES / 2], *end = buffer;
    size_t buffer_left = sizeof buffer;
    const int error = iconv(descriptor, in, in_left, &end, &buffer_left) == (size_t)-1 ? errno : 0;
    for (str rest = {buffer, sizeof buffer - buffer_left}; rest.len;) {
        const size_t len = len_unchanged_by_whatwg(rest);
        stage_add(stage, str_head(rest, len));
        rest = str_skip(rest, len);
        if (rest.len) {
            uint32_t code;
            rest = str_skip(rest, utf8_decode(rest, &code));
            stage_add_code(stage, as_in_whatwg(code));
        }
    }
    return error;
}

static int convert_by_main(struct converter *converter, char **in, size_t *in_left,
                           struct stage *out)
{
    const enum charset_family family = converter->charset->family;
    const bool is_jis =
        family == FAMILY_EUC_JP || family == FAMILY_SHIFT_JIS ||
        (family == FAMILY_ISO_2022_JP && !str_starts((str){*in, *in_left}, SINGLE_SHIFT));
    return (is_jis ? convert_jis : call_iconv)(converter->main, in, in_left, out);
}

/*
 * Converts a character that the main descriptor rejected, by the fallback or else to U+FFFD.
 * Returns the bytes to skip, so that an 8-bit trail byte is not misread as the next lead byte.
 */
static size_t take_rejected_character(struct converter *converter, str text, struct stage *out)
{
    const enum charset_family family = converter->charset->family;
    const bool ends_early = family == FAMILY_EUC_JP && !is_between(str_at(text, 1), 0xa1, 0xfe);
    const str character =
        str_head(text, min_size(character_len(family, text.data[0]), ends_early ? 2 : SIZE_MAX));
    const char last = character.data[character.len - 1];
    const bool is_pair = character.len == 2;
    const bool has_fallback = family == FAMILY_BIG5     ? is_pair
                              : family == FAMILY_EUC_JP ? is_pair && text.data[0] != '\x8e' &&
                                                              is_between(last, 0xa1, 0xfe)
                              : family == FAMILY_ISO_2022_JP
                                  ? is_between(last, is_pair ? 0x21 : 0xa1, is_pair ? 0x7e : 0xdf)
                                  : false;
    if (has_fallback && convert_by_fallback(converter, character, out))
        return character.len;
    stage_add_code(out,
                   text.data[0] == '\x80' && str_is(str_from(converter->charset->name), "GB18030")
                       ? 0x20ac
                       : UNICODE_REPLACEMENT);
    return family == FAMILY_UTF32 || (has_fallback && is_ascii(text.data[0])) || !is_ascii(last)
               ? character.len
               : 1;
}

size_t converter_run(struct converter *converter, str text, bool last, struct stage *out)
{
    /* Small pieces: glibc converts a piece again when its output does not fit. */
    enum { PIECE = STAGE_BYTES / 8 };
    const enum charset_family family = converter->charset->family;
    size_t at = 0;
    while (at < text.len) {
        char *in = (char *)text.data + at;
        const size_t piece = min_size(text.len - at, PIECE),
                     offered = len_for_main(family, (str){in, piece});
        const bool to_the_end = at + piece == text.len;
        size_t left = offered;
        const int error = offered ? convert_by_main(converter, &in, &left, out) : EILSEQ;
        at += offered - left;
        if (!error || error == E2BIG)
            continue;
        const bool is_cut = (error == EINVAL && offered == piece && left < LONGEST_CUT_CHARACTER) ||
                            character_len(family, text.data[at]) > text.len - at;
        if (is_cut && !to_the_end)
            continue;
        if (is_cut && !last)
            break;
        at += take_rejected_character(converter, str_skip(text, at), out);
    }
    return at;
}

/*
 * musl's iconv keeps its shift state when it is told to reset, so this feeds it the escape for
 * ASCII. Returns whether that worked.
 */
static bool return_to_ascii(iconv_t descriptor)
{
    char escape[] = "\x1b(B", buffer[8], *in = escape, *out = buffer;
    size_t in_left = strlen(escape), out_left = sizeof buffer;
    return iconv(descriptor, &in, &in_left, &out, &out_left) != (size_t)-1;
}

void converter_close(struct converter *converter, struct stage *out)
{
    const enum charset_family family = converter->charset->family;
    if (out)
        (void)call_iconv(converter->main, NULL, NULL, out);
    /* A descriptor for a Unicode charset may remember a byte order, so it is not reused. */
    const bool may_cache =
        family == FAMILY_ISO_2022_JP
            ? return_to_ascii(converter->main)
            : family != FAMILY_UTF32 && !str_starts_nocase(str_from(converter->charset->name), "u");
    release_descriptor(converter->main, converter->charset->name, may_cache);
    if (converter->has_fallback)
        release_descriptor(converter->fallback, fallback_name(converter), true);
}
