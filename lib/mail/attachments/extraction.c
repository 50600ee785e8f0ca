#include "mail/attachments/extraction.h"

#include "base/limits.h"
#include "mail/attachments/attachment.h"
#include "mail/index.h"
#include "mime/documents/office.h"
#include "mime/documents/xml_text.h"
#include "mime/words.h"

#include <string.h>

/* Each part and each conversion costs this much `room`, so that their number is limited too. */
enum { PART_COST = 512, CONVERSION_COST = 16 << 10 };

static void end_text(struct extraction *self)
{
    sink_write(&self->text.sink, STR("\r\n"));
}

/*
 * Decodes the part into the sink as if it had this media type. A null type keeps the declared one.
 */
static void stream_content(const struct part *part, const char *type, enum text_view view,
                           struct sink *sink)
{
    struct part relabelled = *part;
    if (type) {
        relabelled.kept_charset = part_charset(part);
        relabelled.kept_type = type;
    }
    decode_content(&relabelled, view, sink);
}

/* Adds all text of a part that lies inside an attachment. */
static void add_inner(struct extraction *self, const struct part *part, str name)
{
    const struct part_text text = extraction_add(self, part, name);
    if (text.includes_content) {
        stream_content(part, text.type, VIEW_WITH_UNSHOWN, &self->text.sink);
        end_text(self);
    }
}

static void close_scratch(struct extraction *self, struct scratch *scratch)
{
    self->is_incomplete |= scratch->is_full;
    self->error = self->error ? self->error : scratch->error;
    scratch_free(scratch);
}

/* Fills `commands` with the converters to try, each once, and returns their number. */
static size_t find_converters(struct extraction *self, const char *label, struct file_type type,
                              const char *commands[3])
{
    /*
     * If the part declares no useful type, the converter for UNKNOWN_TYPE is tried last, and only
     * for a file that we cannot read ourselves.
     */
    const bool has_label = strcmp(label, UNKNOWN_TYPE) != 0;
    const char *const types[] = {has_label ? label : type.type,
                                 has_label ? type.type : type.claimed,
                                 has_label || type.reader != READER_NONE ? type.claimed : label};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        const char *command = self->converter_for(self, types[i]);
        for (size_t earlier = 0; command && earlier < count; earlier++)
            command = strcmp(command, commands[earlier]) == 0 ? NULL : command;
        if (command)
            commands[count++] = command;
    }
    return count;
}

/* Judges from an archive member's first bytes whether unpacking it could give any text. */
static bool may_have_text(struct extraction *self, const struct zip_reader *zip)
{
    struct buf start = {0};
    struct buf_sink collector;
    const char *commands[3] = {NULL};
    zip_unpack(zip, buf_sink_init(&collector, &start, FILE_START_BYTES));
    const struct file_type type =
        file_type_of(&(struct file_clues){buf_str(&start), zip->name, .label = UNKNOWN_TYPE});
    const bool may = type.reader != READER_NONE || file_is_container(buf_str(&start)) ||
                     find_converters(self, UNKNOWN_TYPE, type, commands);
    buf_free(&start);
    return may;
}

static void read_archive(struct extraction *self, const struct attachment *archive)
{
    const bool is_document = archive->type.reader == READER_OFFICE;
    if (is_document)
        office_read(&archive->file, &self->room, &self->text.sink);
    for (struct zip_reader zip = zip_start(&archive->file, &self->room); zip_next(&zip);) {
        if ((is_document && office_owns_member(zip.name)) || str_starts(zip.name, "__MACOSX/") ||
            !may_have_text(self, &zip))
            continue;
        struct scratch member;
        zip_unpack(&zip, scratch_init(&member, self->text.place, UINT64_MAX));
        add_inner(self, &(struct part){.kept_type = UNKNOWN_TYPE, .body = scratch_span(&member)},
                  zip.name);
        close_scratch(self, &member);
    }
}

/*
 * Reads the start of the part's raw header. Parsing the header could take megabytes at each level
 * of nesting.
 */
static str start_of_header(const struct part *part, struct arena *arena)
{
    const size_t len = min_size(part->head_len, LIMIT_ATTACHED_HEADER_BYTES);
    char *room = arena_alloc(arena, len);
    return (str){room, span_read(span_before(part->body, part->head_len), 0, room, len)};
}

/*
 * Adds the decoded fields to the text, except signatures: their base64 would match short words by
 * chance.
 */
static void add_fields(struct extraction *self, str header)
{
    struct buf line = {0};
    for (str field; (field = str_trim(header_cut_field(&header))).len; line.len = 0) {
        const str name = header_line_name(field);
        if (str_search_nocase(name, "Signature") < name.len || str_starts_nocase(name, "ARC-"))
            continue;
        words_decode(&line, field, (struct raw_text){STR(""), true});
        sink_write(&self->text.sink, buf_str(&line));
        end_text(self);
    }
    buf_free(&line);
}

static void add_mail_part(struct extraction *self, const struct part *part)
{
    struct arena arena = {0}, names = {0};
    const str header = start_of_header(part, &arena),
              name = attachment_name_from(header_raw_in(header, "Content-Disposition"),
                                          header_raw_in(header, "Content-Type"), &names);
    if (!part->parent || part->parent->kind == PART_MESSAGE)
        add_fields(self, header);
    arena_free(&arena);
    if (!part->child)
        add_inner(self, part, name);
    arena_free(&names);
}

/*
 * Extracts the text of an attached message file. Returns false if some text may have been missed,
 * because the message passes a limit or the file may be an mbox.
 */
static bool read_mail(struct extraction *self, struct span span)
{
    struct arena arena = {0};
    char *start = arena_alloc(&arena, LIMIT_ATTACHED_HEADER_BYTES);
    const str whole = {start, span_read(span, 0, start, LIMIT_ATTACHED_HEADER_BYTES)},
              head = str_skip(whole, str_span(whole, is_space));
    bool is_whole = header_length(head);
    if (is_whole) {
        struct message mail;
        span.offset += whole.len - head.len;
        span.len -= span.len == SPAN_TO_END ? 0 : whole.len - head.len;
        message_init(&mail, &arena, span, head, 0);
        mail.parts = LIMIT_MIME_PARTS - LIMIT_ATTACHED_PARTS;
        is_whole = message_index(&mail) && !str_starts(head, "From ");
        for (const struct part *part = mail.root; part && spend_room(&self->room, PART_COST);
             part = part_next(part, mail.root))
            add_mail_part(self, part);
        message_close(&mail);
    }
    arena_free(&arena);
    return is_whole;
}

static void read_xml(struct extraction *self, const struct part *part)
{
    struct layout layout;
    struct xml_text text;
    struct xml_reader reader;
    layout_init(&layout, &self->text.sink);
    stream_content(part, "text/xml", VIEW_CONTENT,
                   xml_reader_init(&reader, xml_text_init(&text, &layout), &layout.stage.stopped));
    layout_finish(&layout);
    end_text(self);
}

/*
 * Runs a converter, and returns whether it succeeded. Its output is either text, or a zip archive
 * whose members are then read like attachments.
 */
static bool read_converted(struct extraction *self, const struct attachment *file,
                           const char *command)
{
    struct scratch output;
    char magic[sizeof ZIP_MEMBER_MAGIC - 1];
    if (!spend_room(&self->room, CONVERSION_COST))
        return false;
    const bool has_succeeded =
        self->convert(self, command, attachment_content(file, NULL, file->arena),
                      scratch_init(&output, self->text.place, self->room));
    const struct part part = {.kept_type = UNKNOWN_TYPE, .body = scratch_span(&output)};
    spend_room(&self->room, output.size);
    const size_t magic_len = has_succeeded ? span_read(part.body, 0, magic, sizeof magic) : 0;
    if (str_starts((str){magic, magic_len}, ZIP_MEMBER_MAGIC)) {
        read_archive(self, attachment_open(&part, STR(""), &self->room, file->arena));
    } else if (has_succeeded) {
        stream_content(&part, "text/plain", VIEW_CONTENT, &self->text.sink);
        if (self->depth > 1)
            end_text(self);
    }
    close_scratch(self, &output);
    return has_succeeded;
}

/* Tries the configured converters first, and the built-in reader if there is none or all fail. */
static struct part_text read_attachment(struct extraction *self, const struct attachment *file)
{
    const struct part *part = file->part;
    const char *commands[3] = {NULL}, *type = file->type.type;
    const size_t count = find_converters(self, part_type(part), file->type, commands);
    const enum file_reader reader = file->type.reader;
    for (size_t i = 0; i < count; i++)
        if (read_converted(self, file, commands[i]))
            return (struct part_text){.is_extracted = true};
    if (strcmp(type, "text/html") == 0 && strcmp(part_type(part), "text/plain") == 0) {
        stream_content(part, type, VIEW_WITH_UNSHOWN, &self->text.sink);
        end_text(self); /* mail readers show the HTML source, so that is searched too */
        return (struct part_text){.is_extracted = true, .includes_content = true};
    }
    if (reader == READER_TEXT) {
        const bool has_markup = str_in(str_from(type), "text/html text/calendar") &&
                                strcmp(type, part_type(part)) != 0 &&
                                !str_ends(str_from(part_type(part)), "html+xml");
        return (struct part_text){.includes_content = true,
                                  .type = has_markup           ? type
                                          : part_is_text(part) ? NULL
                                                               : "text/plain"};
    }
    if (reader == READER_XML) {
        read_xml(self, part);
        return (struct part_text){
            .is_extracted = true, .includes_content = true, .type = "text/xml"};
    }
    if (reader == READER_MAIL && !read_mail(self, attachment_span(file)))
        return (struct part_text){
            .is_extracted = true, .includes_content = true, .type = "text/plain"};
    if (reader == READER_ZIP || reader == READER_OFFICE)
        read_archive(self, file);
    return (struct part_text){.is_extracted = count || reader != READER_NONE};
}

struct part_text extraction_add(struct extraction *self, const struct part *part, str name)
{
    if (self->depth > LIMIT_ATTACHMENT_DEPTH) {
        self->is_incomplete = true;
        return (struct part_text){0};
    }
    struct arena arena = {0};
    const uint64_t from = self->text.size;
    self->depth++;
    struct part_text text = read_attachment(self, attachment_open(part, name, &self->room, &arena));
    self->depth--;
    arena_free(&arena);
    text.from = (uint32_t)from;
    text.len = (uint32_t)(self->text.size > from ? self->text.size - from : 0);
    /*
     * Mail readers show a text part without a file name as it is. So its content is searched even
     * if a magic number at its start makes it look like another type. The same holds for a named
     * text part from which nothing was extracted.
     */
    if (part_is_text(part) && !text.includes_content && (!name.len || !text.len) &&
        !self->converter_for(self, part_type(part)))
        text.includes_content = true;
    if (self->text.is_full)
        self->room = 0;
    self->is_incomplete |= !self->room;
    self->error = self->error ? self->error : self->text.error;
    return text;
}

void extraction_init(struct extraction *self, const struct message *message)
{
    scratch_init(&self->text, message->store, LIMIT_ATTACHMENT_TEXT_BYTES);
    self->room = LIMIT_ATTACHMENT_TEXT_BYTES;
}

void extraction_read(struct extraction *self, const struct part *part, struct part_text text,
                     enum text_view view, struct sink *sink)
{
    const struct span all = scratch_span(&self->text);
    const uint64_t end = (uint64_t)text.from + text.len;
    const struct part extracted = {.kept_type = "text/plain",
                                   .kept_charset = "utf-8",
                                   .body =
                                       span_slice(all, text.from < all.len ? text.from : all.len,
                                                  end < all.len ? end : all.len)};
    struct open_sink open_end;
    decode_content(&extracted, view, open_sink_init(&open_end, sink));
    if (text.includes_content && !open_end.has_stopped)
        stream_content(part, text.type, view, sink);
    else
        sink_close(sink);
    self->error = self->error ? self->error : self->text.error;
}

void extraction_free(struct extraction *self)
{
    scratch_free(&self->text);
}
