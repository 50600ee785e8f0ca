/* The stream stages and scans. */
#include "base/cpu.h"
#include "base/scan.h"
#include "base/utf8.h"
#include "mail/address.h"
#include "match/comparator.h"
#include "mime/charset.h"
#include "mime/flowed.h"
#include "mime/html/html.h"
#include "mime/shown.h"
#include "mime/transfer.h"
#include "mime/words.h"
#include "property.h"

#include <iconv.h>

#define BYTES                                                                                      \
    "a|text "                                                                                      \
    "|\n|\r\n|\r|\1|é|€|😀|\xc3|\xa9|\xe2\x82|\xff|\xed\xa0\x80|\xe0\x80\x80|\xc0\xaf|"       \
    "0123456789abcdefghijklmnopqrstuvwxyz"
#define BASE64                                                                                     \
    "QUJD|R3LDvMOfZQ|/"                                                                            \
    "+9z|YWJjZGVmZ2hpamtsbW5vcHFyc3R1dnd4eXowMTIzNDU2Nzg5QUJDREVGR0hJSktMTU5PUFFSU1RV|A|=|\n|"     \
    "\r\n| |-|\xff"

enum kind { KIND_TRANSFER, KIND_CHARSET, KIND_HTML, KIND_FLOWED, KIND_SHOWN, KIND_CRLF, KIND_FOLD };

static const struct recipe {
    enum kind kind;
    const char *name, *pieces;
} recipes[] = {
    {KIND_TRANSFER, "base64", BASE64},
    {KIND_TRANSFER, "quoted-printable",
     "=|=C3|=a9|=\n|=\r\n|= \n|\n|\r\n| "
     "|\t|word|=Z|0123456789abcdefghijklmnopqrstuvwxyz0123456789abcdefghijklmnopqrstuvwxyz"},
    {KIND_TRANSFER, "quoted-printable",
     "=3D|=c3|=\n|=\r\n|\n|\r\n|a b|0123456789abcdefghijklmnopq|\r|=0"},
    {KIND_TRANSFER, "x-uuencode", "begin 644 a\n|#86)C\n|M86)C|`\n|end\n|\r\n|\n"},
    {KIND_CHARSET, "", BYTES},
    {KIND_CHARSET, "utf-8", BYTES},
    {KIND_CHARSET, "latin1", BYTES},
    {KIND_CHARSET, "shift_jis", BYTES},
    {KIND_CHARSET, "gb2312", BYTES "|\x81\x30"},
    {KIND_CHARSET, "windows-1258", BYTES "|\xec"},
    {KIND_CHARSET, "utf-16", "\xff\xfe|a\1|\x3d\xd8|\1\xde|x"},
    {KIND_CHARSET, "iso-2022-jp", "\x1b$B|\x1b(B|\x1b|\x1b.A|\x1bN|!A|F|K\\|a|\n|\xff"},
    /* Only sound UTF-7: where glibc resumes after a broken surrogate depends on the split. */
    {KIND_CHARSET, "utf-7", "+AOk-|+2D3eAA-|+AOkA6Q |a|+-"},
    {KIND_HTML, "",
     "<|>|</|p|b|script|style|<!--|-->|-|&|amp|#233|;|\"|'|=| "
     "|\n|text|<br>|<!|é|&nbsp;|title|&#x|/|!|some longer words, and more|<a "
     "href=|\xe2\x80\x8b|<![CDATA[|]|]]>"},
    {KIND_HTML, "",
     "<td>|</TD>|<br/>|<p|<a|< |</|<\1| x=| y = |=|\"|'|\"a>b\"|'c>d'|\"e=\"|>|>|/| |  "
     "|\n|\f|\v|\1|"
     "word|two words|0123456789 0123456789 0123456789|é|ж|ن|€|😀|\xc2\xa0|\xe2\x80\x8c|&amp;|&zwj;|"
     "<title>|</title>|<strong>|</section>|<blockquote>"},
    {KIND_FLOWED, "", "a| |>|\r\n| \r\n|\n|\r|-|-- |é"},
    {KIND_SHOWN, "", "a| |é|\xc2\xa0|\xc2\xad|\xe2\x80\x8d|€|😀|0123456789abcdefg"},
    {KIND_CHARSET, "big5", "a|\xa4|\x40|\xc6|\xa1|\x88|\x62|\xff"},
    {KIND_CHARSET, "euc-jp", "a|\xa4|\xf9|\xa1|\x8f|\x8e|\xad|\xff"},
    {KIND_CRLF, "", BYTES},
    {KIND_FOLD, "", BYTES},
};

static void decode(const struct recipe *recipe, str input, bool in_pieces, struct buf *output)
{
    struct buf_sink collector;
    union transfer_stage transfer;
    struct charset_stage charset;
    struct html_stage html;
    struct flowed_stage flowed;
    struct shown_stage shown;
    struct crlf_stage crlf;
    struct unicode_fold_stage fold;
    struct sink *sink = buf_sink_init(&collector, output, SIZE_MAX);
    sink =
        recipe->kind == KIND_TRANSFER
            ? transfer_stage_init(&transfer, transfer_encoding_named(str_from(recipe->name)), sink)
        : recipe->kind == KIND_CHARSET ? charset_stage_init(&charset, str_from(recipe->name), sink)
        : recipe->kind == KIND_HTML    ? html_stage_init(&html, input.len % 2, false, sink)
        : recipe->kind == KIND_FLOWED  ? flowed_stage_init(&flowed, input.len % 2, sink)
        : recipe->kind == KIND_SHOWN   ? shown_stage_init(&shown, sink)
        : recipe->kind == KIND_CRLF    ? crlf_stage_init(&crlf, sink)
                                       : unicode_fold_stage_init(&fold, sink);
    if (in_pieces && (recipe->kind == KIND_HTML ||
                      recipe->kind == KIND_SHOWN)) { /* these take whole characters */
        for (str piece; input.len; input = str_skip(input, piece.len))
            sink_write(sink, piece = utf8_first(input, 1 + below(below(2) ? 3 : 60)));
        sink_close(sink);
    } else if (in_pieces) {
        write_in_pieces(sink, input);
    } else {
        sink_write(sink, input);
        sink_close(sink);
    }
}

static void expect_same_output(const struct recipe *recipe, bool with_vectors)
{
    const str input = random_text(recipe->pieces, below(20) ? with_vectors ? 40 : 200 : 2000);
    struct buf whole = {0}, split = {0};
    cpu_vectors = with_vectors ? cpu_vectors : VECTORS_NONE;
    decode(recipe, input, false, &whole);
    choose_vectors(true);
    decode(recipe, input, with_vectors || below(2), &split);
    expect(str_equal(buf_str(&whole), buf_str(&split)) &&
               (recipe->kind != KIND_CHARSET || is_valid_utf8(buf_str(&whole))),
           str_from(recipe->name), input);
    buf_free(&whole);
    buf_free(&split);
}

void any_split_decodes_alike(void)
{
    expect_same_output(&recipes[below(COUNT_OF(recipes))], true);
}

void vectors_equal_plain_code(void)
{
    expect_same_output(&recipes[below(COUNT_OF(recipes))], false);
}

void charsets_round_trip(void)
{
    static const char *const names[] = {"iso-2022-jp", "shift_jis", "euc-jp", "gb18030", "big5",
                                        "utf-16",      "utf-16be",  "utf-32", "utf-7"};
    const struct recipe recipe = {KIND_CHARSET, names[below(COUNT_OF(names))], "日本|中|text| |\n"};
    const str text = random_text(recipe.pieces, 3000);
    struct buf encoded = {0}, decoded = {0};
    size_t left = text.len, room = 8 * text.len + 16;
    char *in = (char *)text.data, *out = buf_reserve(&encoded, room);
    iconv_t encoder = iconv_open(recipe.name, "UTF-8");
    if ((intptr_t)encoder == -1) { /* musl's can read more sets than it can write */
        buf_free(&encoded);
        return;
    }
    expect(iconv(encoder, &in, &left, &out, &room) == 0 &&
               iconv(encoder, NULL, NULL, &out, &room) == 0 && iconv_close(encoder) == 0,
           str_from(recipe.name), text);
    encoded.len = (size_t)(out - encoded.data);
    decode(&recipe, buf_str(&encoded), true, &decoded);
    expect(str_equal(buf_str(&decoded), text), str_from(recipe.name), text);
    buf_free(&encoded);
    buf_free(&decoded);
}

void scans_equal_plain_loops(void)
{
    const str text =
        random_text(below(2) ? BYTES : "a|é|€|😀|\n|\r\n|0123456789|ऄ|ퟛ|\xf4\x8f\xbf\xbf", 120);
    if (text.len && below(2))
        ((char *)text.data)[below(text.len)] = (char)(0x80 + below(0x80));
    size_t bare = 0, valid = 0;
    for (size_t i = 0; i < text.len; i++)
        bare += text.data[i] == '\n' && (i == 0 || text.data[i - 1] != '\r');
    for (uint32_t code = 0; valid < text.len && code <= UNICODE_MAX;) {
        const size_t len = utf8_decode(str_skip(text, valid), &code);
        valid += code <= UNICODE_MAX ? len : 0;
    }
    choose_vectors(false);
    expect(scan_bare_newlines(text, 'x') == bare && scan_valid_utf8(text) == valid &&
               scan_ascii(text) == str_span(text, is_ascii),
           text, STR(""));
}

void plain_words_need_no_decoding(void)
{
    const str text = random_text("a| |=|?|=?utf-8?q?a?=|\n |\r|é|\xe9|\1", 5);
    struct buf decoded = {0};
    words_decode(&decoded, text, (struct raw_text){0});
    expect(!words_are_plain(text) || str_equal(buf_str(&decoded), text), text, buf_str(&decoded));
    buf_free(&decoded);
}

struct collector {
    struct address_visitor visitor;
    struct buf all;
};

static bool collect(struct address_visitor *visitor, const struct address *address)
{
    buf_printf(&((struct collector *)visitor)->all, "%d %.*s %.*s\n", address->valid,
               STR_ARG(address->all), STR_ARG(address->local));
    return false;
}

void address_list_equals_visit(void)
{
    const str field = random_text("a|b.c|@|a@b|,|<|>|\"|(|)|:|;| |\\|é", 16);
    struct arena arena = {0};
    struct collector listed = {.visitor = {collect}}, streamed = listed;
    address_visit_list(address_parse_list(&arena, field), &listed.visitor);
    address_visit_field(field, &streamed.visitor);
    expect(str_equal(buf_str(&listed.all), buf_str(&streamed.all)), field, buf_str(&listed.all));
    buf_free(&listed.all);
    buf_free(&streamed.all);
    arena_free(&arena);
}
