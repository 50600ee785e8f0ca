#include "mime/documents/file_type.h"

#include "base/utf8.h"
#include "mime/documents/office.h"

#define OLE_MAGIC "\xd0\xcf\x11\xe0" /* the container of Office's files before 2007 */
#define OOXML "application/vnd.openxmlformats-officedocument."
#define ODF "application/vnd.oasis.opendocument."

enum { PDF_LEEWAY_BYTES = 1024, LONGEST_EXTENSION = 4 };

static const struct known_type {
    const char *type;
    const char *extensions; /* the usual one comes first */
    enum file_reader reader;
    const char *magic;  /* what such files start with, or null */
    const char *labels; /* other names of the type */
} known[] = {
    {"text/plain", "txt text log", .reader = READER_TEXT},
    {"text/x-patch", "patch diff", READER_TEXT, .labels = "text/x-diff"},
    {"text/markdown", "md", .reader = READER_TEXT},
    {"text/csv", "csv tsv", READER_TEXT, .labels = "application/csv"},
    {"text/html", "html htm xhtml", .reader = READER_TEXT},
    {"text/calendar", "ics", READER_TEXT, .labels = "application/ics"},
    {"text/vcard", "vcf", READER_TEXT, .labels = "text/x-vcard"},
    {"application/json", "json", .reader = READER_TEXT},
    {"application/xml", "xml", READER_XML, .labels = "text/xml"},
    {"message/rfc822", "eml mht mhtml", READER_MAIL, .labels = "message/global"},
    {"application/rtf", "rtf", READER_TEXT, "{\\rtf", "text/rtf"},
    {"application/pdf", "pdf", READER_NONE, "%PDF-", "application/x-pdf application/acrobat"},
    {"application/postscript", "ps", READER_TEXT, .magic = "%!PS"},
    {"application/ms-tnef", "dat", READER_NONE, "\x78\x9f\x3e\x22", "application/vnd.ms-tnef"},
    {"image/png", "png", READER_NONE, .magic = "\x89PNG"},
    {"image/jpeg", "jpg jpeg", READER_NONE, "\xff\xd8\xff", "image/jpg image/pjpeg"},
    {"image/gif", "gif", READER_NONE, .magic = "GIF8"},
    {"image/svg+xml", "svg", .reader = READER_XML},
    {"audio/mpeg", "mp3", .reader = READER_NONE},
    {"image/tiff", "tif tiff", .reader = READER_NONE},
    {"application/zip", "zip", READER_ZIP, ZIP_MEMBER_MAGIC,
     "application/x-zip application/x-zip-compressed"},
    {OOXML "wordprocessingml.document", "docx", READER_OFFICE, .magic = ZIP_MEMBER_MAGIC},
    {OOXML "spreadsheetml.sheet", "xlsx", READER_OFFICE, .magic = ZIP_MEMBER_MAGIC},
    {OOXML "presentationml.presentation", "pptx", READER_OFFICE, .magic = ZIP_MEMBER_MAGIC},
    {ODF "text", "odt", READER_OFFICE, .magic = ZIP_MEMBER_MAGIC},
    {ODF "spreadsheet", "ods", READER_OFFICE, .magic = ZIP_MEMBER_MAGIC},
    {ODF "presentation", "odp", READER_OFFICE, .magic = ZIP_MEMBER_MAGIC},
    {ODF "graphics", "odg", READER_OFFICE, .magic = ZIP_MEMBER_MAGIC},
    {"application/msword", "doc", READER_NONE, .magic = OLE_MAGIC},
    {"application/vnd.ms-excel", "xls", READER_NONE, OLE_MAGIC,
     "application/excel application/x-excel application/msexcel application/x-msexcel"},
    {"application/vnd.ms-powerpoint", "ppt pps", READER_NONE, .magic = OLE_MAGIC},
    {"application/vnd.ms-outlook", "msg", READER_NONE, .magic = OLE_MAGIC},
};

#define KNOWN_END (known + COUNT_OF(known))

/* The by_* functions return the matching row of `known`, or null. */
static const struct known_type *by_extension(const char *extension)
{
    for (const struct known_type *row = known; row < KNOWN_END; row++)
        if (str_in(str_from(extension), row->extensions))
            return row;
    return NULL;
}

static const struct known_type *by_name(str name)
{
    const str extension = str_after_last(str_trim(name), '.');
    if (!str_has(name, ".") || str_is(extension, "dat")) /* a .dat file is TNEF only by its magic */
        return NULL;
    for (const struct known_type *row = known; row < KNOWN_END; row++)
        if (str_in(extension, row->extensions))
            return row;
    return NULL;
}

static const struct known_type *by_label(str label)
{
    for (const struct known_type *row = known; row < KNOWN_END; row++)
        if (str_is(label, row->type) || (row->labels && str_in(label, row->labels)))
            return row;
    return str_is(label, "application/xhtml+xml") ? by_extension("html") : NULL;
}

static bool is_container_type(const struct known_type *row)
{
    return row && row->magic && file_is_container(str_from(row->magic));
}

/* An OLE file has a directory of streams, each entry starting with the name in UTF-16. */
static const struct known_type *by_ole_streams(const struct file_clues *clues)
{
    enum { AT_SECTOR_BITS = 30, AT_FIRST_DIRECTORY = 48, ENTRY_BYTES = 128, NAME_UNITS = 12 };
    static const char *const streams[][2] = {{"WordDocument", "doc"},
                                             {"Workbook", "xls"},
                                             {"Book", "xls"},
                                             {"PowerPoint D", "ppt"},
                                             {"__substg1.0_", "msg"}};
    char buffer[FILE_START_BYTES];
    const uint64_t bits = little_endian(clues->start, AT_SECTOR_BITS, 1) & 15,
                   from = (little_endian(clues->start, AT_FIRST_DIRECTORY, 4) + 1) << bits;
    for (str rest = file_read(clues->file, from, buffer, sizeof buffer); rest.len;
         rest = str_skip(rest, ENTRY_BYTES)) {
        char name[NAME_UNITS + 1] = "";
        for (size_t i = 0; i < NAME_UNITS && (name[i] = str_at(rest, 2 * i)); i++)
            continue;
        for (size_t i = 0; i < COUNT_OF(streams); i++)
            if (str_is(str_from(name), streams[i][0]))
                return by_extension(streams[i][1]);
    }
    return NULL;
}

static const struct known_type *by_magic(const struct file_clues *clues,
                                         const struct known_type *claimed)
{
    /* A self-extracting or split archive has other bytes before its first member. */
    const bool may_be_zip = claimed && claimed->reader >= READER_ZIP;
    if (clues->file && (str_starts(clues->start, ZIP_MEMBER_MAGIC) ||
                        (may_be_zip && str_has(clues->start, ZIP_MEMBER_MAGIC))))
        return by_extension(office_extension(clues->file, clues->room));
    if (str_starts(clues->start, OLE_MAGIC))
        return clues->file ? by_ole_streams(clues) : NULL;
    const str start = utf8_skip_bom(clues->start);
    if (str_starts_nocase(start, "BEGIN:VCALENDAR"))
        return by_extension("ics");
    /* Readers of PDF allow some junk in front of it. */
    if (str_has(str_head(start, PDF_LEEWAY_BYTES), "\n%PDF-") && str_has(start, " 0 obj"))
        return by_extension("pdf");
    for (const struct known_type *row = known; row < KNOWN_END; row++)
        if (row->magic && str_starts(str_trim(start), row->magic))
            return row;
    return NULL;
}

static bool looks_like_text(str start)
{
    return str_starts(start, "\xff\xfe") || str_starts(start, "\xfe\xff") ||
           str_find(start, '\0') == start.len;
}

static bool is_field_name_char(char c)
{
    return is_alnum(c) || c == '-';
}

static bool looks_like_mail(str start)
{
    if (str_starts(start, "From "))
        str_cut_line(&start);
    const size_t name_len = str_span(start, is_field_name_char);
    return name_len && str_at(start, name_len) == ':' &&
           (str_search_nocase(start, "Received: ") < start.len ||
            str_search_nocase(start, "MIME-Version:") < start.len ||
            str_search_nocase(start, "\nContent-Type:") < start.len);
}

/*
 * Guesses the type of a text from its start. Returns null for ASCII-armoured signatures and keys,
 * whose base64 would match short words by chance.
 */
static const struct known_type *sniff_text(str start, bool poses_as_office)
{
    start = str_trim(utf8_skip_bom(start));
    const bool is_xml = str_starts(start, "<?xml");
    if (str_starts(start, "-----BEGIN ") && !str_starts(start, "-----BEGIN PGP SIGNED"))
        return NULL;
    if (str_starts_nocase(start, "<html") || str_starts_nocase(start, "<!doctype html") ||
        (is_xml ? str_has(start, "<html") : poses_as_office && str_starts(start, "<")))
        return by_extension("html");
    return by_extension(is_xml ? "xml" : looks_like_mail(start) ? "eml" : "txt");
}

bool file_is_container(str start)
{
    return str_starts(start, ZIP_MEMBER_MAGIC) || str_starts(start, OLE_MAGIC);
}

static struct file_type type_from(const struct known_type *row, const char *claimed)
{
    str extensions = str_from(row->extensions);
    const bool is_text = row->reader != READER_NONE && row->reader < READER_ZIP;
    return (struct file_type){row->type, str_cut_word(&extensions), row->reader, claimed, is_text};
}

/*
 * The type for a label that `known` lacks. A short subtype, as in image/webp, is usually the
 * extension too.
 */
static struct file_type type_of_label(const char *label, bool is_text)
{
    const str subtype = str_after_last(str_from(label), '/');
    const bool is_extension = subtype.len <= LONGEST_EXTENSION && str_all(subtype, is_alnum),
               names_text = str_starts(str_from(label), "text/");
    return (struct file_type){label,
                              is_extension ? subtype
                              : names_text ? STR("txt")
                                           : STR(""),
                              names_text ? READER_TEXT : READER_NONE, label, is_text || names_text};
}

struct file_type file_type_of(const struct file_clues *clues)
{
    const str label = str_from(clues->label);
    const struct known_type *claimed = by_name(clues->name), *row;
    claimed = claimed ? claimed : by_label(label);
    if ((row = by_magic(clues, claimed)) != NULL)
        return type_from(row, row->type);
    const bool is_text = clues->start.len && looks_like_text(clues->start);
    /*
     * Programs often export text or HTML under a name such as .xls or .doc. So a claim to be a
     * container is not believed of a file that looks like text.
     */
    if (claimed && !(is_text && is_container_type(claimed)))
        return type_from(claimed, claimed->type);
    if (is_text && (claimed || !str_starts(label, "text/")) &&
        (row = sniff_text(clues->start, claimed)) != NULL)
        return type_from(row, claimed ? claimed->type : clues->label);
    return type_of_label(clues->label, is_text);
}
