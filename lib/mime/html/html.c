#include "mime/html/html.h"

#include "base/utf8.h"
#include "base/vector.h"
#include "mime/html/skim.h"
#include "mime/html/tags.h"

static str held_text(const struct html_stage *self)
{
    return (str){self->held, self->held_len};
}

static void resume_content(struct html_stage *self)
{
    self->state = self->content >= HTML_STYLE ? HTML_HIDDEN : HTML_TEXT;
    self->count = 0;
}

/*
 * Each state's function gets at least one byte, takes as many as belong to it, and returns where
 * the next state goes on.
 */
static const char *in_text(struct html_stage *self, const char *at, const char *end)
{
    if (self->content == HTML_MARKUP &&
        (at += html_skim(&self->text, (str){at, (size_t)(end - at)})) == end)
        return at;
    if (*at != '<' && *at != '&') {
        uint32_t code;
        at += utf8_decode((str){at, (size_t)(end - at)}, &code);
        html_show(&self->text, code > UNICODE_MAX ? UNICODE_REPLACEMENT : code);
        return at;
    }
    self->held_len = 0;
    self->name = 0;
    self->is_end_tag = self->closes_itself = false;
    if (self->content == HTML_LITERAL_TO_END || (self->content == HTML_LITERAL && *at == '&'))
        html_show(&self->text, (unsigned char)*at);
    else
        self->state = *at == '&'                     ? HTML_ENTITY
                      : self->content == HTML_MARKUP ? HTML_TAG_OPEN
                                                     : HTML_RAW_TAG;
    return at + 1;
}

static const char *in_entity(struct html_stage *self, const char *at, const char *end)
{
    if (*at == '#' && !self->held_len) {
        self->state = HTML_NUMBER;
        self->count = 0;
        return at + 1;
    }
    for (; at < end && is_alnum(*at) && self->held_len < sizeof self->held; at++)
        self->held[self->held_len++] = *at;
    if (at == end)
        return at;
    const struct entity_match match = entity_named(held_text(self), *at == ';');
    html_show(&self->text, match.len ? match.first : '&');
    if (match.second)
        html_show(&self->text, match.second);
    html_show_all(&self->text, str_skip(held_text(self), match.len));
    self->state = HTML_TEXT;
    return at + (*at == ';' && match.len && match.len == self->held_len);
}

/* `held` has the "x" of a hexadecimal number, and `name` counts the digits. */
static const char *in_number(struct html_stage *self, const char *at, const char *end)
{
    if (!self->name && !self->held_len && to_lower(*at) == 'x')
        self->held[self->held_len++] = *at++;
    const int base = self->held_len ? 16 : 10;
    for (int digit; at < end && (digit = hex_value(*at)) >= 0 && digit < base; at++, self->name++)
        if (self->count <= UNICODE_MAX)
            self->count = self->count * (uint32_t)base + (uint32_t)digit;
    if (at == end)
        return at;
    self->state = HTML_TEXT;
    if (self->name) {
        html_show(&self->text, entity_numbered(self->count));
        return at + (*at == ';');
    }
    html_show_all(&self->text, STR("&#"));
    html_show_all(&self->text, held_text(self));
    return at;
}

static const char *in_tag_open(struct html_stage *self, const char *at, const char *end)
{
    if (*at == '/' && !self->is_end_tag) {
        self->is_end_tag = true;
        if (++at == end)
            return at;
    }
    if (is_alpha(*at)) {
        self->state = HTML_TAG_NAME;
    } else if (*at == '?' || self->is_end_tag) {
        self->state = HTML_BOGUS_COMMENT;
    } else if (*at == '!') {
        self->state = HTML_DECLARATION;
        return at + 1;
    } else {
        html_show(&self->text, '<');
        self->state = HTML_TEXT;
    }
    return at;
}

static const char *in_tag_name(struct html_stage *self, const char *at, const char *end)
{
    uint64_t name = self->name;
    for (; at < end && *at != '>' && *at != '/' && !is_html_space(*at); at++)
        name = html_name_add(name, *at);
    self->name = name;
    if (at < end)
        self->state = HTML_BEFORE_NAME;
    return at;
}

static void finish_tag(struct html_stage *self)
{
    const struct html_tag tag = html_tag_named(self->name);
    html_request_gap(&self->text, tag.gap);
    self->content =
        self->is_end_tag || (self->is_xml && self->closes_itself) ? HTML_MARKUP : tag.content;
    self->element = self->name;
    self->escapes = 0;
    resume_content(self);
}

static const char *before_name(struct html_stage *self, const char *at, const char *end)
{
    for (; at < end && (*at == '/' || is_html_space(*at)); at++)
        self->closes_itself = *at == '/';
    if (at == end)
        return at;
    if (*at == '>') {
        finish_tag(self);
    } else {
        self->closes_itself = false;
        self->state = HTML_NAME;
    }
    return at + 1;
}

static const char *in_name(struct html_stage *self, const char *at, const char *end)
{
    at = find_first_of(at, end, STR("=>/"));
    if (at == end)
        return at;
    self->state = *at == '=' ? HTML_BEFORE_VALUE : HTML_BEFORE_NAME;
    return at + (*at == '=');
}

static const char *before_value(struct html_stage *self, const char *at)
{
    if (*at == '"' || *at == '\'') {
        self->quote = *at;
        self->state = HTML_QUOTED_VALUE;
    } else if (!is_html_space(*at)) {
        self->state = HTML_BARE_VALUE;
        return at;
    }
    return at + 1;
}

static const char *in_quoted_value(struct html_stage *self, const char *at, const char *end)
{
    at = find_first_of(at, end, (str){&self->quote, 1});
    if (at == end)
        return at;
    self->state = HTML_BEFORE_NAME;
    return at + 1;
}

static const char *in_bare_value(struct html_stage *self, const char *at, const char *end)
{
    while (at < end && *at != '>' && !is_html_space(*at))
        at++;
    if (at < end)
        self->state = HTML_BEFORE_NAME;
    return at;
}

static const char *in_declaration(struct html_stage *self, const char *at, const char *end)
{
    (void)end;
    self->held[self->held_len++] = *at;
    const str held = held_text(self),
              opener = held.data[0] == '[' && self->is_xml ? STR("[CDATA[") : STR("--");
    if (!str_equal(held, str_head(opener, held.len))) {
        self->state = HTML_BOGUS_COMMENT;
        return at;
    }
    if (held.len == opener.len)
        self->state = held.len == 2 ? HTML_COMMENT : HTML_CDATA;
    self->count = self->state == HTML_COMMENT ? 2 : 0; /* so "<!-->" is a whole comment */
    return at + 1;
}

static const char *in_bogus_comment(struct html_stage *self, const char *at, const char *end)
{
    at = find_first_of(at, end, STR(">"));
    if (at == end)
        return at;
    self->state = HTML_TEXT;
    return at + 1;
}

/*
 * A comment ends at "-->" or "--!>". `count` is the dashes just seen, and `name` is 1 just after
 * "--!". `held_len` counts up to four, to tell the dashes of the opening "<!--" from later ones.
 */
static const char *in_comment(struct html_stage *self, const char *at, const char *end)
{
    if (!self->count && !self->name && (at = find_first_of(at, end, STR("-"))) == end)
        return at;
    if (*at == '>' && (self->count >= 2 || self->name))
        self->state = HTML_TEXT;
    self->name = *at == '!' && self->count >= 2 && self->held_len == 4;
    self->count = *at == '-' ? (uint32_t)min_size(self->count + 1, 2) : 0;
    self->held_len = min_size(self->held_len + 1, 4);
    return at + 1;
}

static const char *in_cdata(struct html_stage *self, const char *at, const char *end)
{
    uint32_t code;
    const size_t len = utf8_decode((str){at, (size_t)(end - at)}, &code);
    if (code == '>' && self->count == 2) {
        self->state = HTML_TEXT;
    } else if (code == ']' && self->count < 2) {
        self->count++;
    } else {
        for (; code != ']' && self->count; self->count--)
            html_show(&self->text, ']');
        html_show(&self->text, code > UNICODE_MAX ? UNICODE_REPLACEMENT : code);
    }
    return at + len;
}

static const char *in_hidden(struct html_stage *self, const char *at, const char *end)
{
    if (!self->escapes && (at = find_first_of(at, end, STR("<"))) == end)
        return at;
    if (*at == '>' && self->count >= 2)
        self->escapes = 0;
    self->count = *at == '-' ? (uint32_t)min_size(self->count + 1, 2) : 0;
    if (*at == '<') {
        self->state = HTML_RAW_TAG;
        self->held_len = 0;
        self->name = 0;
    }
    return at + 1;
}

/*
 * Handles a "<" inside an element such as script or title, where only that element's end tag is a
 * tag. In a script, "<!--" followed by "<script" makes the next end tag not count.
 */
static const char *in_raw_tag(struct html_stage *self, const char *at, const char *end)
{
    (void)end;
    const bool is_script = self->content == HTML_SCRIPT,
               is_end_tag = self->held_len && self->held[0] == '/';
    const bool opens_comment =
        is_script && !self->escapes && !self->name && !is_end_tag && *at == "!--"[self->held_len];
    const bool extends_name =
        is_alpha(*at) && self->name != UINT64_MAX && !str_starts(held_text(self), "!");
    if (opens_comment || extends_name || (*at == '/' && !self->held_len)) {
        self->held[self->held_len++] = *at;
        self->name = extends_name ? html_name_add(self->name, *at) : 0;
        if (opens_comment && self->held_len == 3) {
            self->state = HTML_HIDDEN;
            self->escapes = 1;
            self->count = 2;
        }
        return at + 1;
    }
    const bool is_own =
        self->name == self->element && (*at == '>' || *at == '/' || is_html_space(*at));
    resume_content(self);
    if (is_own && is_end_tag && self->escapes < 2) {
        self->is_end_tag = true;
        self->state = HTML_BEFORE_NAME;
    } else if (is_own && self->escapes) {
        self->escapes = is_end_tag ? 1 : 2;
    } else if (self->state == HTML_TEXT) {
        html_show(&self->text, '<');
        html_show_all(&self->text, held_text(self));
    }
    return at;
}

/* A tag's states follow each other in this order, so the loop runs about once per attribute. */
static const char *in_tag(struct html_stage *self, const char *at, const char *end)
{
    if (self->state == HTML_TAG_OPEN)
        at = in_tag_open(self, at, end);
    if (self->state == HTML_TAG_NAME && at < end)
        at = in_tag_name(self, at, end);
    while (at < end && self->state >= HTML_BEFORE_NAME && self->state <= HTML_BARE_VALUE) {
        if (self->state == HTML_BEFORE_NAME)
            at = before_name(self, at, end);
        if (self->state == HTML_NAME && at < end)
            at = in_name(self, at, end);
        if (self->state == HTML_BEFORE_VALUE && at < end)
            at = before_value(self, at);
        if (self->state == HTML_QUOTED_VALUE && at < end)
            at = in_quoted_value(self, at, end);
        else if (self->state == HTML_BARE_VALUE && at < end)
            at = in_bare_value(self, at, end);
    }
    return at;
}

static bool write_html(struct sink *sink, str block)
{
    static const char *(*const others[])(struct html_stage *, const char *, const char *) = {
        [HTML_ENTITY] = in_entity,           [HTML_NUMBER] = in_number,
        [HTML_DECLARATION] = in_declaration, [HTML_BOGUS_COMMENT] = in_bogus_comment,
        [HTML_COMMENT] = in_comment,         [HTML_CDATA] = in_cdata,
        [HTML_HIDDEN] = in_hidden,           [HTML_RAW_TAG] = in_raw_tag,
    };
    struct html_stage *self = (struct html_stage *)sink;
    for (const char *at = block.data, *end = at + block.len; at < end;) {
        if (self->state == HTML_TEXT)
            at = in_text(self, at, end);
        if (at < end && self->state != HTML_TEXT)
            at = self->state >= HTML_TAG_OPEN && self->state <= HTML_BARE_VALUE
                     ? in_tag(self, at, end)
                     : others[self->state](self, at, end);
    }
    return !self->text.stage.stopped;
}

/* Feeding a NUL flushes an unfinished character reference or "<", and adds no text itself. */
static void close_html(struct sink *sink)
{
    struct html_stage *self = (struct html_stage *)sink;
    if (self->state == HTML_TAG_OPEN && self->is_end_tag)
        html_show_all(&self->text, STR("</"));
    write_html(sink, (str){"", 1});
    stage_close(sink);
}

struct sink *html_stage_init(struct html_stage *self, bool is_xml, bool keeps_unshown,
                             struct sink *next)
{
    self->text.keeps_unshown = keeps_unshown;
    self->text.has_started = false;
    self->text.gap = HTML_NO_GAP;
    self->text.previous = ' ';
    self->is_xml = is_xml;
    self->content = HTML_MARKUP;
    resume_content(self);
    return stage_init(&self->text.stage, write_html, close_html, next);
}
