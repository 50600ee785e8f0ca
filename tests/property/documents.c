/* The readers of attachments. */
#include "base/utf8.h"
#include "mime/calendar.h"
#include "mime/documents/odf.h"
#include "mime/documents/ooxml.h"
#include "mime/documents/xml_text.h"
#include "mime/documents/zip.h"
#include "property.h"

#include <string.h>

#define ANY_XML                                                                                    \
    "<!--|-->|-|<![CDATA[|]|]]>|<?a|?>|&amp;|&#233;|&|;|<|>|/|\"|'|a| |\n|\r|\t|é|\xe2\x80\x91|"
#define OOXML                                                                                      \
    ANY_XML                                                                                        \
    "<w:p>|</w:p>|<t>|<t>|<t xml:space='preserve'>|</t>|<br/>|<rt>|_|_x|000D|_x0041_|_xD83D_|"     \
    "_xDE00_|<row>|<c>|<c t=\"s\">|<c t='b'>|<v>|1.50|E3|</v>|<Choice>|<Fallback>"
#define ODF                                                                                        \
    ANY_XML "<t:p>|</t:p>|<t:span>|<d:frame>|<t:s t:c='3'/>|<t:note>|<spreadsheet>|<table-row>|"   \
            "<table-cell value='1.5'>|</a>"

enum reader { WORD, SHEET, DRAWING, OPEN_DOCUMENT, PLAIN_XML, FOLDS, ESCAPES, READER_COUNT };

static void read_in_two(enum reader reader, str input, size_t at, struct buf *output)
{
    struct buf_sink collector;
    struct sink *const end = buf_sink_init(&collector, output, SIZE_MAX);
    struct layout layout;
    struct workbook workbook;
    struct ooxml_reader ooxml;
    struct odf_reader odf;
    struct xml_text plain;
    struct xml_reader xml;
    struct calendar_stage calendar;
    const enum ooxml_part part = reader == WORD    ? OOXML_WORD
                                 : reader == SHEET ? OOXML_SHEET
                                                   : OOXML_DRAWING;
    layout_init(&layout, end);
    workbook_init(&workbook, end);
    struct xml_handler *handler = reader == PLAIN_XML ? xml_text_init(&plain, &layout)
                                  : reader == OPEN_DOCUMENT
                                      ? odf_reader_init(&odf, false, &layout)
                                      : ooxml_reader_init(&ooxml, part, &layout, &workbook);
    struct sink *sink = reader == FOLDS     ? unfolding_stage_init(&calendar, end)
                        : reader == ESCAPES ? unescaping_stage_init(&calendar, end)
                                            : xml_reader_init(&xml, handler, &layout.stage.stopped);
    sink_write(sink, str_head(input, at));
    sink_write(sink, str_skip(input, at));
    sink_close(sink);
    layout_finish(&layout);
    workbook_free(&workbook);
}

void documents_read_alike_at_every_split(void)
{
    const enum reader reader = (enum reader)below(READER_COUNT);
    const str input = random_text(reader >= FOLDS           ? "a|\\|n|,|\r|\n|\r\n| |\t|é"
                                  : reader == OPEN_DOCUMENT ? ODF
                                                            : OOXML,
                                  30);
    struct buf whole = {0}, split = {0};
    read_in_two(reader, input, 0, &whole);
    for (size_t at = 1; at < input.len; at++) {
        if (utf8_is_continuation(input.data[at]) && reader != FOLDS)
            continue; /* the others take whole characters */
        split.len = 0;
        read_in_two(reader, input, at, &split);
        expect(str_equal(buf_str(&whole), buf_str(&split)), str_head(input, at),
               str_skip(input, at));
    }
    buf_free(&whole);
    buf_free(&split);
}

struct memory_file {
    struct file file;
    struct buf bytes;
};

static size_t read_memory(const struct file *file, uint64_t from, char *into, size_t size)
{
    const str bytes = buf_str(&((const struct memory_file *)file)->bytes);
    const str piece = str_head(str_skip(bytes, from < bytes.len ? (size_t)from : bytes.len), size);
    memcpy(into, piece.data, piece.len);
    return piece.len;
}

static void add_number(struct buf *out, uint64_t number, size_t len)
{
    for (; len; len--, number >>= 8)
        buf_add_char(out, (char)(number & 0xff));
}

/* A stored member whose sizes follow it, in any of their four forms. */
static void add_streamed_member(struct buf *out, str data)
{
    const size_t size_len = below(2) ? 4 : 8;
    buf_add(out, STR("PK\3\4\0\0\10\0\0\0"
                     "timecrc.\0\0\0\0\0\0\0\0\1\0\0\0"
                     "a"));
    buf_add(out, data);
    buf_add(out, below(2) ? STR("PK\7\10crc.") : STR("crc."));
    add_number(out, data.len, size_len);
    add_number(out, data.len, size_len);
}

/* Each example has the next length, so that a member's end meets every offset of a block. */
void zip_members_end_at_every_offset(void)
{
    static size_t padding;
    struct memory_file archive = {{read_memory}, {0}};
    struct buf first = {0}, found = {0};
    struct buf_sink collector;
    memset(buf_reserve(&first, padding), 'x', padding);
    first.len = padding++;
    buf_add_text(&first, "PK\3\4 and PK\7\10 are data here");
    const str members[] = {buf_str(&first), STR("second")};
    for (size_t i = 0; i < COUNT_OF(members); i++)
        add_streamed_member(&archive.bytes, members[i]);
    buf_add_text(&archive.bytes, "PK\1\2");
    struct zip_reader zip = zip_start(&archive.file, &(uint64_t){UINT32_MAX});
    for (size_t i = 0; i < COUNT_OF(members); i++) {
        found.len = 0;
        expect(zip_next(&zip), members[i], STR("is missing"));
        zip_unpack(&zip, buf_sink_init(&collector, &found, SIZE_MAX));
        expect(str_equal(buf_str(&found), members[i]), members[i], buf_str(&found));
    }
    buf_free(&archive.bytes);
    buf_free(&first);
    buf_free(&found);
}
