#include "match/regex/parse.h"

#include "base/limits.h"
#include "match/regex/bracket.h"

/*
 * Returns the set for "." or an escape such as \s, or null for any other letter. The sets are the
 * same in all modes, and so are shared.
 */
static const struct char_set *shorthand(char letter)
{
    static const str letters = {"dswDSW.", 7};
    static struct char_set sets[7];
    const size_t index = str_find(letters, letter);
    if (index == letters.len)
        return NULL;
    struct char_set *set = &sets[index];
    if (set->classes || set->is_negated)
        return set;
    if (letter != '.')
        set_add_class(set,
                      index % 3 == 0   ? CLASS_DIGIT
                      : index % 3 == 1 ? CLASS_SPACE
                                       : CLASS_WORD,
                      false, 0);
    if (letter == '.' || letter == 'D')
        set_add_narrow(set, (struct char_range){'\n', '\n'}, 0);
    if (index >= 3)
        set_negate(set);
    return set;
}

/* \Z is the end of the text, perhaps after a last line end. */
static void add_final_line_end(struct tree *tree, struct term *sequence)
{
    term_add_text(tree, sequence, STR("\n"));
    term_repeat_last(tree, sequence, 0, 1);
}

static unsigned assertion_named(char letter)
{
    static const str letters = {"bB<>AzZ", 7};
    static const unsigned assertions[] = {AT_WORD_START | AT_WORD_END,
                                          AT_NO_WORD_EDGE,
                                          AT_WORD_START,
                                          AT_WORD_END,
                                          AT_TEXT_START,
                                          AT_TEXT_END,
                                          AT_TEXT_END,
                                          0};
    return assertions[str_find(letters, letter)];
}

/* In the text CRLF is one character, so \r\n is too. */
static uint32_t join_line_end(struct reader *reader, uint32_t code)
{
    const str before = reader->rest;
    uint32_t next;
    if (code == '\r' && reader_take_coded(reader, &next) && next == '\n')
        return next;
    reader->rest = reader->ere->error ? reader->rest : before;
    return code;
}

static void read_escape(struct reader *reader, struct term *sequence)
{
    struct tree *tree = &reader->tree;
    const char letter = reader_peek(reader, 1);
    uint32_t code;
    if (reader->rest.len == 1) {
        reader_fail(reader, "it ends in a backslash");
    } else if (!is_alnum(letter) && letter != '<' && letter != '>') {
        reader_skip(reader, 1);
        reader_add_character(reader, sequence, reader_take(reader));
    } else if (assertion_named(letter)) {
        if (letter == 'Z')
            add_final_line_end(tree, sequence);
        term_add_assertion(tree, sequence, assertion_named(letter));
        reader_take_escape(reader);
    } else if (shorthand(letter)) {
        term_add_set(tree, sequence, shorthand(letter));
        reader_take_escape(reader);
    } else if (reader_take_coded(reader, &code)) {
        reader_add_character(reader, sequence, join_line_end(reader, code));
    } else if (letter >= '1' && letter <= '9') {
        reader_fail(
            reader,
            arena_printf(tree->arena, "back-references are not supported: \\%c", letter).data);
    } else {
        reader_refuse_escape(reader);
    }
}

/* The read functions that return a size_t give the number of atoms read, with repeats expanded. */
static size_t read_choice(struct reader *reader, struct term *choice);

static size_t read_group(struct reader *reader, struct term *sequence)
{
    if (reader_peek(reader, 0) == '?')
        reader_fail(reader, "(?...) is Perl syntax, which POSIX expressions lack");
    if (++reader->depth > LIMIT_REGEX_NESTING)
        reader_fail(reader, "groups nest deeper than 64 levels");
    struct term *group = term_add(&reader->tree, sequence, TERM_GROUP);
    group->number = ++reader->ere->groups;
    const size_t atoms = 1 + read_choice(reader, term_add(&reader->tree, group, TERM_CHOICE));
    if (!reader_accept(reader, ')'))
        reader_fail(reader, "a ( has no )");
    reader->depth--;
    return atoms;
}

static bool is_repeat(char c)
{
    return c == '*' || c == '+' || c == '?' || c == '{';
}

static size_t read_atom(struct reader *reader, struct term *sequence)
{
    const char c = reader_peek(reader, 0);
    if (is_repeat(c))
        reader_fail(reader, c == '*' ? "a * has nothing to repeat; \".*\" means any text"
                                     : "a repeat has nothing to repeat");
    else if (c == '\\')
        read_escape(reader, sequence);
    else if (reader_accept(reader, '('))
        return read_group(reader, sequence);
    else if (reader_accept(reader, '['))
        read_bracket(reader, sequence);
    else if (reader_accept(reader, '.'))
        term_add_set(&reader->tree, sequence, shorthand(c));
    else if (reader_accept(reader, '^') || reader_accept(reader, '$'))
        term_add_assertion(&reader->tree, sequence, c == '^' ? AT_LINE_START : AT_LINE_END);
    else
        reader_add_character(reader, sequence, reader_take(reader));
    return 1;
}

static struct char_range read_count(struct reader *reader)
{
    uint64_t least, most;
    const bool has_least = str_cut_number(&reader->rest, &least),
               has_comma = reader_accept(reader, ',');
    const bool has_most = has_comma && str_cut_number(&reader->rest, &most);
    most = has_most ? most : least;
    if (!(has_least || has_comma) || !reader_accept(reader, '}'))
        reader_fail(reader, "a { starts no count; write \\\\{ for the character");
    else if (most < least)
        reader_fail(reader, "a count runs backwards");
    else if (most > LIMIT_REGEX_REPEATS)
        reader_fail(reader, "a repeat count is above the limit of 1000");
    else
        return (struct char_range){(uint32_t)least,
                                   has_comma && !has_most ? UNBOUNDED : (uint32_t)most};
    return (struct char_range){0, 0};
}

/* Reads a repeat as a range of counts. A run of "*", "+" and "?" is merged into one repeat. */
static struct char_range read_repeat(struct reader *reader)
{
    char sign = reader_peek(reader, 0);
    if (reader_accept(reader, '{'))
        return read_count(reader);
    for (; is_one_of(reader_peek(reader, 0), "*+?"); reader_skip(reader, 1))
        sign = (char)(sign == reader_peek(reader, 0) ? sign : '*');
    return (struct char_range){sign == '+', sign == '?' ? 1 : UNBOUNDED};
}

static size_t read_repeats(struct reader *reader, struct term *sequence, size_t atoms)
{
    for (size_t stacked = 1; is_repeat(reader_peek(reader, 0)); stacked++) {
        const struct char_range count = read_repeat(reader);
        const size_t copies = count.last == UNBOUNDED ? count.first : count.last;
        const size_t added = copies ? atoms * (copies - 1) : 0;
        term_repeat_last(&reader->tree, sequence, count.first, count.last);
        atoms += added;
        if ((reader->expansion += added) > LIMIT_REGEX_EXPANSION)
            reader_fail(reader, "its repeats expand past the limit of 2048 elements");
        if (stacked > LIMIT_REGEX_NESTING)
            reader_fail(reader, "repeats nest deeper than 64 levels");
    }
    return atoms;
}

/*
 * A fast path: adds a run of letters, digits and spaces at once. The run's last character is left
 * out if a repeat or a combining mark may follow it.
 */
static size_t read_plain_run(struct reader *reader, struct term *sequence)
{
    const str rest = reader->rest;
    size_t len = 0;
    while (len < rest.len && (is_alnum(rest.data[len]) || rest.data[len] == ' '))
        len++;
    len -= len && (!is_ascii(str_at(rest, len)) || is_repeat(str_at(rest, len)));
    if (len)
        term_add_text(&reader->tree, sequence, str_head(rest, len));
    reader_skip(reader, len);
    return len;
}

static size_t read_sequence(struct reader *reader, struct term *sequence)
{
    size_t atoms = 0;
    while (reader->rest.len && reader_peek(reader, 0) != '|' &&
           !(reader_peek(reader, 0) == ')' && reader->depth)) {
        const size_t plain = read_plain_run(reader, sequence),
                     inside = plain ? 0 : read_atom(reader, sequence);
        atoms += plain;
        if (!plain && !reader->ere->error)
            atoms += sequence->last->kind == TERM_ASSERTION
                         ? inside
                         : read_repeats(reader, sequence, inside);
    }
    return atoms;
}

static size_t read_choice(struct reader *reader, struct term *choice)
{
    size_t atoms = 0, branches = 0;
    do {
        atoms += read_sequence(reader, term_add(&reader->tree, choice, TERM_SEQUENCE));
        branches++;
    } while (reader_accept(reader, '|'));
    return branches > 1 ? atoms + branches : atoms;
}

void ere_parse(struct ere *ere, str pattern, unsigned mode, struct arena *arena)
{
    struct reader reader = {pattern, {arena, mode, NULL, NULL}, .ere = ere};
    struct term *root = term_new(&reader.tree, TERM_CHOICE);
    *ere = (struct ere){.root = root};
    ere->atoms = read_choice(&reader, root);
}
