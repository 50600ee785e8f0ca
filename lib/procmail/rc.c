#include "procmail/rc.h"

#include "base/buf.h"
#include "base/limits.h"

struct reader {
    const char *file;
    str rest;
    unsigned line;
    struct arena *arena;
    struct item **link; /* where the next item goes */
};

size_t name_length(str text)
{
    return is_digit(str_at(text, 0)) ? 0 : str_span(text, is_word);
}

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
    return str_chomp(take(reader, str_find(reader->rest, '\n') + 1));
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

/* A pattern loses the next line's indentation. In a command, a lone backslash is a line end. */
static str take_continued_line(struct reader *reader, bool is_pattern)
{
    struct buf text = {0};
    for (bool goes_on = true; goes_on;) {
        const str line = take_line(reader);
        goes_on = is_continued(line) && reader->rest.len;
        buf_add(&text, goes_on && line.len == 1 && !is_pattern
                           ? STR("\n")
                           : str_head(line, line.len - goes_on));
        if (goes_on && is_pattern)
            skip_blanks(reader);
    }
    return str_trim(buf_finish(&text, reader->arena));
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

static void read_assignment(struct reader *reader)
{
    struct item *item = add_item(reader, ITEM_ASSIGNMENT, reader->line, STR_NONE);
    item->name = take(reader, name_length(reader->rest));
    const bool is_alone = !reader->rest.len || is_space(reader->rest.data[0]);
    skip_blanks(reader);
    if (str_starts(reader->rest, "=")) {
        take(reader, 1);
        skip_blanks(reader);
        const size_t len = str_starts(reader->rest, "#") ? 0 : word_length(reader->rest);
        item->text = len == SIZE_MAX ? STR("a quote is not closed") : str_head(reader->rest, len);
        item->kind = len == SIZE_MAX ? ITEM_FAULT : ITEM_ASSIGNMENT;
        take(reader, len);
    } else if (!is_alone) {
        item->kind = ITEM_FAULT;
        item->text = STR("this is neither an assignment nor a recipe");
        take_line(reader);
    }
}

static const char *read_flags(struct item *recipe, str line)
{
    line = str_trim(str_skip(line, 1));
    if (!str_starts(line, "0") || is_digit(str_at(line, 1)))
        return "a recipe must start with \":0\"";
    line = str_skip(line, 1);
    line = str_cut(&line, '#');
    recipe->has_lock = str_has(line, ":");
    recipe->flags = str_cut(&line, ':');
    for (size_t i = 0; i < recipe->flags.len; i++)
        if (!is_one_of(recipe->flags.data[i], "HBDAaEehbfcwWir \t"))
            return "the recipe has an unknown flag";
    return NULL;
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

static void read_conditions(struct reader *reader, struct condition **link)
{
    for (skip_to_next_line_of_recipe(reader); str_starts(reader->rest, "*");
         skip_to_next_line_of_recipe(reader)) {
        *link = NEW(reader->arena, struct condition);
        (*link)->line = reader->line;
        take(reader, 1);
        skip_blanks(reader);
        (*link)->text = take_continued_line(reader, !str_starts(reader->rest, "$"));
        link = &(*link)->next;
    }
}

static void read_items(struct reader *reader, unsigned depth);

static void read_recipe(struct reader *reader, unsigned depth)
{
    struct item recipe = {.kind = ITEM_RECIPE, .file = reader->file, .line = reader->line};
    const str first = take_line(reader);
    const char *fault = read_flags(&recipe, first);
    if (str_has(first, "#"))
        add_item(reader, ITEM_COMMENT, recipe.line,
                 str_trim_end(str_skip(first, str_find(first, '#'))));
    read_conditions(reader, &recipe.conditions);
    recipe.action_line = reader->line;
    recipe.has_block =
        str_starts(reader->rest, "{") && (reader->rest.len == 1 || is_space(reader->rest.data[1]));
    if (recipe.has_block) {
        struct item **outer = reader->link;
        take(reader, 1);
        reader->link = &recipe.block;
        read_items(reader, depth + 1);
        reader->link = outer;
    } else if (!reader->rest.len || is_one_of(reader->rest.data[0], ":}")) {
        fault = "the recipe has no action";
    } else {
        recipe.text = take_continued_line(reader, false);
    }
    if (fault)
        add_item(reader, ITEM_FAULT, recipe.line, str_from(fault));
    else
        *add_item(reader, ITEM_RECIPE, recipe.line, STR_NONE) = recipe;
}

static void read_items(struct reader *reader, unsigned depth)
{
    const unsigned first_line = reader->line;
    if (depth > LIMIT_NESTING) {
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
        else if (take_line(reader).len)
            add_item(reader, ITEM_FAULT, line,
                     c == '}' ? STR("this \"}\" closes nothing")
                              : STR("this is neither an assignment nor a recipe"));
    }
    if (depth && !take(reader, 1).len)
        add_item(reader, ITEM_FAULT, first_line, STR("this block has no closing \"}\""));
}

static bool is_forbidden(char c)
{
    return (unsigned char)c <= 2;
}

struct item *rc_parse(const char *file, str text, struct arena *arena)
{
    struct item *items = NULL;
    struct buf lines = {0};
    buf_add_lines(&lines, text, STR("\n"));
    struct reader reader = {file, buf_finish(&lines, arena), 1, arena, &items};
    if (str_any(text, is_forbidden))
        add_item(&reader, ITEM_FAULT, 1, STR("this is not a text file"));
    else
        read_items(&reader, 0);
    return items;
}
