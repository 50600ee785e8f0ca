#include "sieve/run/entities.h"

#include "mail/outgoing/entity_field.h"
#include "sieve/reference.h"
#include "sieve/run/variables.h"

#include <string.h>

/* The text so far, and where in the entity's syntax it ends. */
struct expansion {
    struct buf text;
    str source; /* as the script has it */
    size_t line, field,
        value; /* where the last line, field and parameter value start; 0 if no value */
    bool is_in_body, is_quoted, is_escaped;
    bool has_added_quote; /* around a value that the script has not quoted */
    bool has_parts, encloses_message;
};

static str text_from(const struct expansion *self, size_t start)
{
    return str_skip(buf_str(&self->text), start);
}

static str field_name_of(const struct expansion *self)
{
    return self->is_in_body ? STR("") : header_line_name(text_from(self, self->field));
}

static void end_line(struct expansion *self)
{
    const str line = str_chomp(text_from(self, self->line));
    if (self->is_in_body) {
        self->is_in_body = !self->has_parts || !str_starts(line, "--") || str_ends(line, "--") ||
                           str_trim_end(line).len == 2;
    } else if (!line.len) {
        self->is_in_body = !self->encloses_message;
        self->encloses_message = false;
    } else if (str_is(field_name_of(self), "Content-Type")) {
        self->has_parts |= str_search_nocase(line, "multipart/") < line.len;
        self->encloses_message |= str_search_nocase(line, "message/rfc822") < line.len;
    } else {
        self->is_in_body = !self->field && !field_name_of(self).len;
    }
    self->line = self->text.len;
}

static void close_added_quote(struct expansion *self)
{
    if (self->has_added_quote)
        buf_add_char(&self->text, '"');
    self->has_added_quote = false;
}

static void add_script_char(struct expansion *self, char c)
{
    if (self->text.len == self->line && !is_blank(c)) {
        self->field = self->line;
        self->is_quoted = self->is_escaped = false;
        self->value = 0;
    }
    if (!self->is_quoted && (is_space(c) || c == ';' || c == '"')) {
        close_added_quote(self);
        self->value = 0;
    }
    buf_add_char(&self->text, c);
    if (c == '=' && !self->is_quoted && !self->value)
        self->value = self->text.len;
    self->is_quoted ^= c == '"' && !self->is_escaped;
    self->is_escaped = self->is_quoted && c == '\\' && !self->is_escaped;
    if (c == '\n')
        end_line(self);
}

static void add_script_text(struct expansion *self, str text)
{
    for (size_t i = 0; i < text.len; i++)
        add_script_char(self, text.data[i]);
}

static void open_added_quote(struct expansion *self)
{
    const size_t len = self->text.len - self->value;
    buf_add_char(&self->text, '"');
    memmove(self->text.data + self->value + 1, self->text.data + self->value, len);
    self->text.data[self->value] = '"';
    self->has_added_quote = true;
}

static bool is_token_char(char c)
{
    return is_alnum(c) || is_one_of(c, "+-._");
}

/*
 * Adds text from the message to a field. Outside a quoted value, what could start a parameter or a
 * comment becomes "_". Inside one, a backslash keeps "=?" from starting an encoded word.
 */
static void add_to_field(struct expansion *self, str text, bool has_parameters)
{
    if (has_parameters && self->value && !self->is_quoted && !self->has_added_quote &&
        !(text.len && str_all(text, is_token_char)))
        open_added_quote(self);
    const bool is_quoted = has_parameters && (self->is_quoted || self->has_added_quote);
    if (self->is_escaped && text.len)
        buf_add_char(&self->text, '\\');
    self->is_escaped &= !text.len;
    for (size_t i = 0; i < text.len; i++) {
        char c = text.data[i];
        if (c == '\r' && str_at(text, i + 1) == '\n')
            continue;
        if (c == '\r' || c == '\n')
            c = ' ';
        if (has_parameters && !is_quoted && is_one_of(c, ";\"()\\"))
            c = '_';
        if (is_quoted && (c == '"' || c == '\\' || (c == '?' && i && text.data[i - 1] == '=')))
            buf_add_char(&self->text, '\\');
        buf_add_char(&self->text, c);
    }
}

/*
 * Adds text from the message to a body. A line that starts with "--" and also occurs in the
 * script's text may be a boundary, and gets a space in front.
 */
static void add_to_body(struct expansion *self, str text)
{
    while (text.len) {
        const str line = str_cut_line(&text), trimmed = str_trim_end(line);
        if (self->has_parts && self->text.len == self->line && trimmed.len > 2 &&
            str_starts(trimmed, "--") && str_search(self->source, trimmed) < self->source.len)
            buf_add_char(&self->text, ' ');
        buf_add(&self->text, line);
        if (str_ends(line, "\n"))
            self->line = self->text.len;
    }
}

/* A variable that supplies field names, or the script's own line ends, is part of the structure. */
static void add_variable(struct run *run, struct expansion *self, struct value value)
{
    const str own = str_head(value.text, value.trusted), rest = str_skip(value.text, own.len);
    const bool is_structure =
        str_has(own, "\n") || (!self->is_in_body && self->text.len == self->line);
    add_script_text(self, is_structure ? value.text : own);
    if (is_structure || value.trusted == WHOLLY_TRUSTED)
        return;
    if (self->is_in_body)
        add_to_body(self, rest);
    else if (field_has_parameters(field_name_of(self)))
        add_to_field(self, rest, true);
    else if (field_name_of(self).len)
        add_to_field(self, run_as_field_value(run, rest, value.origin), false);
    else
        add_script_text(self, rest);
}

struct value run_entity(struct run *run, const struct argument *argument)
{
    struct value whole = run_value(run, argument);
    if (whole.trusted == WHOLLY_TRUSTED || run_failed(run))
        return whole;
    struct expansion expansion = {.source = argument->string};
    str rest = argument->string;
    for (struct reference reference; reference_next(&rest, &reference);) {
        const char *start = reference.before.data + reference.before.len;
        add_script_text(&expansion, reference.before);
        add_variable(run, &expansion,
                     variables_expand(run, (str){start, (size_t)(rest.data - start)}));
    }
    add_script_text(&expansion, rest);
    close_added_quote(&expansion);
    whole.text = buf_finish(&expansion.text, &run->scratch);
    whole.origin |= FROM_MESSAGE;
    return whole;
}
