/*
 * Regular expressions against a naive matcher. It shares nothing with the product or the C library:
 * patterns are made as trees and then written out, and each atom lists its members.
 */
#include "match/regex/regex.h"
#include "property.h"

#include <string.h>

/* The characters of texts. Each is known by the letter in `names` at its place. */
static const char names[] = "abAeE1 n-xz", word_names[] = "abAeE1";
static const char *const spellings[] = {"a", "b", "A", "é", "É", "1", " ", "\n", "-", "\xff", "€"};

static const struct atom {
    const char *written, *members, *members_in_any_case;
} atoms[] = {
    {"a", "a", "aA"},
    {"a", "a", "aA"},
    {"b", "b", "b"},
    {"b", "b", "b"},
    {"A", "A", "aA"},
    {"é", "e", "eE"},
    {"1", "1", "1"},
    {" ", " ", " "},
    {"\\n", "n", "n"},
    {"\\r\\n", "n", "n"},
    {"\\x41", "A", "aA"},
    {"\\-", "-", "-"},
    {".", "abAeE1 -xz", "abAeE1 -xz"},
    {"[ab]", "ab", "abA"},
    {"[^a]", "bAeE1 -xz", "beE1 -xz"},
    {"[à-ÿ]", "e", "eE"},
    {"[^É€]", "abAe1 -x", "abA1 -x"},
    {"[[:upper:]]", "AE", "abAeE"},
    {"[[:alpha:]1]", "abAeE1", "abAeE1"},
    {"\\w", "abAeE1", "abAeE1"},
    {"\\W", " n-xz", " n-xz"},
    {"\\s", " n", " n"},
    {"\\S", "abAeE1-xz", "abAeE1-xz"},
    {"\\d", "1", "1"},
    {"[\\s\\S]", names, names},
    {"[^\\r\\n]", "abAeE1 -xz", "abAeE1 -xz"},
    {"[^\\W\\d]", "abAeE", "abAeE"},
};
static const char *const anchors[] = {"^", "$", "\\b", "\\B", "\\<", "\\>", "\\A", "\\z"};

enum { LONGEST = 700, ENDLESS = LONGEST + 1 };

struct node {
    enum { ATOM, ANCHOR, PAIR, EITHER, REPEAT } kind;
    size_t which, least, most;
    struct node *first, *second;
};

struct example {
    struct arena arena;
    struct buf pattern, bytes;
    bool ignores_case;
    size_t len, offsets[LONGEST + 1];
    char text[LONGEST + 1];
};

static struct node *make_node(struct example *example, size_t depth, bool may_be_long);

static void make_repeat(struct example *example, struct node *node, size_t depth, bool may_be_long)
{
    const bool is_long = may_be_long && !below(3), is_grouped = depth > 1;
    buf_add_text(&example->pattern, is_grouped ? "(" : "");
    node->first = make_node(example, is_grouped ? depth - 1 : 0, may_be_long && !is_long);
    buf_add_text(&example->pattern, is_grouped ? ")" : "");
    node->least = below(is_long ? 12 : 3);
    node->most = below(3) ? node->least + below(is_long ? 40 : 3) : ENDLESS;
    if (node->most == ENDLESS && node->least < 2)
        buf_add_text(&example->pattern, node->least ? "+" : "*");
    else
        buf_printf(&example->pattern, node->most == ENDLESS ? "{%zu,}" : "{%zu,%zu}", node->least,
                   node->most);
}

static struct node *make_node(struct example *example, size_t depth, bool may_be_long)
{
    struct node *node = NEW(&example->arena, struct node);
    const size_t choice = depth ? below(10) : 0;
    node->kind = choice < 2   ? ATOM
                 : choice < 3 ? ANCHOR
                 : choice < 7 ? PAIR
                 : choice < 8 ? EITHER
                              : REPEAT;
    if (node->kind == REPEAT) {
        make_repeat(example, node, depth, may_be_long);
    } else if (node->kind <= ANCHOR) {
        node->which =
            below(node->kind == ATOM ? (below(2) ? 4 : COUNT_OF(atoms)) : COUNT_OF(anchors));
        buf_add_text(&example->pattern,
                     node->kind == ATOM ? atoms[node->which].written : anchors[node->which]);
    } else {
        buf_add_text(&example->pattern, node->kind == EITHER ? "(" : "");
        node->first = make_node(example, depth - 1, may_be_long);
        buf_add_text(&example->pattern, node->kind == EITHER ? "|" : "");
        node->second = make_node(example, depth - 1, may_be_long);
        buf_add_text(&example->pattern, node->kind == EITHER ? ")" : "");
    }
    return node;
}

/* Long texts are mostly filler, so that searches get to skip. */
static void make_text(struct example *example, size_t len)
{
    const size_t variety = below(2) ? 3 : sizeof names - 1, filler = below(sizeof names - 1);
    example->len = len;
    for (size_t i = 0; i < len; i++) {
        const size_t which = len > 60 && i / 8 % 16 != 9 && below(40) ? filler : below(variety);
        example->offsets[i] = example->bytes.len;
        example->text[i] = names[which];
        buf_add_text(&example->bytes, names[which] == 'n' && below(2) ? "\r\n" : spellings[which]);
    }
    example->offsets[len] = example->bytes.len;
}

static bool anchor_holds(const struct example *example, size_t which, size_t at)
{
    const bool is_first = at == 0, is_last = at == example->len;
    const bool before = !is_first && strchr(word_names, example->text[at - 1]),
               after = !is_last && strchr(word_names, example->text[at]);
    const bool holds[] = {is_first || example->text[at - 1] == 'n',
                          is_last || example->text[at] == 'n',
                          before != after,
                          before == after,
                          !before && after,
                          before && !after,
                          is_first,
                          is_last};
    return holds[which];
}

/* For each position, the earliest start of a match so far that ends there; or ENDLESS. */
struct reach {
    uint16_t start[LONGEST + 1];
};

static bool merge(struct reach *into, const struct reach *other, size_t len)
{
    bool has_changed = false;
    for (size_t at = 0; at <= len; at++) {
        has_changed |= other->start[at] < into->start[at];
        into->start[at] = other->start[at] < into->start[at] ? other->start[at] : into->start[at];
    }
    return has_changed;
}

static void match_naively(const struct example *example, const struct node *node,
                          struct reach *reach)
{
    struct reach other = *reach;
    if (node->kind == ATOM) {
        const char *members = example->ignores_case ? atoms[node->which].members_in_any_case
                                                    : atoms[node->which].members;
        for (size_t at = 0; at <= example->len; at++)
            reach->start[at] =
                at && strchr(members, example->text[at - 1]) ? other.start[at - 1] : ENDLESS;
    } else if (node->kind == ANCHOR) {
        for (size_t at = 0; at <= example->len; at++)
            reach->start[at] = anchor_holds(example, node->which, at) ? other.start[at] : ENDLESS;
    } else if (node->kind == REPEAT) {
        for (size_t count = 0; count < node->least; count++)
            match_naively(example, node->first, reach);
        other = *reach;
        for (size_t count = node->least; count < node->most; count++) {
            match_naively(example, node->first, &other);
            if (!merge(reach, &other, example->len))
                break;
        }
    } else {
        match_naively(example, node->first, reach);
        match_naively(example, node->second, node->kind == PAIR ? reach : &other);
        if (node->kind == EITHER)
            merge(reach, &other, example->len);
    }
}

/* The leftmost match, and of those the longest. */
static bool find_naively(const struct example *example, const struct node *root,
                         struct capture *match)
{
    struct reach reach = {0};
    for (size_t at = 0; at <= example->len; at++)
        reach.start[at] = (uint16_t)at;
    match_naively(example, root, &reach);
    size_t end = 0;
    for (size_t at = 0; at <= example->len; at++)
        end = reach.start[at] <= reach.start[end] ? at : end;
    if (reach.start[end] != ENDLESS)
        *match = (struct capture){example->offsets[reach.start[end]], example->offsets[end]};
    return reach.start[end] != ENDLESS;
}

static void add_pattern(struct search *search, const struct regex *regex, bool *is_found)
{
    const struct ere ere = regex_parse(regex, search_arena(search));
    struct facts facts;
    facts_of(&facts, ere.root, search_arena(search));
    search_add(search, ere.root, facts_filter(&facts), is_found);
}

static void try_every_split(const struct regex *regex, str text, bool expected)
{
    for (size_t split = 0; split <= (text.len < 40 ? text.len : 0); split++) {
        struct search *search = search_new(regex->mode);
        bool is_found = false;
        add_pattern(search, regex, &is_found);
        struct sink *sink = search_begin(search);
        if (split) {
            sink_write(sink, str_head(text, split));
            sink_write(sink, str_skip(text, split));
            sink_close(sink);
        } else {
            write_in_pieces(sink, text);
        }
        expect(is_found == expected, regex->pattern, text);
        search_free(search);
    }
}

static const struct node *make_regex(struct example *example, struct regex *regex,
                                     enum comparator comparator)
{
    const struct node *root;
    example->ignores_case = comparator != COMPARATOR_OCTET;
    do {
        root = make_node(example, 1 + below(5), true);
        regex_init(regex, buf_finish(&example->pattern, &example->arena), comparator,
                   &example->arena);
    } while (regex->error && str_has(str_from(regex->error), "limit"));
    expect(!regex->error, regex->pattern, str_from(regex->error));
    return root;
}

static enum comparator any_comparator(void)
{
    return below(3) ? below(2) ? COMPARATOR_OCTET : COMPARATOR_ASCII_CASEMAP
                    : COMPARATOR_UNICODE_CASEMAP;
}

void regexes_equal_a_naive_matcher(void)
{
    struct example example = {0};
    struct regex regex;
    const struct node *root = make_regex(&example, &regex, any_comparator());
    for (int round = 0; round < 2; round++) {
        example.bytes.len = 0;
        make_text(&example, below(below(8) ? below(2) ? 12 : 60 : LONGEST));
        const str text = buf_str(&example.bytes);
        struct capture expected = {0, 0}, items[4] = {0};
        struct captures captures = {items, 0, COUNT_OF(items)};
        const bool matches = find_naively(&example, root, &expected);
        expect(regex_match(&regex, text, NULL) == matches &&
                   regex_match(&regex, text, &captures) == matches &&
                   items[0].from == expected.from && items[0].to == expected.to,
               regex.pattern, text);
        try_every_split(&regex, text, matches);
    }
    regex_free(&regex);
    buf_free(&example.bytes);
    arena_free(&example.arena);
}

void regexes_share_a_search(void)
{
    struct example example = {0};
    struct regex regexes[12];
    bool expected[COUNT_OF(regexes)], found[COUNT_OF(regexes)] = {0};
    const enum comparator comparator = any_comparator();
    const bool skips = below(2);
    struct search *search = NULL;
    make_text(&example, below(LONGEST));
    for (size_t i = 0; i < COUNT_OF(regexes); i++) {
        const struct node *root;
        do
            root = make_regex(&example, &regexes[i], comparator);
        while (skips && regexes[i].factors[0].len < 2);
        expected[i] = find_naively(&example, root, &(struct capture){0, 0});
        search = search ? search : search_new(regexes[i].mode);
        add_pattern(search, &regexes[i], &found[i]);
    }
    write_in_pieces(search_begin(search), buf_str(&example.bytes));
    for (size_t i = 0; i < COUNT_OF(regexes); i++)
        expect(found[i] == expected[i], regexes[i].pattern, buf_str(&example.bytes));
    search_free(search);
    buf_free(&example.bytes);
    arena_free(&example.arena);
}

/* A search skips only in long blocks. The filler begins few matches, so there is room to. */
void skipping_loses_no_match(void)
{
    struct example example = {0};
    struct regex regex;
    struct buf text = {0};
    make_regex(&example, &regex, any_comparator());
    make_text(&example, below(12));
    buf_add(&text, random_text("~~~~~~~~~~~~|~", 60));
    buf_add(&text, buf_str(&example.bytes));
    buf_add(&text, random_text("~~~~~~~~~~~~|~", 60));
    struct search *search = search_new(regex.mode);
    bool is_found = false;
    add_pattern(search, &regex, &is_found);
    struct sink *sink = search_begin(search);
    for (str rest = buf_str(&text); rest.len; rest = str_skip(rest, 100))
        sink_write(sink, str_head(rest, 100));
    sink_close(sink);
    choose_vectors(false);
    expect(regex_match(&regex, buf_str(&text), NULL) == is_found, regex.pattern, buf_str(&text));
    search_free(search);
    regex_free(&regex);
    buf_free(&text);
    buf_free(&example.bytes);
    arena_free(&example.arena);
}
