#include "mime/documents/office.h"

#include "mime/charset.h"
#include "mime/documents/odf.h"
#include "mime/documents/ooxml.h"

#include <stdlib.h>
#include <string.h>

#define ODF_TYPE "application/vnd.oasis.opendocument."

enum { PEEKED_BYTES = 4096 };

/* The tables are read first, because cells refer to them and may precede them in the archive. */
enum pass { PASS_TABLES, PASS_MAIN, PASS_REST, PASS_COUNT };
enum reader { READ_OOXML, READ_WORKBOOK, READ_ODF, READ_ODF_HEADERS_FOOTERS };

/*
 * The members that hold text. A member's name must end in ".xml", and is compared without regard to
 * case. The first row that matches applies.
 */
static const struct member_kind {
    const char *start;     /* of the name; with a leading "/", it may be anywhere in it */
    const char *extension; /* the document type that such a member proves, or null */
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
    {"styles.", NULL, PASS_REST, .reader = READ_ODF_HEADERS_FOOTERS},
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

/*
 * Whether the member's first bytes contain one of `texts`, a list that ends in null. `*which` gets
 * the index of that text, or of the null.
 */
static bool has_near_start(const struct zip_reader *member, const char *const *texts, size_t *which)
{
    struct buf start = {0};
    struct buf_sink collector;
    zip_unpack(member, buf_sink_init(&collector, &start, PEEKED_BYTES));
    for (*which = 0; texts[*which] && !str_has(buf_str(&start), texts[*which]);)
        ++*which;
    buf_free(&start);
    return texts[*which];
}

static const char *odf_extension(const struct zip_reader *mimetype)
{
    static const char *const types[] = {ODF_TYPE "spreadsheet", ODF_TYPE "presentation",
                                        ODF_TYPE "graphics", NULL},
                             *const extensions[] = {"ods", "odp", "odg", "odt"};
    size_t which;
    has_near_start(mimetype, types, &which);
    return extensions[which];
}

/* Whether the name is spelled as Office spells it, like "word/document2.xml". */
static bool has_usual_name(str name, const struct member_kind *kind)
{
    const str rest = str_skip(name, strlen(kind->start));
    return str_starts(name, kind->start) &&
           (str_ends(str_from(kind->start), "/") ||
            str_is(str_skip(rest, str_span(rest, is_digit)), ".xml"));
}

/*
 * An ordinary archive may have a folder called Word or a file content.xml. So OOXML also needs
 * [Content_Types].xml or Office's exact spelling, and OpenDocument its markup or a mimetype member.
 */
const char *office_extension(const struct file *archive, uint64_t *room)
{
    static const char *const odf_magic[] = {":opendocument:", "<office:", "<text:", NULL};
    const char *ooxml = NULL, *odf = "odt";
    bool is_ooxml = false, is_odf = false, has_mimetype = false;
    for (struct zip_reader zip = zip_start(archive, room); zip_next(&zip);) {
        const struct member_kind *kind = kind_of(zip.name);
        if (kind && kind->extension && !ooxml)
            ooxml = kind->extension;
        is_ooxml |= str_is(zip.name, "[Content_Types].xml") ||
                    (kind && kind->extension && has_usual_name(zip.name, kind));
        if (str_is(zip.name, "content.xml"))
            is_odf = has_near_start(&zip, odf_magic, &(size_t){0}) || has_mimetype;
        if (str_is(zip.name, "mimetype")) {
            odf = odf_extension(&zip);
            has_mimetype = true;
        }
        if ((ooxml && is_ooxml) || (is_odf && has_mimetype))
            break;
    }
    return ooxml && is_ooxml ? ooxml : is_odf ? odf : "zip";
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

/* The state of office_read. It is on the heap, since nested archives make the stack deep. */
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
            : odf_reader_init(&self->odf, kind->reader == READ_ODF_HEADERS_FOOTERS, &self->layout);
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
        for (struct zip_reader zip = zip_start(archive, room); zip_next(&zip);) {
            const struct member_kind *kind = kind_of(zip.name);
            if (kind && kind->pass == pass)
                read_member(self, &zip, kind);
        }
    }
    workbook_free(&self->workbook);
    free(self);
}
