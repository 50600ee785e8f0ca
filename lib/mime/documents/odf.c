#include "mime/documents/odf.h"

#include "mime/documents/cell_values.h"

enum role {
    OTHER,
    HIDDEN,
    PARAGRAPH,
    INLINE, /* an element of a paragraph's text, such as a span, a link or a field */
    SPACES,
    TAB,
    BREAK,
    NOTE,
    HEADER_FOOTER,
    SPREADSHEET,
    ROW,
    CELL
};

#define SPACES_AT_MOST "                                "

static const struct xml_role roles[] = {
    {"p", PARAGRAPH},
    {"h", PARAGRAPH},
    {"s", SPACES},
    {"tab", TAB},
    {"line-break", BREAK},
    {"table-cell", CELL},
    {"table-row", ROW},
    {"spreadsheet", SPREADSHEET},
    {"note", NOTE},
    {"ruby-text", PARAGRAPH},
    {"tracked-changes", HIDDEN},
    {"script", HIDDEN},
    {"sheet-name", HIDDEN}, /* in a header; it holds only a placeholder */
    {"content-validations", HIDDEN},
    {0}};

static bool is_header_or_footer(str name)
{
    return (str_starts(name, "header") || str_starts(name, "footer")) && !str_ends(name, "style");
}

static bool is_shown(const struct odf_reader *self)
{
    return !self->hidden &&
           (!self->only_headers_footers || (self->headers_footers && !self->hides_header_footer));
}

/* Shapes, comments and the like have prefixes of their own, and text only in their paragraphs. */
static unsigned role_of(const struct odf_reader *self, unsigned parent, struct xml_name name)
{
    const unsigned role = xml_role_of(roles, name.local);
    if (role == ROW || role == CELL)
        return self->is_spreadsheet && !self->paragraphs ? role : OTHER;
    if (role != OTHER)
        return role;
    if (parent == PARAGRAPH || parent == INLINE)
        return str_equal(name.prefix, xml_word_text(&self->prefix)) ? INLINE : OTHER;
    /* In a cell, whatever is no paragraph is a shape or a comment. */
    return parent == CELL                                                  ? NOTE
           : self->only_headers_footers && is_header_or_footer(name.local) ? HEADER_FOOTER
                                                                           : OTHER;
}

static unsigned open_element(struct xml_handler *handler, unsigned parent, struct xml_name name)
{
    struct odf_reader *self = (struct odf_reader *)handler;
    const unsigned role = role_of(self, parent, name);
    self->hidden += role == HIDDEN;
    self->is_spreadsheet |= role == SPREADSHEET;
    if (role == HEADER_FOOTER && !self->headers_footers++)
        self->hides_header_footer = false;
    if (role == PARAGRAPH) {
        self->prefix.len = 0;
        xml_word_add(&self->prefix, name.prefix);
    }
    if (role == NOTE || (role == PARAGRAPH && self->paragraphs++))
        layout_begin_aside(self->layout);
    if (role == SPACES && is_shown(self))
        layout_add(self->layout, STR(" "));
    if ((role == TAB || role == BREAK) && is_shown(self))
        layout_gap(self->layout, role == TAB ? GAP_SPACE : GAP_LINE);
    if (role == CELL) {
        self->cell_text.len = self->cell_value.len = 0;
    }
    return role;
}

static void take_attribute(struct xml_handler *handler, unsigned role, str name, str value)
{
    struct odf_reader *self = (struct odf_reader *)handler;
    uint64_t count;
    if (role == HEADER_FOOTER && str_is(name, "display") && str_is(value, "false")) {
        self->hides_header_footer = true;
    } else if (role == CELL && str_in(name, "value date-value") && !self->cell_value.len) {
        xml_word_add(&self->cell_value, value);
    } else if (role == SPACES && str_is(name, "c") && str_cut_number(&value, &count)) {
        if (count > 1 && is_shown(self)) /* the first was added with the element */
            layout_add(self->layout, str_head(STR(SPACES_AT_MOST), (size_t)(count - 1)));
    }
}

static void take_text(struct xml_handler *handler, unsigned role, str text)
{
    struct odf_reader *self = (struct odf_reader *)handler;
    if ((role != PARAGRAPH && role != INLINE) || !is_shown(self))
        return;
    layout_add_words(self->layout, text);
    if (!self->layout->aside_depth)
        xml_word_add(&self->cell_text, text);
}

/*
 * A cell holds its text as the author formatted it, and also its raw value. If the text does not
 * contain the value, the value is added after the row, so that either can be searched for.
 */
static void end_cell(struct odf_reader *self)
{
    struct buf value = {0};
    cell_value_add(&value, xml_word_text(&self->cell_value), (struct number_format){0}, false);
    const str text = xml_word_text(&self->cell_text);
    if (!text.len && is_shown(self)) {
        layout_add(self->layout, buf_str(&value));
    } else if (value.len && str_search(text, buf_str(&value)) == text.len) {
        layout_begin_aside(self->layout);
        layout_add(self->layout, buf_str(&value));
        layout_end_aside(self->layout);
    }
    if (text.len || value.len)
        layout_end_cell(self->layout);
    buf_free(&value);
}

static void close_element(struct xml_handler *handler, unsigned role)
{
    struct odf_reader *self = (struct odf_reader *)handler;
    self->hidden -= role == HIDDEN;
    self->headers_footers -= role == HEADER_FOOTER;
    if (role == NOTE || (role == PARAGRAPH && --self->paragraphs))
        layout_end_aside(self->layout);
    else if (role == PARAGRAPH && self->is_spreadsheet)
        layout_gap(self->layout, GAP_LINE);
    else if (role == PARAGRAPH || role == ROW)
        layout_end_paragraph(self->layout);
    else if (role == CELL)
        end_cell(self);
}

struct xml_handler *odf_reader_init(struct odf_reader *self, bool only_headers_footers,
                                    struct layout *layout)
{
    *self = (struct odf_reader){{open_element, take_attribute, take_text, close_element},
                                .layout = layout,
                                .only_headers_footers = only_headers_footers};
    return &self->handler;
}
