#include "mime/documents/xml.h"

#include "base/utf8.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_REFERENCE = 16 };

unsigned xml_role_of(const struct xml_role *table, str name)
{
    for (const char first = str_at(name, 0); table->role; table++)
        if (table->name[0] == first && strncmp(table->name, name.data, name.len) == 0 &&
            strlen(table->name) == name.len)
            break;
    return table->role;
}

static void word_add(struct xml_word *word, char c)
{
    if (word->len < sizeof word->bytes)
        word->bytes[word->len++] = c;
}

void xml_word_add(struct xml_word *word, str text)
{
    for (size_t i = 0; i < text.len && word->len < sizeof word->bytes; i++)
        word->bytes[word->len++] = text.data[i];
}

static struct xml_name split_name(const struct xml_word *word)
{
    const str text = xml_word_text(word), local = str_after_last(text, ':');
    return (struct xml_name){str_head(text, text.len - local.len), local};
}

static unsigned current_role(const struct xml_reader *self)
{
    return self->depth && self->depth <= XML_DEEPEST ? self->roles[self->depth - 1] : 0;
}

static void open_element(struct xml_reader *self)
{
    if (self->depth < XML_DEEPEST)
        self->roles[self->depth] = (uint8_t)self->handler->open(self->handler, current_role(self),
                                                                split_name(&self->name));
    self->depth++;
}

static void close_element(struct xml_reader *self)
{
    if (current_role(self) && self->handler->close)
        self->handler->close(self->handler, current_role(self));
    self->depth -= self->depth > 0;
}

static void give_text(struct xml_reader *self, str text)
{
    if (self->quote)
        xml_word_add(&self->value, text);
    else if (text.len && self->handler->text)
        self->handler->text(self->handler, current_role(self), text);
}

/* The character of a reference such as "amp" or "#38", or 0. */
static uint32_t referred_code(struct xml_word *word)
{
    static const struct xml_role named[] = {{"amp", '&'},  {"lt", '<'},    {"gt", '>'},
                                            {"quot", '"'}, {"apos", '\''}, {0}};
    if (!str_starts(xml_word_text(word), "#"))
        return xml_role_of(named, xml_word_text(word));
    const bool is_hex = str_starts(xml_word_text(word), "#x");
    word_add(word, '\0');
    const unsigned long code = strtoul(word->bytes + 1 + is_hex, NULL, is_hex ? 16 : 10);
    word->len--;
    return unicode_is_scalar(code) ? (uint32_t)code : UNICODE_REPLACEMENT;
}

/* The functions for each state take the rest of a block, and return how many bytes they used. */

static size_t take_reference(struct xml_reader *self, str rest)
{
    const char c = rest.data[0];
    if ((is_alnum(c) || c == '#') && self->reference.len < LONGEST_REFERENCE) {
        word_add(&self->reference, c);
        return 1;
    }
    char bytes[UTF8_MAX_BYTES];
    const uint32_t code = c == ';' ? referred_code(&self->reference) : 0;
    give_text(self, code ? (str){bytes, utf8_encode(code, bytes)} : STR("&"));
    if (!code)
        give_text(self, xml_word_text(&self->reference));
    self->state = self->quote ? XML_VALUE : XML_TEXT;
    return code != 0;
}

/* For the text between tags, and for an attribute's value. */
static size_t take_text(struct xml_reader *self, str rest)
{
    const char end = (char)(self->quote ? self->quote : '<');
    size_t len = 0;
    while (len < rest.len && rest.data[len] != end && rest.data[len] != '&')
        len++;
    give_text(self, str_head(rest, len));
    if (len == rest.len)
        return len;
    if (rest.data[len] == '&') {
        self->reference.len = 0;
        self->state = XML_REFERENCE;
        return len + 1;
    }
    if (self->quote && current_role(self) && self->handler->attribute)
        self->handler->attribute(self->handler, current_role(self), split_name(&self->name).local,
                                 xml_word_text(&self->value));
    self->state = self->quote ? XML_IN_TAG : XML_TAG_NAME;
    self->quote = '\0';
    self->name.len = 0;
    return len + 1;
}

static void begin_section(struct xml_reader *self, char end)
{
    self->state = XML_SECTION;
    self->section_end = end;
    self->ends = 0;
}

static size_t take_tag_name(struct xml_reader *self, str rest)
{
    if (!self->name.len && is_one_of(rest.data[0], "/?!")) {
        if (rest.data[0] == '/')
            close_element(self);
        begin_section(self, rest.data[0] == '?' ? '?' : '\0');
        self->state = rest.data[0] == '!' ? XML_DECLARATION : XML_SECTION;
        return 1;
    }
    size_t len = 0;
    for (char c; len < rest.len && !is_space(c = rest.data[len]) && c != '>' && c != '/'; len++)
        word_add(&self->name, c);
    if (len < rest.len) {
        open_element(self);
        self->state = XML_IN_TAG;
        self->name.len = 0;
        self->is_empty = false;
    }
    return len;
}

static size_t take_in_tag(struct xml_reader *self, str rest)
{
    for (size_t i = 0; i < rest.len; i++) {
        const char c = rest.data[i];
        if (c == '>' && self->is_empty)
            close_element(self);
        self->is_empty = c == '/';
        if (c == '>' || c == '"' || c == '\'') {
            self->state = c == '>' ? XML_TEXT : XML_VALUE;
            self->quote = (char)(c == '>' ? '\0' : c);
            self->value.len = 0;
            return i + 1;
        }
        if (!is_space(c) && c != '=')
            word_add(&self->name, c);
    }
    return rest.len;
}

/* After "<!". The markup inside a DOCTYPE's brackets is read as further declarations. */
static size_t take_declaration(struct xml_reader *self, str rest)
{
    word_add(&self->name, rest.data[0]);
    const str start = xml_word_text(&self->name);
    if (str_equal(start, STR("--")) || str_equal(start, STR("[CDATA[")))
        begin_section(self, start.len == 2 ? '-' : ']');
    else if (rest.data[0] == '>')
        self->state = XML_TEXT;
    return 1;
}

/* Skips to the end of an end tag, comment or instruction, or gives the text of a CDATA section. */
static size_t take_section(struct xml_reader *self, str rest)
{
    const char c = rest.data[0], end = self->section_end;
    const size_t needed = !end ? 0 : end == '?' ? 1 : 2;
    if (c == '>' && self->ends == needed) {
        self->state = XML_TEXT;
        return 1;
    }
    if (c == end && self->ends < needed) {
        self->ends++;
        return 1;
    }
    const size_t len = c == end ? 1 : 1 + str_find(str_skip(rest, 1), (char)(end ? end : '>'));
    if (end == ']') {
        give_text(self, str_head(STR("]]"), c == end ? 0 : self->ends));
        give_text(self, str_head(rest, len));
    }
    self->ends = c == end ? self->ends : 0;
    return len;
}

static bool write_xml(struct sink *sink, str block)
{
    static size_t (*const takers[])(struct xml_reader *, str) = {
        [XML_TEXT] = take_text,           [XML_VALUE] = take_text,
        [XML_REFERENCE] = take_reference, [XML_TAG_NAME] = take_tag_name,
        [XML_IN_TAG] = take_in_tag,       [XML_DECLARATION] = take_declaration,
        [XML_SECTION] = take_section};
    struct xml_reader *self = (struct xml_reader *)sink;
    while (block.len && !*self->is_done)
        block = str_skip(block, takers[self->state](self, block));
    return !*self->is_done;
}

/* The elements that a damaged document leaves open are closed, so that handlers end in order. */
static void close_xml(struct sink *sink)
{
    struct xml_reader *self = (struct xml_reader *)sink;
    self->depth = min_size(self->depth, XML_DEEPEST);
    while (self->depth)
        close_element(self);
}

struct sink *xml_reader_init(struct xml_reader *self, struct xml_handler *handler,
                             const bool *is_done)
{
    *self = (struct xml_reader){{write_xml, close_xml}, .handler = handler, .is_done = is_done};
    return &self->sink;
}
