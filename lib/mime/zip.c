#include "mime/zip.h"

#include "mime/charset.h"
#include "mime/html.h"
#include "mime/office.h"
#include "mime/transfer.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { HEADER_BYTES = 30, NAME_BYTES = 512, DEEPEST_ARCHIVE = 2, INFLATED_BYTES = 16 << 10 };
enum { FLAG_ENCRYPTED = 1, FLAG_SIZE_FOLLOWS = 8, METHOD_STORED = 0, METHOD_DEFLATED = 8 };
enum zip_state { ZIP_SEEKING, ZIP_HEADER, ZIP_COUNTED, ZIP_UNCOUNTED, ZIP_DEFLATED };
enum entry_kind { ENTRY_IGNORED, ENTRY_OFFICE, ENTRY_FILE };

#define ENTRY_MARK 0x504b0304U
#define SIZES_MARK 0x504b0708U

struct zip_stage {
    struct sink sink;
    struct open_end {
        struct sink sink, *next;
        bool has_stopped;
    } end; /* keeps `next` open between entries */
    uint64_t *room;
    unsigned depth;
    enum zip_state state;
    uint32_t recent; /* the last four bytes */
    size_t taken;    /* of the header, with its name and extras */
    uint64_t left;
    unsigned char header[HEADER_BYTES + NAME_BYTES];
    z_stream inflater;
    enum entry_kind kind;
    struct sink *entry; /* null until its first bytes have shown what it is */
    struct charset_stage charset;
    struct crlf_stage crlf;
    union {
        struct office_stage office;
        struct html_stage html;
    };
};

static struct sink *new_stage(struct sink *next, uint64_t *room, unsigned depth);

static uint32_t number_at(const struct zip_stage *self, size_t at, size_t len)
{
    uint32_t number = 0;
    while (len--)
        number = number << 8 | self->header[at + len];
    return number;
}

static str entry_name(const struct zip_stage *self)
{
    return (str){(const char *)self->header + HEADER_BYTES,
                 min_size(number_at(self, 26, 2), NAME_BYTES)};
}

static enum entry_kind kind_of(str name)
{
    static const char *const starts[] = {
        "word/document", "word/header",      "word/footer",           "word/footnotes",
        "word/endnotes", "word/comments",    "xl/sharedStrings",      "xl/worksheets/sheet",
        "xl/comments",   "ppt/slides/slide", "ppt/notesSlides/notes", "content.",
        "styles."};
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (str_starts(name, starts[i]) && str_ends(name, ".xml"))
            return ENTRY_OFFICE;
    return str_in(str_cut(&name, '/'),
                  "word xl ppt docProps _rels customXml [Content_Types].xml META-INF "
                  "Configurations2 Thumbnails mimetype meta.xml settings.xml manifest.rdf __MACOSX")
               ? ENTRY_IGNORED
               : ENTRY_FILE;
}

static struct sink *reader_for(struct zip_stage *self, str start)
{
    struct sink *sink = &self->end.sink;
    const bool is_utf16 = str_starts(start, "\xff\xfe") || str_starts(start, "\xfe\xff");
    if (str_starts(start, "PK\3\4"))
        return self->depth < DEEPEST_ARCHIVE ? new_stage(sink, self->room, self->depth + 1) : NULL;
    if (str_starts(start, "%PDF-") || (!is_utf16 && str_find(start, '\0') < start.len))
        return NULL;
    if (self->kind == ENTRY_OFFICE)
        sink = office_stage_init(&self->office, sink);
    else if (str_in(str_after_last(entry_name(self), '.'), "html htm xhtml"))
        sink = html_stage_init(&self->html, false, true, sink);
    else
        sink = crlf_stage_init(&self->crlf, sink);
    return charset_stage_init(&self->charset, STR(""), sink);
}

static void give(struct zip_stage *self, str bytes)
{
    *self->room -= *self->room < bytes.len ? *self->room : bytes.len;
    if (self->kind != ENTRY_IGNORED && !self->entry && bytes.len &&
        !(self->entry = reader_for(self, bytes)))
        self->kind = ENTRY_IGNORED;
    if (self->entry)
        sink_write(self->entry, bytes);
}

static void end_entry(struct zip_stage *self)
{
    if (self->entry) {
        sink_close(self->entry);
        sink_write(&self->end.sink, STR("\r\n"));
    }
    self->entry = NULL;
    self->recent = 0;
    self->state = ZIP_SEEKING;
}

static void begin_entry(struct zip_stage *self)
{
    const uint32_t flags = number_at(self, 6, 2), method = number_at(self, 8, 2);
    const bool is_readable =
        !(flags & FLAG_ENCRYPTED) && (method == METHOD_STORED || method == METHOD_DEFLATED);
    self->left = number_at(self, 18, 4);
    const bool is_counted =
        self->left != UINT32_MAX && (self->left || !(flags & FLAG_SIZE_FOLLOWS));
    self->kind = is_readable ? kind_of(entry_name(self)) : ENTRY_IGNORED;
    if (is_readable && method == METHOD_DEFLATED && (self->kind != ENTRY_IGNORED || !is_counted))
        self->state = inflateReset(&self->inflater) == Z_OK ? ZIP_DEFLATED : ZIP_SEEKING;
    else
        self->state = is_counted ? ZIP_COUNTED : ZIP_UNCOUNTED;
}

/* These return how many bytes they have used. */
static size_t take_deflated(struct zip_stage *self, str block)
{
    z_stream *inflater = &self->inflater;
    char out[INFLATED_BYTES];
    int status;
    inflater->next_in = (Bytef *)block.data;
    inflater->avail_in = (uInt)block.len;
    do {
        inflater->next_out = (Bytef *)out;
        inflater->avail_out = sizeof out;
        status = inflate(inflater, Z_NO_FLUSH);
        give(self, (str){out, sizeof out - inflater->avail_out});
    } while (status == Z_OK && !inflater->avail_out && *self->room && !self->end.has_stopped);
    if (status == Z_MEM_ERROR)
        out_of_memory();
    if (status != Z_OK && status != Z_BUF_ERROR)
        end_entry(self);
    return block.len - inflater->avail_in;
}

static size_t take_unmarked(struct zip_stage *self, str block)
{
    size_t len = 0;
    while (len < block.len && self->recent != ENTRY_MARK &&
           (self->recent != SIZES_MARK || self->state == ZIP_SEEKING))
        self->recent = self->recent << 8 | (unsigned char)block.data[len++];
    const bool starts_entry = self->recent == ENTRY_MARK,
               has_mark = starts_entry || self->recent == SIZES_MARK;
    if (self->state == ZIP_UNCOUNTED)
        give(self, str_head(block, len - (has_mark ? min_size(len, 4) : 0)));
    if (has_mark)
        end_entry(self);
    if (starts_entry) {
        self->state = ZIP_HEADER;
        self->taken = 4;
    }
    return len;
}

static size_t take(struct zip_stage *self, str block)
{
    if (self->state == ZIP_DEFLATED)
        return take_deflated(self, block);
    if (self->state == ZIP_HEADER) {
        if (self->taken < sizeof self->header)
            self->header[self->taken] = (unsigned char)block.data[0];
        if (++self->taken >= HEADER_BYTES &&
            self->taken == HEADER_BYTES + number_at(self, 26, 2) + number_at(self, 28, 2))
            begin_entry(self);
        return 1;
    }
    if (self->state != ZIP_COUNTED)
        return take_unmarked(self, block);
    block = str_head(block, (size_t)self->left);
    if (self->kind != ENTRY_IGNORED)
        give(self, block);
    if (!(self->left -= block.len))
        end_entry(self);
    return block.len;
}

static bool write_zip(struct sink *sink, str block)
{
    struct zip_stage *self = (struct zip_stage *)sink;
    while (block.len && *self->room && !self->end.has_stopped)
        block = str_skip(block, take(self, block));
    return !block.len;
}

static void close_zip(struct sink *sink)
{
    struct zip_stage *self = (struct zip_stage *)sink;
    end_entry(self);
    (void)inflateEnd(&self->inflater);
    free(self);
}

static bool write_end(struct sink *sink, str block)
{
    struct open_end *end = (struct open_end *)sink;
    end->has_stopped = end->has_stopped || !sink_write(end->next, block);
    return !end->has_stopped;
}

static struct sink *new_stage(struct sink *next, uint64_t *room, unsigned depth)
{
    struct zip_stage *self = xcalloc(1, sizeof *self);
    self->sink = (struct sink){write_zip, close_zip};
    self->end = (struct open_end){{write_end, NULL}, next, false};
    self->room = room;
    self->depth = depth;
    if (inflateInit2(&self->inflater, -MAX_WBITS) != Z_OK)
        out_of_memory();
    return &self->sink;
}

struct sink *zip_stage_new(struct sink *next, uint64_t *room)
{
    return new_stage(next, room, 1);
}
