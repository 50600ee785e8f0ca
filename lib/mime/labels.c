#include "mime/labels.h"

#include <string.h>

/* The Makefile has tools/web-tables write the rows. */
static const uint16_t tables[][128] = {
#include "charsets.inc"
};

const uint16_t *const windows_1252 = tables[0];

/*
 * The labels of each row of `tables`, in the same order, with "|" between rows. All labels in this
 * file are in the form that normalize_label gives.
 */
static const char table_labels[] =
    "cp1252 cp819 iso88591 iso885911987 isoir100 csisolatin1 latin1 l1|cp1250|cp1251|cp1253|"
    "cp1254 iso88599 iso885991989 isoir148 csisolatin5 latin5 l5|cp1256|cp1257|"
    "cp874 iso885911 tis620|cp866|cp437|cp850|cp852|koi8r koi8 koi cskoi8r|koi8u koi8ru|"
    "macintosh mac macroman csmacintosh|maccyrillic macukrainian|macce maccentraleurroman "
    "maccentraleurope|"
    "iso88592 iso885921987 isoir101 csisolatin2 latin2 l2|"
    "iso88593 iso885931988 isoir109 csisolatin3 latin3 l3|"
    "iso88594 iso885941988 isoir110 csisolatin4 latin4 l4|"
    "iso88595 iso885951988 isoir144 csisolatincyrillic cyrillic|"
    "iso88596 iso885961987 isoir127 csisolatinarabic arabic asmo708 ecma114 iso88596e iso88596i "
    "csiso88596e csiso88596i|"
    "iso88597 iso885971987 isoir126 csisolatingreek greek greek8 ecma118 elot928 suneugreek|"
    "iso88598 iso885981988 isoir138 csisolatinhebrew hebrew iso88598e iso88598i csiso88598e "
    "csiso88598i visual logical|"
    "iso885910 isoir157 csisolatin6 latin6 l6|iso885913 latin7|iso885914 latin8|"
    "iso885915 csisolatin9 latin9 latin0 l9|iso885916 latin10";

static const struct {
    const char *name;
    enum charset_family family;
    const char *labels;
} converters[] = {
    {"GB18030", FAMILY_DOUBLE_BYTE,
     "gb18030 gbk gb2312 gb231280 csgb2312 csiso58gb231280 isoir58 euccn chinese cp936"},
    {"CP949", FAMILY_DOUBLE_BYTE,
     "cp949 euckr cseuckr ksc5601 ksc56011987 ksc56011989 csksc56011987 isoir149 korean uhc"},
    {"CP932", FAMILY_SHIFT_JIS,
     "cp932 shiftjis sjis csshiftjis mskanji mscp932 windows31j cswindows31j"},
    {"EUC-JP", FAMILY_EUC_JP, "eucjp euc cseucpkdfmtjapanese cp51932"},
    {"ISO-2022-JP-2", FAMILY_ISO_2022_JP,
     "iso2022jp csiso2022jp iso2022jp1 iso2022jp2 csiso2022jp2 iso2022jpms cp50220 cp50221 "
     "cp50222"},
    {"ISO-2022-JP-3", FAMILY_ISO_2022_JP, "iso2022jp3 iso2022jp2004"},
    {"BIG5", FAMILY_BIG5, "big5 big5hkscs cnbig5 csbig5 xbig5 cp950"},
    {"ISO-2022-KR", FAMILY_OTHER, "iso2022kr csiso2022kr"},
    {"CP1255", FAMILY_OTHER, "cp1255"},
    {"CP1258", FAMILY_OTHER, "cp1258"},
    {"UTF-32", FAMILY_UTF32, "utf32"},
    {"UTF-32BE", FAMILY_UTF32, "utf32be"},
    {"UTF-32LE", FAMILY_UTF32, "utf32le"},
};

static bool is_padding(char c)
{
    return is_space(c) || is_one_of(c, "\"'`\\;,");
}

static str without_padding(str label)
{
    if (str_starts(label, "3D")) /* what quoted-printable leaves of a "=" */
        label = str_skip(label, 2);
    label = str_skip(label, str_span(label, is_padding));
    size_t len = 0;
    while (len < label.len && !is_one_of(label.data[len], "\"'`\\;,"))
        len++;
    return str_trim(str_head(label, len));
}

/*
 * Writes the label to `buffer` in lower case, without punctuation or a leading "x-". A vendor's
 * prefix for a code page becomes "cp", so that "Windows-1252" gives "cp1252".
 */
static str normalize_label(str label, char *buffer, size_t size)
{
    size_t len = 2;
    label = str_skip(label, str_starts_nocase(label, "x-") ? 2 : 0);
    for (size_t i = 0; i < label.len && len + 1 < size; i++)
        if (is_alnum(label.data[i]))
            buffer[len++] = to_lower(label.data[i]);
    buffer[len] = '\0';
    const str letters = {buffer + 2, len - 2};
    const size_t word = str_span(letters, is_alpha);
    if (word == letters.len || !str_all(str_skip(letters, word), is_digit) ||
        (word && !str_in(str_head(letters, word), "cp windows win ms dos ibm csibm ansi")))
        return letters;
    buffer[word] = 'c';
    buffer[word + 1] = 'p';
    return str_from(buffer + word);
}

static bool choose_unicode(struct charset *charset, str normalized)
{
    if (str_in(normalized, "utf8 unicode11utf8 unicode20utf8 utf8mb4 cp65001"))
        charset->method = CHARSET_UTF8;
    else if (str_in(normalized, "utf7 unicode11utf7 unicode20utf7 csunicode11utf7"))
        charset->method = CHARSET_UTF7;
    else if (str_in(normalized, "utf16 utf16be unicodefffe"))
        charset->method = CHARSET_UTF16_BIG;
    else if (str_in(normalized, "utf16le unicodefeff unicode csunicode ucs2 iso10646ucs2"))
        charset->method = CHARSET_UTF16_LITTLE;
    charset->guesses_byte_order = str_in(normalized, "utf16 unicode csunicode ucs2 iso10646ucs2");
    return charset->method != CHARSET_GUESS;
}

static bool choose_table(struct charset *charset, str normalized)
{
    str rest = str_from(table_labels);
    for (size_t i = 0; rest.len; i++) {
        if (str_has_word(str_cut(&rest, '|'), normalized)) {
            charset->method = CHARSET_TABLE;
            charset->table = tables[i];
            return true;
        }
    }
    return false;
}

/* Excludes "/" and ",", which would pass options to iconv. */
static bool is_label_char(char c)
{
    return is_alnum(c) || is_one_of(c, "-_.:");
}

static void choose_converter(struct charset *charset, str label, str normalized)
{
    if (str_starts(normalized, "cp") && !str_starts_nocase(label, "ibm"))
        label = normalized;
    for (size_t i = 0; i < COUNT_OF(converters); i++) {
        if (str_in(normalized, converters[i].labels)) {
            label = str_from(converters[i].name);
            charset->family = converters[i].family;
            charset->is_listed = true;
        }
    }
    charset->is_known = label.len < sizeof charset->name && str_all(label, is_label_char);
    if (!charset->is_known)
        return;
    charset->method = CHARSET_ICONV;
    memcpy(charset->name, label.data, label.len);
}

struct charset charset_named(str label)
{
    struct charset charset = {.is_known = true};
    char buffer[sizeof charset.name];
    if (!label.len)
        return charset;
    label = without_padding(label);
    const str normalized = normalize_label(label, buffer, sizeof buffer);
    if (!label.len || str_in(normalized, "usascii ascii ansix341968"))
        return charset;
    if (str_in(normalized, "unknown unknown8bit userdefined"))
        charset.is_known = false;
    else if (!choose_unicode(&charset, normalized) && !choose_table(&charset, normalized))
        choose_converter(&charset, label, normalized);
    return charset;
}
