#include "procmail/rc.h"

#include "base/buf.h"
#include "procmail/expand.h"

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
    while (is_blank(str_at(reader->rest, 0)))
        reader->rest = str_skip(reader->rest, 1);
}

static char next_char(const struct reader *reader)
{
    return str_at(reader->rest, 0);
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

/*
 * Takes a condition or a command. A line that ends in a backslash is continued. The backslash is
 * kept for the pattern parser or the shell, unless it is alone on its line.
 */
static str take_continued_line(struct reader *reader)
{
    str line = take_line(reader);
    if (!str_ends(line, "\\"))
        return line;
    struct buf text = {0};
    for (; str_ends(line, "\\"); line = take_line(reader)) {
        buf_add(&text, line.len > 1 ? line : STR(""));
        buf_add_char(&text, '\n');
    }
    buf_add(&text, line);
    return buf_finish(&text, reader->arena);
}

static void skip_continuations(struct reader *reader)
{
    for (skip_blanks(reader); next_char(reader) == '\\' && str_at(reader->rest, 1) == '\n';
         skip_blanks(reader))
        take(reader, 2);
}

static str take_measured(struct reader *reader, struct rc_extent extent)
{
    if (extent.has_open_quote)
        add_item(reader, ITEM_MISREAD, reader->line,
                 STR("a quote is not closed, so the value runs to the end of the file"));
    return take(reader, extent.len);
}

/* Takes the words of a line. A comment after them becomes an item. */
static str take_words(struct reader *reader)
{
    if (is_literal_text(str_head(reader->rest, str_find(reader->rest, '\n'))))
        return str_trim_end(take_line(reader)); /* a fast path, since most lines are literal */
    const str words = take_measured(reader, rc_measure_line(reader->rest));
    skip_continuations(reader);
    if (next_char(reader) == '#')
        read_comment(reader);
    else
        take_line(reader);
    return words;
}

/* After a word that is no assignment, procmail reads on as at the start of a line. */
static void skip_text(struct reader *reader)
{
    const unsigned line = reader->line;
    const size_t name = name_length(reader->rest);
    add_item(reader, ITEM_SKIPPED, line,
             is_one_of(str_at(reader->rest, name), ":#}") ? take(reader, name) : take_line(reader));
}

static void read_assignment(struct reader *reader)
{
    const unsigned line = reader->line;
    const str name = take(reader, name_length(reader->rest));
    str value = STR_NONE;
    skip_blanks(reader);
    if (next_char(reader) == '=') {
        take(reader, 1);
        skip_continuations(reader);
        value = take_measured(reader, rc_measure_word(reader->rest));
    }
    add_item(reader, ITEM_ASSIGNMENT, line, value)->name = name;
}

/*
 * Reads a recipe's first line. Returns how many of the next lines are conditions even without a
 * "*", as in the oldest rc files.
 */
static uint64_t read_head(struct reader *reader, struct item *recipe)
{
    take(reader, 1);
    skip_continuations(reader);
    str line = take_words(reader);
    uint64_t count = 0;
    const bool has_count = str_cut_number(&line, &count);
    recipe->head = str_skip(line, str_span(line, is_blank));
    if (has_count)
        return count < MOST_COUNTED_CONDITIONS ? count : MOST_COUNTED_CONDITIONS;
    return !str_any(recipe_head_read(recipe->head).flags, is_chain_flag);
}

static void read_condition(struct reader *reader, struct condition *condition)
{
    condition->line = reader->line;
    take(reader, next_char(reader) == '*');
    skip_blanks(reader);
    condition->text = take_continued_line(reader);
    while (condition->text.len && is_blank(condition->text.data[condition->text.len - 1]))
        condition->text.len--;
}

/*
 * Reads a recipe's conditions. Comments among them become items before the recipe. Returns whether
 * there was an empty line.
 */
static bool read_conditions(struct reader *reader, struct condition **link, uint64_t counted)
{
    bool has_empty_line = false;
    for (skip_blanks(reader); reader->rest.len; skip_blanks(reader)) {
        const char first = reader->rest.data[0];
        if (first == '*' || counted) {
            counted -= counted > 0;
            read_condition(reader, *link = NEW(reader->arena, struct condition));
            link = &(*link)->next;
        } else if (first == '#') {
            read_comment(reader);
        } else if (first == '\n') {
            has_empty_line = take(reader, 1).len;
        } else {
            break;
        }
    }
    return has_empty_line;
}

/* Takes an action. A command is read as a line for the shell; folders and addresses as words. */
static str take_action(struct reader *reader)
{
    if (is_one_of(reader->rest.data[0], ":}"))
        add_item(reader, ITEM_MISREAD, reader->line,
                 STR("the recipe has no action, so this line is taken for a folder"));
    const str first_line = str_head(reader->rest, str_find(reader->rest, '\n'));
    if (!str_starts(first_line, "|") && !captured_name(first_line).len) {
        const bool forwards = str_starts(first_line, "!");
        const str start = take(reader, forwards), words = take_words(reader);
        return forwards ? (str){start.data, start.len + words.len} : words;
    }
    const str start = take(reader, str_find(first_line, '|') + 1),
              command = take_continued_line(reader);
    return arena_printf(reader->arena, "%.*s%.*s", STR_ARG(start), STR_ARG(command));
}

static void read_items(struct reader *reader, unsigned depth);

static void read_block(struct reader *reader, struct item *recipe, unsigned depth)
{
    struct item **outer = reader->link;
    recipe->has_block = true;
    take(reader, 1);
    reader->link = &recipe->block;
    read_items(reader, depth + 1);
    reader->link = outer;
}

static void read_recipe(struct reader *reader, unsigned depth)
{
    struct item recipe = {.kind = ITEM_RECIPE, .file = reader->file, .line = reader->line};
    const uint64_t counted = read_head(reader, &recipe);
    const bool has_empty_line = read_conditions(reader, &recipe.conditions, counted);
    recipe.action_line = reader->line;
    if (!reader->rest.len || (has_empty_line && next_char(reader) == ':'))
        recipe.kind = ITEM_NO_ACTION;
    else if (next_char(reader) == '{' && is_space(str_at(reader->rest, 1)))
        read_block(reader, &recipe, depth);
    else
        recipe.text = take_action(reader);
    *add_item(reader, recipe.kind, recipe.line, STR_NONE) = recipe;
}

static bool starts_assignment(str text)
{
    const size_t name = name_length(text);
    return name && is_one_of(str_at(text, name), " \t\n=");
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
        else if (starts_assignment(reader->rest))
            read_assignment(reader);
        else if (c == '}')
            add_item(reader, ITEM_SKIPPED, line, take(reader, 1));
        else
            skip_text(reader);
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
    if (str_find(*text, '\0') < text->len)
        add_item(&reader, ITEM_FAULT, 1, STR("this is not a text file"));
    else
        read_items(&reader, 0);
    return items;
}
