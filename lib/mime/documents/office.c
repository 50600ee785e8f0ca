#include "mime/documents/office.h"

#include "mime/charset.h"
#include "mime/documents/odf.h"
#include "mime/documents/ooxml.h"

#include <stdlib.h>

#define ODF_TYPE "application/vnd.oasis.opendocument."

/* Cells refer to the tables, and an archive may have its members in any order. */
enum pass { PASS_TABLES, PASS_MAIN, PASS_REST, PASS_COUNT };
enum reader { READ_OOXML, READ_WORKBOOK, READ_ODF, READ_ODF_MARGINS };

/* Each name ends in ".xml", and is compared without regard to case. The first row that fits holds.
 */
static const struct member_kind {
    const char *start;  /* of the name; one with a leading "/" may stand further down */
    const char *ending; /* of the documents that such a member proves, or null */
    enum pass pass;
    enum reader reader;
    enum ooxml_part part;
} member_kinds[] = {
    {"word/document", "docx", PASS_MAIN, .part = OOXML_WORD},
    {"word/header", NULL, PASS_REST, .part = OOXML_WORD},
    {"word/footer", NULL, PASS_REST, .part = OOXML_WORD},
    {"word/footnotes", NULL, PASS_REST, .part = OOXML_WORD},
    {"word/endnotes", NULL, PASS_REST, .part = OOXML_WORD},
    {"word/comments", NULL, PASS_REST, .part = OOXML_WORD},
    {"xl/workbook", "xlsx", PASS_TABLES, .reader = READ_WORKBOOK},
    {"xl/styles", NULL, PASS_TABLES, .reader = READ_WORKBOOK},
    {"xl/sharedStrings", "xlsx", PASS_TABLES, .part = OOXML_STRINGS},
    {"xl/worksheets/", "xlsx", PASS_MAIN, .part = OOXML_SHEET},
    {"xl/sheet", "xlsx", PASS_MAIN, .part = OOXML_SHEET},
    {"xl/comments", NULL, PASS_REST, .part = OOXML_DRAWING},
    {"xl/threadedComments/", NULL, PASS_REST, .part = OOXML_COMMENTS},
    {"ppt/presentation", "pptx", PASS_REST, .part = OOXML_DRAWING},
    {"ppt/slides/", "pptx", PASS_MAIN, .part = OOXML_DRAWING},
    {"ppt/notesSlides/", NULL, PASS_REST, .part = OOXML_DRAWING},
    {"ppt/comments/", NULL, PASS_REST, .part = OOXML_COMMENTS},
    {"/charts/chart", NULL, PASS_REST, .part = OOXML_CHART},
    {"/diagrams/data", NULL, PASS_REST, .part = OOXML_DRAWING},
    {"/drawings/drawing", NULL, PASS_REST, .part = OOXML_DRAWING},
    {"content.", NULL, PASS_MAIN, .reader = READ_ODF},
    {"/content.", NULL, PASS_REST, .reader = READ_ODF},
    {"styles.", NULL, PASS_REST, .reader = READ_ODF_MARGINS},
};

static const struct member_kind *kind_of(str name)
{
    for (size_t i = 0; str_ends_nocase(name, ".xml") && i < COUNT_OF(member_kinds); i++) {
        const char *start = member_kinds[i].start;
        if (*start == '/' ? str_search_nocase(name, start) < name.len
                          : str_starts_nocase(name, start))
            return &member_kinds[i];
    }
    return NULL;
}

static const char *odf_ending(const struct zip_reader *mimetype)
{
    static const char *const kinds[][2] = {{ODF_TYPE "spreadsheet", "ods"},
                                           {ODF_TYPE "presentation", "odp"},
                                           {ODF_TYPE "graphics", "odg"}};
    struct buf type = {0};
    struct buf_sink collector;
    const char *ending = "odt";
    zip_unpack(mimetype, buf_sink_init(&collector, &type, ZIP_NAME_BYTES));
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (str_starts(buf_str(&type), kinds[i][0]))
            ending = kinds[i][1];
    buf_free(&type);
    return ending;
}

/* A folder that somebody has called Word makes no document, unless the list of types is there. */
const char *office_ending(const struct file *archive, uint64_t *room)
{
    const char *ooxml = NULL, *odf = NULL;
    bool is_ooxml = false, has_content = false;
    for (struct zip_reader zip = {archive, .room = room}; zip_next(&zip);) {
        const struct member_kind *kind = kind_of(zip.name);
        if (kind && kind->ending && !ooxml)
            ooxml = kind->ending;
        is_ooxml |= str_is(zip.name, "[Content_Types].xml") ||
                    (kind && kind->ending && str_starts(zip.name, kind->start));
        has_content |= str_is(zip.name, "content.xml");
        if (str_is(zip.name, "mimetype"))
            odf = odf_ending(&zip);
        else if (!odf && str_in(zip.name, "meta.xml META-INF/manifest.xml"))
            odf = "odt";
        if ((ooxml && is_ooxml) || (odf && has_content))
            return is_ooxml && ooxml ? ooxml : odf;
    }
    return "zip";
}

bool office_owns_member(str name)
{
    str rest = name;
    return str_in(str_after_last(name, '.'), "xml rels vml rdf mimetype") ||
           str_search_nocase(name, "/media/") < name.len ||
           str_search_nocase(name, "/printerSettings/") < name.len ||
           str_in(str_cut(&rest, '/'),
                  "docProps Pictures Thumbnails ObjectReplacements Configurations2 layout-cache");
}

/* It is too large for the stack of a function that may be in the middle of nested archives. */
struct document {
    struct sink *out;
    struct workbook workbook;
    struct layout layout;
    struct charset_stage charset;
    struct xml_reader xml;
    union {
        struct ooxml_reader ooxml;
        struct odf_reader odf;
    };
};

static void read_member(struct document *self, const struct zip_reader *zip,
                        const struct member_kind *kind)
{
    layout_init(&self->layout,
                kind->pass == PASS_TABLES ? &self->workbook.strings.sink : self->out);
    struct xml_handler *handler =
        kind->reader == READ_WORKBOOK ? &self->workbook.handler
        : kind->reader == READ_OOXML
            ? ooxml_reader_init(&self->ooxml, kind->part, &self->layout, &self->workbook)
            : odf_reader_init(&self->odf, kind->reader == READ_ODF_MARGINS, &self->layout);
    zip_unpack(
        zip, charset_stage_init(&self->charset, STR(""),
                                xml_reader_init(&self->xml, handler, &self->layout.stage.stopped)));
    layout_finish(&self->layout);
    if (self->layout.stage.stopped)
        *zip->room = 0;
    else if (self->layout.count && kind->pass != PASS_TABLES)
        sink_write(self->out, STR("\r\n"));
}

void office_read(const struct file *archive, uint64_t *room, struct sink *out)
{
    struct document *self = xcalloc(1, sizeof *self);
    self->out = out;
    workbook_init(&self->workbook, out);
    for (enum pass pass = 0; pass < PASS_COUNT; pass++) {
        for (struct zip_reader zip = {archive, .room = room}; zip_next(&zip);) {
            const struct member_kind *kind = kind_of(zip.name);
            if (kind && kind->pass == pass)
                read_member(self, &zip, kind);
        }
    }
    workbook_free(&self->workbook);
    free(self);
}
