#include "mime/html.h"

#include "base/utf8.h"

enum { NO_BREAK_SPACE = 0xa0 };

static str name_of(const struct html_stage *self)
{
    return (str){self->name, self->name_len};
}

static void owe_gap(struct html_stage *self, enum html_gap gap)
{
    if (self->started && gap > self->gap)
        self->gap = gap;
}

static void show(struct html_stage *self, char c)
{
    if (is_space(c)) {
        owe_gap(self, HTML_SPACE);
        return;
    }
    if (self->gap)
        stage_add(&self->stage, self->gap == HTML_SPACE ? STR(" ") : STR("\r\n"));
    self->gap = HTML_NO_GAP;
    self->started = true;
    stage_put(&self->stage, c);
}

static void show_all(struct html_stage *self, str text)
{
    for (size_t i = 0; i < text.len; i++)
        show(self, text.data[i]);
}

static void enter(struct html_stage *self, enum html_state state)
{
    self->state = state;
    self->progress = 0;
}

/* Each state's function returns whether it used the byte; if not, the next state sees it. */
static bool in_text(struct html_stage *self, char c)
{
    if (c == '<' || c == '&') {
        self->name_len = 0;
        self->closing = false;
        enter(self, c == '<' ? HTML_TAG_OPEN : HTML_ENTITY);
    } else {
        show(self, c);
    }
    return true;
}

static bool in_entity(struct html_stage *self, char c)
{
    if ((is_alnum(c) || (c == '#' && !self->name_len)) && self->name_len < sizeof self->name) {
        self->name[self->name_len++] = c;
        return true;
    }
    enter(self, HTML_TEXT);
    const uint32_t code = html_entity(name_of(self));
    /* Browsers forgive a missing semicolon after numbers and Latin-1 names only. */
    if (!code || (c != ';' && code > 0xff && self->name[0] != '#')) {
        show(self, '&');
        show_all(self, name_of(self));
        return false;
    }
    char bytes[UTF8_MAX_BYTES];
    show_all(self, (str){bytes, utf8_encode(code == NO_BREAK_SPACE ? ' ' : code, bytes)});
    return c == ';';
}

static bool in_tag_open(struct html_stage *self, char c)
{
    if (is_alpha(c)) {
        enter(self, HTML_TAG_NAME);
        return false;
    }
    if (c == '/' && !self->closing) {
        self->closing = true;
        return true;
    }
    if (c == '!' || c == '?' || self->closing) {
        enter(self, HTML_DECLARATION);
        return c == '!';
    }
    show(self, '<');
    enter(self, HTML_TEXT);
    return false;
}

static bool in_tag_name(struct html_stage *self, char c)
{
    if (is_space(c) || c == '/' || c == '>') {
        enter(self, HTML_ATTRIBUTES);
        return false;
    }
    if (self->name_len < sizeof self->name)
        self->name[self->name_len++] = to_lower(c);
    return true;
}

static bool in_attributes(struct html_stage *self, char c)
{
    if (c == '=')
        enter(self, HTML_BEFORE_VALUE);
    if (c != '>')
        return true;
    const str name = name_of(self);
    if (str_in(name, "td th"))
        owe_gap(self, HTML_SPACE);
    else if (str_in(name, "br p div tr li table h1 h2 h3 h4 h5 h6 hr ul ol dl dt dd pre title "
                          "blockquote center section article header footer address option"))
        owe_gap(self, HTML_LINE_BREAK);
    enter(self, !self->closing && str_in(name, "script style") ? HTML_HIDDEN : HTML_TEXT);
    return true;
}

static bool before_value(struct html_stage *self, char c)
{
    if (is_space(c))
        return true;
    self->quote = c;
    enter(self, c == '"' || c == '\'' ? HTML_QUOTED_VALUE : HTML_ATTRIBUTES);
    return self->state == HTML_QUOTED_VALUE;
}

static bool in_quoted_value(struct html_stage *self, char c)
{
    if (c == self->quote)
        enter(self, HTML_ATTRIBUTES);
    return true;
}

/* Two dashes at the very start make it a comment. */
static bool in_declaration(struct html_stage *self, char c)
{
    self->progress += c == '-' ? 1 : 3;
    if (self->progress == 2)
        self->state = HTML_COMMENT;
    else if (c == '>')
        enter(self, HTML_TEXT);
    return true;
}

static bool in_comment(struct html_stage *self, char c)
{
    if (c == '>' && self->progress >= 2)
        enter(self, HTML_TEXT);
    self->progress = c == '-' ? self->progress + 1 : 0;
    return true;
}

static bool in_hidden(struct html_stage *self, char c)
{
    const char awaited =
        (char)(self->progress < 2 ? "</"[self->progress] : self->name[self->progress - 2]);
    self->progress = to_lower(c) == awaited ? self->progress + 1 : c == '<';
    if (self->progress == self->name_len + 2) {
        self->closing = true;
        enter(self, HTML_ATTRIBUTES);
    }
    return true;
}

static bool (*const states[])(struct html_stage *, char) = {
    [HTML_TEXT] = in_text,
    [HTML_ENTITY] = in_entity,
    [HTML_TAG_OPEN] = in_tag_open,
    [HTML_TAG_NAME] = in_tag_name,
    [HTML_ATTRIBUTES] = in_attributes,
    [HTML_BEFORE_VALUE] = before_value,
    [HTML_QUOTED_VALUE] = in_quoted_value,
    [HTML_DECLARATION] = in_declaration,
    [HTML_COMMENT] = in_comment,
    [HTML_HIDDEN] = in_hidden,
};

static bool write_html(struct sink *sink, str block)
{
    struct html_stage *self = (struct html_stage *)sink;
    for (size_t at = 0; at < block.len;)
        at += states[self->state](self, block.data[at]);
    return !self->stage.stopped;
}

static void close_html(struct sink *sink)
{
    struct html_stage *self = (struct html_stage *)sink;
    if (self->state == HTML_ENTITY || self->state == HTML_TAG_OPEN)
        states[self->state](self, ' ');
    stage_close(sink);
}

struct sink *html_stage_init(struct html_stage *self, struct sink *next)
{
    self->gap = HTML_NO_GAP;
    self->started = false;
    enter(self, HTML_TEXT);
    return stage_init(&self->stage, write_html, close_html, next);
}
