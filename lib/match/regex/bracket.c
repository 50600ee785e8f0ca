#include "match/regex/bracket.h"

#include "base/buf.h"
#include "match/casemap.h"

struct bracket {
    struct reader *reader;
    struct char_set *set;
    struct buf ranges;
    struct term *ligatures; /* a choice among the members that are several characters */
};

static void read_class(struct bracket *bracket)
{
    struct reader *reader = bracket->reader;
    reader_skip(reader, 2);
    const str name = str_head(reader->rest, str_search(reader->rest, STR(":]")));
    const enum char_class kind = class_named(name);
    if (name.len == reader->rest.len || kind == CLASS_COUNT)
        reader_fail(reader, "unknown character class");
    else
        set_add_class(bracket->set, kind, false, reader->tree.mode);
    reader_skip(reader, name.len + 2);
}

static bool is_class_escape(const struct reader *reader)
{
    return reader_peek(reader, 0) == '\\' && is_one_of(reader_peek(reader, 1), "dswDSW");
}

static void read_class_escape(struct bracket *bracket)
{
    const char letter = reader_peek(bracket->reader, 1), lower = to_lower(letter);
    set_add_class(bracket->set,
                  lower == 'd'   ? CLASS_DIGIT
                  : lower == 's' ? CLASS_SPACE
                                 : CLASS_WORD,
                  letter != lower, bracket->reader->tree.mode);
    reader_take_escape(bracket->reader);
}

/* A backslash that starts no escape is a member, as in POSIX. */
static uint32_t take_member(struct reader *reader)
{
    const char first = reader_peek(reader, 0), second = reader_peek(reader, 1);
    uint32_t code;
    if (reader_take_coded(reader, &code))
        return code;
    if (first == '\\' && to_lower(second) == 'p' && reader_peek(reader, 2) == '{')
        reader_refuse_escape(reader);
    if (first == '\\' && is_alnum(second) && !reader->ere->plain_escape)
        reader->ere->plain_escape = second;
    if (first != '[' || (second != '.' && second != '=')) {
        reader_skip(reader, first == '\\' && second == '\\');
        return reader_take(reader);
    }
    reader_skip(reader, 2);
    code = reader_take(reader);
    if (!reader_accept(reader, second) || !reader_accept(reader, ']'))
        reader_fail(reader, "a collating element must be one character");
    return code;
}

static void add_folded_member(struct bracket *bracket, uint32_t code)
{
    struct tree *tree = &bracket->reader->tree;
    uint32_t pieces[CASEMAP_MAX_CHARACTERS];
    const uint32_t key = casemap_key(code);
    set_add_narrow(bracket->set, (struct char_range){key, key}, tree->mode);
    if (casemap_characters(code, pieces) == 1)
        return;
    if (!bracket->ligatures)
        bracket->ligatures = term_new(tree, TERM_CHOICE);
    reader_add_character(bracket->reader, bracket->ligatures, code);
}

static void read_range(struct bracket *bracket)
{
    struct reader *reader = bracket->reader;
    const unsigned mode = reader->tree.mode;
    struct char_range range;
    range.first = range.last = take_member(reader);
    if (reader_peek(reader, 0) == '-' && reader_peek(reader, 1) != ']' && reader->rest.len > 1) {
        reader_skip(reader, 1);
        if (str_starts(reader->rest, "[:") || is_class_escape(reader))
            reader_fail(reader, "a class cannot end a range");
        range.last = take_member(reader);
    }
    if (range.last < range.first)
        reader_fail(reader, "a range runs backwards");
    set_add_narrow(bracket->set, range, mode);
    if (is_narrow(range.last, mode))
        return;
    if (mode & TEXT_CASEMAP && range.first == range.last)
        add_folded_member(bracket, range.first);
    buf_add(&bracket->ranges, (str){(const char *)&range, sizeof range});
}

void read_bracket(struct reader *reader, struct term *sequence)
{
    struct tree *tree = &reader->tree;
    struct bracket bracket = {reader, .set = NEW(tree->arena, struct char_set)};
    const bool is_negated = reader_accept(reader, '^');
    do {
        if (!reader->rest.len)
            reader_fail(reader, "a [ has no ]");
        else if (str_starts(reader->rest, "[:"))
            read_class(&bracket);
        else if (is_class_escape(reader))
            read_class_escape(&bracket);
        else
            read_range(&bracket);
    } while (!reader->ere->error && !reader_accept(reader, ']'));
    bracket.set->range_count = (uint32_t)(bracket.ranges.len / sizeof(struct char_range));
    bracket.set->ranges = (const void *)buf_finish(&bracket.ranges, tree->arena).data;
    if (is_negated) {
        set_add_narrow(bracket.set, (struct char_range){'\n', '\n'}, tree->mode);
        set_negate(bracket.set);
    } else if (bracket.ligatures) {
        reader->ere->has_ligatures = true;
        sequence = term_add(tree, sequence, TERM_CHOICE);
        sequence->last = bracket.ligatures->last;
    }
    term_add_set(tree, sequence, bracket.set);
}
