/* Procmail's counts and extractions, against sets of positions that share no code with them. */
#include "match/procmail/long_key.h"
#include "match/procmail/search.h"
#include "property.h"

#include <string.h>

enum { MOST_BYTES = 1500, MOST_ITEMS = 3, BRANCHES = 2, MOST_NODES = 64 };

/* A literal, a class, or a choice between two rows of further items. */
struct item {
    str literal;
    const char *members;
    const struct row *branches[BRANCHES];
    char repeat;
};

struct row {
    size_t count;
    struct item items[MOST_ITEMS];
};

struct example {
    struct buf pattern;
    struct row rows[MOST_NODES];
    size_t row_count;
    str long_literal;
};

/* Positions count in the text with a line end before and after it. */
struct positions {
    bool has[MOST_BYTES + 3];
};

struct outcome {
    uint64_t count, from, to;
    bool ends_empty;
};

static const struct row *random_row(struct example *example, bool may_nest);

static void add_random_item(struct example *example, struct item *item, bool may_nest)
{
    static const char *const classes[][2] = {{"a", "aA"},    {"b", "b"},      {"c", "c"},
                                             {".", "aAbc "}, {"$", "\n"},     {"[^a]", "bc "},
                                             {"\\<", " \n"}, {"[ab]", "aAb"}, {"a", "aA"}};
    if (example->long_literal.len && !below(3)) {
        item->literal = example->long_literal;
        buf_printf(&example->pattern, "(%.*s)", STR_ARG(item->literal));
    } else if (may_nest && !below(4)) {
        for (size_t i = 0; i < BRANCHES; i++) {
            buf_add_char(&example->pattern, i ? '|' : '(');
            item->branches[i] = random_row(example, false);
        }
        buf_add_char(&example->pattern, ')');
    } else {
        const char *const *class = classes[below(COUNT_OF(classes))];
        item->members = class[1];
        buf_add_text(&example->pattern, class[0]);
    }
    if (!below(3)) {
        item->repeat = "*+?"[below(3)];
        buf_add_char(&example->pattern, item->repeat);
    }
}

static const struct row *random_row(struct example *example, bool may_nest)
{
    struct row *row = &example->rows[example->row_count++];
    row->count = 1 + below(MOST_ITEMS);
    for (size_t i = 0; i < row->count; i++)
        add_random_item(example, &row->items[i], may_nest);
    return row;
}

static struct positions after_row(const struct row *row, str text, struct positions from);

static struct positions after_one(const struct item *item, str text, const struct positions *from)
{
    struct positions to = {0};
    for (size_t i = 0; i < BRANCHES && item->branches[i]; i++) {
        const struct positions branch = after_row(item->branches[i], text, *from);
        for (size_t at = 0; at <= text.len; at++)
            to.has[at] |= branch.has[at];
    }
    for (size_t at = 0; at < text.len; at++) {
        if (from->has[at] && item->members && strchr(item->members, text.data[at]))
            to.has[at + 1] = true;
        if (from->has[at] && item->literal.len &&
            str_equal_nocase(str_slice(text, at, at + item->literal.len), item->literal))
            to.has[at + item->literal.len] = true;
    }
    return to;
}

static struct positions after_item(const struct item *item, str text, struct positions from)
{
    struct positions all =
        item->repeat == '*' || item->repeat == '?' ? from : (struct positions){0};
    for (bool goes_on = true; goes_on;) {
        from = after_one(item, text, &from);
        goes_on = false;
        for (size_t at = 0; at <= text.len; at++) {
            from.has[at] &= !all.has[at];
            all.has[at] |= from.has[at];
            goes_on |= from.has[at] && (item->repeat == '*' || item->repeat == '+');
        }
    }
    return all;
}

static struct positions after_row(const struct row *row, str text, struct positions from)
{
    for (size_t i = 0; i < row->count; i++)
        from = after_item(&row->items[i], text, from);
    return from;
}

/* The earliest mark from which `right` matches, and its longest match. False if there is none. */
static bool find_match(const struct row *left, const struct row *right, str text, size_t start,
                       size_t span[2])
{
    struct positions starts = {0};
    memset(starts.has + start, true, text.len + 1 - start);
    const struct positions marks = after_row(left, text, starts);
    for (size_t mark = start; mark <= text.len; mark++) {
        if (!marks.has[mark])
            continue;
        struct positions ends = {0};
        ends.has[mark] = true;
        ends = right ? after_row(right, text, ends) : ends;
        const bool *last = memrchr(ends.has, true, text.len + 1);
        if (last) {
            span[0] = mark;
            span[1] = (size_t)(last - ends.has);
            return true;
        }
    }
    return false;
}

/* Each search starts where the last match ended, or on the line end before that. */
static struct outcome expected_outcome(const struct row *left, const struct row *right, str text,
                                       uint64_t most)
{
    struct outcome outcome = {0};
    size_t span[2];
    for (size_t at = 1; at < text.len && outcome.count < most && !outcome.ends_empty &&
                        find_match(left, right, text, at - (text.data[at - 1] == '\n'), span);
         at = span[1]) {
        outcome.count++;
        outcome.ends_empty = span[1] <= at || (right && at == text.len - 1);
        outcome.from = span[0] - (span[0] > 0);
        outcome.to = span[1] - (span[1] > 0);
    }
    return outcome;
}

struct counted_search {
    struct rc_search search;
    struct outcome outcome;
};

static bool count_match(struct rc_search *search, bool is_empty)
{
    struct outcome *outcome = &((struct counted_search *)search)->outcome;
    outcome->count++;
    outcome->ends_empty = is_empty;
    return true;
}

static struct outcome actual_outcome(str pattern, str text, bool counts)
{
    struct arena arena = {0};
    struct rc_pattern parsed;
    struct counted_search counted = {0};
    rc_pattern_parse(&parsed, pattern, true, &arena);
    choose_vectors(false);
    write_in_pieces(rc_search_init(&counted.search, &parsed, counts ? count_match : NULL), text);
    arena_free(&arena);
    return (struct outcome){counts ? counted.outcome.count : counted.search.found,
                            counted.search.from, counted.search.to, counted.outcome.ends_empty};
}

static void compare_outcomes(str long_literal, str text)
{
    struct buf framed = {0};
    text = str_head(text, MOST_BYTES);
    buf_printf(&framed, "\n%.*s\n", STR_ARG(text));
    struct example example = {.long_literal = long_literal};
    const bool counts = below(3);
    const struct row *left = random_row(&example, true), *right = NULL;
    if (below(2)) {
        buf_add_text(&example.pattern, "\\/");
        right = random_row(&example, true);
    }
    const struct outcome expected =
                             expected_outcome(left, right, buf_str(&framed), counts ? SIZE_MAX : 1),
                         actual = actual_outcome(buf_str(&example.pattern), text, counts);
    const bool has_same_span = (actual.from == expected.from && actual.to == expected.to) ||
                               (actual.from == actual.to && expected.from == expected.to);
    expect(actual.count == expected.count &&
               (!counts || actual.ends_empty == expected.ends_empty) &&
               (!right || !expected.count || has_same_span),
           buf_str(&example.pattern), text);
    buf_free(&example.pattern);
    buf_free(&framed);
}

void rc_matches_equal_position_sets(void)
{
    compare_outcomes(STR(""),
                     below(20) ? random_text("a|a|A|b|b|c| |\n", 14)
                               : random_text("a|b|c|\n|cccccccccccccccccccccccccccccccccccccccc\n"
                                             "|                                       ",
                                             40));
}

/* The literal and the text repeat one short word, so that occurrences overlap and nearly match. */
void rc_long_literals_equal_position_sets(void)
{
    const str word = random_text("a|a|b|\n", 3), ending = random_text("a|b|c", 1);
    struct buf literal = {0}, text = {0};
    while (literal.len <= LONGEST_SHORT_TEXT)
        buf_add(&literal, word.len ? word : random_text("a|b", 9));
    buf_add(&literal, ending);
    for (size_t pieces = below(8); pieces; pieces--) {
        buf_add(&text, below(2) ? buf_str(&literal) : str_head(buf_str(&literal), below(300)));
        buf_add(&text, below(2) ? word : random_text("a|A|b|c|\n", 2));
    }
    compare_outcomes(buf_str(&literal), buf_str(&text));
    buf_free(&literal);
    buf_free(&text);
}

void long_key_equals_plain_search(void)
{
    static const char *const pieces[] = {"a|b", "a|a|a|b", "aba|abaab|abaababa", "aab|aab|aabaaba"};
    const char *chosen = pieces[below(COUNT_OF(pieces))];
    const str wanted = random_text(chosen, 12), text = random_text(chosen, 60);
    if (!wanted.len)
        return;
    struct long_key key;
    long_key_init(&key, wanted, false);
    for (size_t end = 1, matched = 0; end <= text.len; end++) {
        size_t longest = min_size(end, wanted.len);
        while (memcmp(text.data + end - longest, wanted.data, longest) != 0)
            longest--;
        matched = long_key_advance(&key, matched, text.data[end - 1]);
        expect(matched == longest, wanted, text);
    }
}
