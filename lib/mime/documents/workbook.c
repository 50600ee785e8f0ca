#include "mime/documents/workbook.h"

#include <stdlib.h>

enum { MOST_STRING_BYTES = 384 << 10, MOST_STRINGS = 32 << 10, MOST_FORMATS = 64 << 10 };
enum role { OTHER, PROPERTIES, FORMATS, FORMAT, CELL_STYLES, CELL_STYLE };

struct custom_format {
    struct number_format format;
    bool is_defined;
};

static size_t strings_end(const struct shared_strings *strings)
{
    return strings->count ? strings->ends[strings->count - 1] : 0;
}

static bool write_string(struct sink *sink, str block)
{
    struct shared_strings *self = (struct shared_strings *)sink;
    if (!self->is_full && self->text.len + block.len > MOST_STRING_BYTES) {
        self->is_full = true;
        sink_write(self->overflow, str_skip(buf_str(&self->text), strings_end(self)));
    }
    if (self->is_full)
        return sink_write(self->overflow, block);
    buf_add(&self->text, block);
    return true;
}

void workbook_end_string(struct workbook *workbook)
{
    struct shared_strings *self = &workbook->strings;
    if (self->is_full) {
        sink_write(self->overflow, STR("\r\n"));
        return;
    }
    self->ends = xgrow(self->ends, self->count, sizeof *self->ends);
    self->ends[self->count++] = (uint32_t)self->text.len;
    self->is_full = self->count == MOST_STRINGS;
}

str workbook_string(const struct workbook *workbook, uint64_t number)
{
    const struct shared_strings *self = &workbook->strings;
    return number < self->count ? str_slice(buf_str(&self->text),
                                            number ? self->ends[number - 1] : 0, self->ends[number])
                                : STR("");
}

struct number_format workbook_style(const struct workbook *workbook, uint64_t number)
{
    return number < workbook->style_count ? workbook->styles[number] : (struct number_format){0};
}

static unsigned open_element(struct xml_handler *handler, unsigned parent, struct xml_name name)
{
    static const struct xml_role roles[] = {{"workbookPr", PROPERTIES}, {"numFmts", FORMATS},
                                            {"numFmt", FORMAT},         {"cellXfs", CELL_STYLES},
                                            {"xf", CELL_STYLE},         {0}};
    struct workbook *self = (struct workbook *)handler;
    const unsigned role = xml_role_of(roles, name.local);
    if ((role == FORMAT && parent != FORMATS) || (role == CELL_STYLE && parent != CELL_STYLES))
        return OTHER; /* other lists have such elements too */
    if (role != OTHER)
        self->format_id = 0;
    return role;
}

static void take_attribute(struct xml_handler *handler, unsigned role, str name, str value)
{
    struct workbook *self = (struct workbook *)handler;
    if (role == PROPERTIES && str_is(name, "date1904"))
        self->counts_from_1904 = str_in(value, "1 true");
    else if (str_is(name, "numFmtId"))
        str_cut_number(&value, &self->format_id);
    else if (str_is(name, "formatCode"))
        self->format = number_format_of_code(value);
}

static void close_element(struct xml_handler *handler, unsigned role)
{
    struct workbook *self = (struct workbook *)handler;
    const uint64_t id = self->format_id;
    if (role == FORMAT && id < MOST_FORMATS) {
        self->customs =
            self->customs ? self->customs : xcalloc(MOST_FORMATS, sizeof *self->customs);
        self->customs[id] = (struct custom_format){self->format, true};
    } else if (role == CELL_STYLE && self->style_count < MOST_FORMATS) {
        self->styles = xgrow(self->styles, self->style_count, sizeof *self->styles);
        self->styles[self->style_count++] =
            self->customs && id < MOST_FORMATS && self->customs[id].is_defined
                ? self->customs[id].format
                : number_format_of_id(id);
    }
}

void workbook_init(struct workbook *workbook, struct sink *overflow)
{
    *workbook = (struct workbook){{open_element, take_attribute, NULL, close_element},
                                  .strings = {{write_string, NULL}, .overflow = overflow}};
}

void workbook_free(struct workbook *workbook)
{
    buf_free(&workbook->strings.text);
    free(workbook->strings.ends);
    free(workbook->customs);
    free(workbook->styles);
}
