#include "mime/documents/ooxml.h"

#include "base/utf8.h"

#include <string.h>

enum role {
    OTHER,
    HIDDEN, /* with all that is in it */
    TEXT,
    LINE_OF_TEXT,
    PARAGRAPH,
    ASIDE,
    SPACE,
    BREAK,
    HYPHEN,
    WORD_ART,
    CHOICE,
    FALLBACK,
    STRING,
    ROW,
    CELL,
    VALUE
};

static const struct xml_role prose_roles[] = {{"t", TEXT},
                                              {"p", PARAGRAPH},
                                              {"tab", SPACE},
                                              {"ptab", SPACE},
                                              {"br", BREAK},
                                              {"cr", BREAK},
                                              {"noBreakHyphen", HYPHEN},
                                              {"rt", ASIDE},
                                              {"comment", PARAGRAPH},
                                              {"textpath", WORD_ART},
                                              {"Choice", CHOICE},
                                              {"Fallback", FALLBACK},
                                              {"del", HIDDEN},
                                              {"moveFrom", HIDDEN},
                                              {"rPh", HIDDEN},
                                              {"numCache", HIDDEN},
                                              {"numLit", HIDDEN},
                                              {0}};
static const struct xml_role sheet_roles[] = {
    {"c", CELL}, {"v", VALUE}, {"t", TEXT}, {"row", ROW}, {"si", STRING}, {"rPh", HIDDEN}, {0}};

static unsigned role_of(const struct ooxml_reader *self, str name)
{
    if (self->part == OOXML_SHEET || self->part == OOXML_STRINGS)
        return xml_role_of(sheet_roles, name);
    if ((self->part == OOXML_CHART && str_is(name, "v")) ||
        (self->part == OOXML_COMMENTS && str_is(name, "text")))
        return LINE_OF_TEXT;
    return xml_role_of(prose_roles, name);
}

static unsigned open_element(struct xml_handler *handler, unsigned parent, struct xml_name name)
{
    struct ooxml_reader *self = (struct ooxml_reader *)handler;
    const unsigned role = parent == HIDDEN ? HIDDEN : role_of(self, name.local);
    if (role == CHOICE)
        self->choice_start = self->layout->count;
    if (role == FALLBACK && self->layout->count > self->choice_start)
        return HIDDEN; /* a Fallback repeats its Choice's text for older programs */
    if (role == ASIDE || (role == PARAGRAPH && self->paragraphs++))
        layout_begin_aside(self->layout);
    if (role == SPACE || role == BREAK)
        layout_gap(self->layout, role == SPACE ? GAP_SPACE : GAP_LINE);
    if (role == HYPHEN)
        layout_add(self->layout, STR("-"));
    if (role == TEXT || role == LINE_OF_TEXT) {
        self->trims_indents = self->part == OOXML_WORD;
        self->has_text = self->is_in_indent = false;
    }
    if (role == CELL) {
        layout_gap(self->layout, GAP_SPACE);
        self->cell_type = CELL_NUMBER;
        self->format = workbook_style(self->workbook, 0);
        self->value.len = 0;
    }
    if (role == VALUE && parent != CELL)
        return OTHER;
    return role == VALUE && self->cell_type == CELL_TEXT ? TEXT : role;
}

static void take_attribute(struct xml_handler *handler, unsigned role, str name, str value)
{
    struct ooxml_reader *self = (struct ooxml_reader *)handler;
    uint64_t style;
    if (role == TEXT && str_is(name, "space") && str_is(value, "preserve")) {
        self->trims_indents = false;
    } else if (role == CELL && str_is(name, "s") && str_cut_number(&value, &style)) {
        self->format = workbook_style(self->workbook, style);
    } else if (role == CELL && str_is(name, "t")) {
        self->cell_type = str_is(value, "s")   ? CELL_SHARED
                          : str_is(value, "b") ? CELL_BOOLEAN
                          : str_is(value, "n") ? CELL_NUMBER
                                               : CELL_TEXT;
    } else if (role == WORD_ART && str_is(name, "string")) {
        layout_begin_aside(self->layout);
        layout_add(self->layout, value);
        layout_end_aside(self->layout);
    }
}

/* In Word, a line end and the indent after it are one space, or none at either end of the text. */
static void add_text(struct ooxml_reader *self, str text)
{
    while (self->part == OOXML_WORD && text.len) {
        if (self->is_in_indent)
            text = str_skip(text, str_span(text, is_space));
        if (self->is_in_indent && ((text.len && self->has_text) || !self->trims_indents))
            layout_gap(self->layout, GAP_SPACE);
        if (!text.len)
            return;
        const str line = str_head(text, min_size(str_find(text, '\r'), str_find(text, '\n')));
        layout_add(self->layout, line);
        self->has_text |= line.len > 0;
        self->is_in_indent = line.len < text.len;
        text = str_skip(text, line.len);
    }
    layout_add(self->layout, text);
}

static void give_up_escape(struct ooxml_reader *self)
{
    add_text(self, (str){self->escape, self->escape_len});
    self->escape_len = 0;
}

static void end_escape(struct ooxml_reader *self)
{
    const str digits = {self->escape + 2, 4};
    uint32_t code = (uint32_t)(hex_pair(digits) << 8 | hex_pair(str_skip(digits, 2)));
    const bool is_high = code >= 0xd800 && code < 0xdc00;
    if (self->high_surrogate && code >= 0xdc00 && code < 0xe000)
        code = 0x10000 + ((self->high_surrogate & 0x3ff) << 10 | (code & 0x3ff));
    char bytes[UTF8_MAX_BYTES];
    if (unicode_is_scalar(code))
        layout_add(self->layout, (str){bytes, utf8_encode(code, bytes)});
    self->high_surrogate = is_high ? code : 0;
    self->escape_len = 0;
}

/* Decodes the escapes of the form _x000D_, each of which stands for a unit of UTF-16. */
static void add_escaped_text(struct ooxml_reader *self, str text)
{
    static const char shape[] = "_xHHHH_";
    while (text.len) {
        const char c = text.data[0], wanted = shape[self->escape_len];
        size_t used = 0;
        if (wanted == 'H' ? hex_value(c) >= 0 : c == wanted) {
            self->escape[self->escape_len++] = c;
            used = 1;
        } else if (self->escape_len) {
            give_up_escape(self);
        } else {
            add_text(self, str_head(text, used = str_find(text, '_')));
        }
        if (self->escape_len == strlen(shape))
            end_escape(self);
        text = str_skip(text, used);
    }
}

static void take_text(struct xml_handler *handler, unsigned role, str text)
{
    struct ooxml_reader *self = (struct ooxml_reader *)handler;
    if (role == TEXT || role == LINE_OF_TEXT)
        add_escaped_text(self, text);
    else if (role == VALUE)
        xml_word_add(&self->value, text);
}

/* A percentage is also given as the fraction that the cell holds. */
static void add_number(struct ooxml_reader *self, str value)
{
    struct buf shown = {0};
    cell_value_add(&shown, value, self->format, self->workbook->counts_from_1904);
    layout_add(self->layout, buf_str(&shown));
    if (self->format.kind == FORMAT_PERCENT) {
        shown.len = 0;
        cell_value_add(&shown, value, (struct number_format){0}, false);
        layout_begin_aside(self->layout);
        layout_add(self->layout, buf_str(&shown));
        layout_end_aside(self->layout);
    }
    buf_free(&shown);
}

static void end_value(struct ooxml_reader *self)
{
    str value = str_trim(xml_word_text(&self->value));
    uint64_t number;
    if (self->cell_type == CELL_NUMBER)
        add_number(self, value);
    else if (self->cell_type == CELL_BOOLEAN && value.len)
        layout_add(self->layout, str_in(value, "1 true") ? STR("TRUE") : STR("FALSE"));
    else if (self->part == OOXML_SHEET && str_cut_number(&value, &number))
        layout_add(self->layout, workbook_string(self->workbook, number));
    self->value.len = 0;
}

static void close_element(struct xml_handler *handler, unsigned role)
{
    struct ooxml_reader *self = (struct ooxml_reader *)handler;
    if (role == TEXT || role == LINE_OF_TEXT)
        give_up_escape(self);
    if (role == VALUE)
        end_value(self);
    if (role == ASIDE || (role == PARAGRAPH && --self->paragraphs))
        layout_end_aside(self->layout);
    else if (role == PARAGRAPH || role == LINE_OF_TEXT || role == ROW)
        layout_end_paragraph(self->layout);
    if (role == STRING && self->part == OOXML_STRINGS) {
        layout_finish(self->layout);
        workbook_end_string(self->workbook);
    }
}

struct xml_handler *ooxml_reader_init(struct ooxml_reader *self, enum ooxml_part part,
                                      struct layout *layout, struct workbook *workbook)
{
    *self = (struct ooxml_reader){{open_element, take_attribute, take_text, close_element},
                                  .part = part,
                                  .layout = layout,
                                  .workbook = workbook};
    return &self->handler;
}
