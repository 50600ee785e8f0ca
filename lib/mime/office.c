#include "mime/office.h"

#include "base/utf8.h"

#include <stdlib.h>

static void end_reference(struct office_stage *self)
{
    static const char *const names[] = {"amp", "lt", "gt", "quot", "apos"};
    const str name = {self->markup, self->len};
    self->markup[self->len] = '\0';
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (str_is(name, names[i]))
            stage_put(&self->stage, "&<>\"'"[i]);
    const bool is_hex = str_starts(name, "#x");
    const unsigned long code =
        str_starts(name, "#") ? strtoul(self->markup + 1 + is_hex, NULL, is_hex ? 16 : 10) : 0;
    if (code && code <= UNICODE_MAX)
        stage_add_code(&self->stage, (uint32_t)code);
}

/* Other tags only change the look, often in the middle of a word. */
static void end_tag(struct office_stage *self)
{
    const str tag = {self->markup, self->len};
    const bool closes = str_starts(tag, "/"), is_empty = self->last == '/';
    str rest = str_skip(tag, closes), word = str_cut_word(&rest);
    const str name = str_after_last(str_cut(&word, '/'), ':');
    if (str_is(name, "c") && !closes)
        self->is_shared_cell = str_has(rest, "t=\"s\"");
    if (str_in(name,
               "instrText delText f rPh posOffset align attrName tracked-changes binary-data") ||
        (str_is(name, "v") && self->is_shared_cell))
        self->hidden = closes ? self->hidden - (self->hidden > 0) : self->hidden + !is_empty;
    else if ((closes || is_empty) && str_in(name, "p h si row br cr line-break"))
        stage_add(&self->stage, STR("\r\n"));
    else if ((closes || is_empty) && str_in(name, "tab s c"))
        stage_put(&self->stage, ' ');
}

static void take_markup(struct office_stage *self, char c)
{
    if (c == self->closer && !self->quote) {
        if (c == '>')
            end_tag(self);
        else if (!self->hidden)
            end_reference(self);
        self->closer = '\0';
        return;
    }
    if (self->closer == '>' &&
        (self->quote ? c == self->quote : (c == '"' || c == '\'') && self->markup[0] != '!'))
        self->quote = (char)(self->quote ? '\0' : c);
    if (self->len + 1 < sizeof self->markup)
        self->markup[self->len++] = c;
    self->last = c;
}

static bool write_office(struct sink *sink, str block)
{
    struct office_stage *self = (struct office_stage *)sink;
    for (size_t i = 0; i < block.len; i++) {
        const char c = block.data[i];
        if (self->closer) {
            take_markup(self, c);
        } else if (c == '<' || c == '&') {
            self->closer = c == '<' ? '>' : ';';
            self->len = 0;
            self->last = self->markup[0] = '\0';
        } else if (!self->hidden) {
            stage_put(&self->stage, c);
        }
    }
    return !self->stage.stopped;
}

struct sink *office_stage_init(struct office_stage *self, struct sink *next)
{
    *self = (struct office_stage){.len = 0};
    return stage_init(&self->stage, write_office, NULL, next);
}
