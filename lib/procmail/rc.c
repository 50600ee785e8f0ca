#include "procmail/rc.h"

#include "base/buf.h"
#include "base/limits.h"

enum { DEEPEST_BLOCK = 1000, MOST_COUNTED_CONDITIONS = 1000 };

struct reader {
    const char *file;
    str rest;
    unsigned line;
    struct arena *arena;
    struct item **link; /* where the next item goes */
};

static str take(struct reader *reader, size_t count)
{
    const str taken = str_head(reader->rest, count);
    for (size_t i = 0; i < taken.len; i++)
        reader->line += taken.data[i] == '\n';
    reader->rest = str_skip(reader->rest, count);
    return taken;
}

static void skip_blanks(struct reader *reader)
{
    take(reader, str_span(reader->rest, is_blank));
}

static str take_line(struct reader *reader)
{
    const str line = str_cut_line(&reader->rest);
    reader->line += line.len && line.data[line.len - 1] == '\n';
    return str_chomp(line);
}

static struct item *add_item(struct reader *reader, enum item_kind kind, unsigned line, str text)
{
    struct item *item = *reader->link = NEW(reader->arena, struct item);
    *item = (struct item){.kind = kind, .file = reader->file, .line = line, .text = text};
    reader->link = &item->next;
    return item;
}

static void read_comment(struct reader *reader)
{
    const unsigned line = reader->line;
    add_item(reader, ITEM_COMMENT, line, str_trim_end(take_line(reader)));
}

static bool is_continued(str line)
{
    size_t backslashes = 0;
    while (backslashes < line.len && line.data[line.len - 1 - backslashes] == '\\')
        backslashes++;
    return backslashes % 2;
}

/* In an action, a blank after a backslash stays. */
static str trimmed(str line, bool is_pattern)
{
    str text = str_trim(line);
    text.len += !is_pattern && is_continued(text) && text.data + text.len < line.data + line.len;
    return text;
}

/* A pattern loses the next line's indentation. In a command, a lone backslash is a line end. */
static str take_continued_line(struct reader *reader, bool is_pattern)
{
    struct buf text = {0};
    for (bool goes_on = true; goes_on;) {
        const str line = take_line(reader);
        goes_on = is_continued(line) && reader->rest.len;
        if (!goes_on && !text.data)
            return trimmed(line, is_pattern);
        buf_add(&text, goes_on && line.len == 1 && !is_pattern
                           ? STR("\n")
                           : str_head(line, line.len - goes_on));
        if (goes_on && is_pattern)
            skip_blanks(reader);
    }
    return trimmed(buf_finish(&text, reader->arena), is_pattern);
}

/* The length of one word as sh would read it, or SIZE_MAX if a quote stays open. */
static size_t word_length(str text)
{
    char open[LIMIT_NESTING]; /* the closing characters that are awaited */
    size_t depth = 0, at = 0;
    for (; at < text.len && (depth || !is_space(text.data[at])); at++) {
        const char c = text.data[at], awaited = (char)(depth ? open[depth - 1] : '\0');
        const bool opens_brace = c == '{' && at && text.data[at - 1] == '$';
        if (c == '\\' && awaited != '\'')
            at++;
        else if (depth && c == awaited)
            depth--;
        else if (is_one_of(awaited, "'`") ||
                 !(opens_brace || is_one_of(c, awaited == '"' ? "`" : "\"'`")))
            continue;
        else if (depth == COUNT_OF(open))
            return SIZE_MAX;
        else
            open[depth++] = (char)(opens_brace ? '}' : c);
    }
    return depth ? SIZE_MAX : at;
}

static void skip_line(struct reader *reader)
{
    const unsigned line = reader->line;
    add_item(reader, ITEM_SKIPPED, line, take_line(reader));
}

static void read_assignment(struct reader *reader)
{
    const unsigned line = reader->line;
    const str name = str_head(reader->rest, name_length(reader->rest)),
              after = str_skip(reader->rest, name.len);
    const size_t blanks = str_span(after, is_blank);
    str value = STR_NONE;
    if (str_at(after, blanks) == '=') {
        take(reader, name.len + blanks + 1);
        skip_blanks(reader);
        const size_t len = str_starts(reader->rest, "#") ? 0 : word_length(reader->rest);
        if (len == SIZE_MAX)
            add_item(reader, ITEM_MISREAD, line,
                     STR("a quote is not closed, so the value runs to the end of the file"));
        value = take(reader, len);
    } else if (!after.len || is_space(after.data[0])) {
        take(reader, name.len);
    } else {
        skip_line(reader);
        return;
    }
    add_item(reader, ITEM_ASSIGNMENT, line, value)->name = name;
}

/* Returns how many conditions follow without a "*", as in the oldest rc files. */
static uint64_t read_head(struct reader *reader, struct item *recipe)
{
    str line = str_trim(str_skip(take_continued_line(reader, false), 1));
    uint64_t count = 0;
    const bool has_count = str_cut_number(&line, &count);
    size_t len = 0;
    while (len < line.len && (line.data[len] != '#' || (len && line.data[len - 1] == '$')))
        len++;
    if (len < line.len)
        add_item(reader, ITEM_COMMENT, recipe->line, str_skip(line, len));
    recipe->head = str_trim(str_head(line, len));
    if (has_count)
        return count < MOST_COUNTED_CONDITIONS ? count : MOST_COUNTED_CONDITIONS;
    const str flags = recipe_head_read(recipe->head).flags;
    return !str_has(flags, "A") && !str_has(flags, "a") && !str_has(flags, "E") &&
           !str_has(flags, "e");
}

/* Comments between the lines of a recipe come out before it. */
static void skip_to_next_line_of_recipe(struct reader *reader)
{
    for (;;) {
        take(reader, str_span(reader->rest, is_space));
        if (!str_starts(reader->rest, "#"))
            return;
        read_comment(reader);
    }
}

static void read_conditions(struct reader *reader, struct condition **link, uint64_t counted)
{
    for (skip_to_next_line_of_recipe(reader);
         str_at(reader->rest, 0) == '*' || (counted && reader->rest.len);
         skip_to_next_line_of_recipe(reader)) {
        counted -= counted > 0;
        *link = NEW(reader->arena, struct condition);
        (*link)->line = reader->line;
        take(reader, str_at(reader->rest, 0) == '*');
        skip_blanks(reader);
        (*link)->text = take_continued_line(reader, str_at(reader->rest, 0) != '$');
        link = &(*link)->next;
    }
}

static void read_items(struct reader *reader, unsigned depth);

static void read_recipe(struct reader *reader, unsigned depth)
{
    struct item recipe = {.kind = ITEM_RECIPE, .file = reader->file, .line = reader->line};
    read_conditions(reader, &recipe.conditions, read_head(reader, &recipe));
    recipe.action_line = reader->line;
    recipe.has_block =
        str_starts(reader->rest, "{") && (reader->rest.len == 1 || is_space(reader->rest.data[1]));
    if (recipe.has_block) {
        struct item **outer = reader->link;
        take(reader, 1);
        reader->link = &recipe.block;
        read_items(reader, depth + 1);
        reader->link = outer;
    } else if (!reader->rest.len) {
        add_item(reader, ITEM_MISREAD, recipe.line, STR("the recipe has no action"));
        return;
    } else {
        if (is_one_of(reader->rest.data[0], ":}"))
            add_item(reader, ITEM_MISREAD, recipe.line,
                     STR("the recipe has no action, so the next line is taken for a folder"));
        recipe.text = take_continued_line(reader, false);
    }
    *add_item(reader, ITEM_RECIPE, recipe.line, STR_NONE) = recipe;
}

static void read_items(struct reader *reader, unsigned depth)
{
    const unsigned first_line = reader->line;
    if (depth > DEEPEST_BLOCK) {
        add_item(reader, ITEM_FAULT, first_line, STR("blocks nest too deeply"));
        reader->rest.len = 0;
    }
    for (;;) {
        const unsigned before = reader->line;
        const bool starts_line =
            reader->rest.len && reader->line > 1 && reader->rest.data[-1] == '\n';
        take(reader, str_span(reader->rest, is_space));
        const char c = str_at(reader->rest, 0);
        const unsigned line = reader->line;
        if (!reader->rest.len || (c == '}' && depth))
            break;
        if (line + starts_line > before + 1)
            add_item(reader, ITEM_EMPTY_LINE, line, STR_NONE);
        if (c == '#')
            read_comment(reader);
        else if (c == ':')
            read_recipe(reader, depth);
        else if (name_length(reader->rest))
            read_assignment(reader);
        else if (c == '}')
            add_item(reader, ITEM_SKIPPED, line, take(reader, 1));
        else
            skip_line(reader);
    }
    if (depth && !take(reader, 1).len)
        add_item(reader, ITEM_MISREAD, first_line, STR("this block has no closing \"}\""));
}

struct item *rc_parse(const char *file, str *text, struct arena *arena)
{
    struct item *items = NULL;
    if (str_find(*text, '\r') < text->len) {
        struct buf lines = {0};
        buf_add_lines(&lines, *text, STR("\n"));
        *text = buf_finish(&lines, arena);
    }
    struct reader reader = {file, *text, 1, arena, &items};
    if (str_find(*text, '\0') < text->len || str_find(*text, '\1') < text->len ||
        str_find(*text, '\2') < text->len)
        add_item(&reader, ITEM_FAULT, 1, STR("this is not a text file"));
    else
        read_items(&reader, 0);
    return items;
}
