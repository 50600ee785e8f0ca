/* The matchers, each against a slow and obvious way to the same answer. */
#include "base/cpu.h"
#include "match/keyset.h"
#include "match/procmail/search.h"
#include "match/wildcards.h"
#include "property.h"

#include <string.h>

enum { KEYS = 12 };

static bool plainly_contains(str text, str key, bool ignores_case)
{
    for (size_t at = 0; at + key.len <= text.len; at++)
        if ((ignores_case ? str_equal_nocase : str_equal)(str_slice(text, at, at + key.len), key))
            return true;
    return false;
}

struct key_search {
    struct sink sink;
    struct keyset *set;
    uint32_t state;
    bool found[KEYS];
};

static bool scan_block(struct sink *sink, str block)
{
    struct key_search *search = (struct key_search *)sink;
    keyset_scan(search->set, &search->state, block);
    return true;
}

void keyset_equals_plain_search(void)
{
    const bool ignores_case = below(2);
    const str text = random_text("a|b|A|B|c|é|@|`|\1|\n|xxxxxxxxxxxxxxxxxxxx", 80);
    const size_t count = 1 + below(KEYS);
    struct key_search search = {.sink.write = scan_block, .set = keyset_new(ignores_case)};
    str keys[KEYS] = {0};
    for (uint32_t i = 0; i < count; i++) {
        do
            keys[i] = random_text("a|b|B|c|é|@|\1|x|xxxxxxxxxxxxxxxxxxxx", 5);
        while (!keys[i].len);
        keyset_add(search.set, keys[i], &search.found[i]);
    }
    keyset_seal(search.set);
    choose_vectors(false);
    write_in_pieces(&search.sink, text);
    bool any = false;
    for (size_t i = 0; i < count; i++) {
        const bool expected = plainly_contains(text, keys[i], ignores_case);
        any |= expected;
        expect(search.found[i] == expected &&
                   comparator_contains(ignores_case ? COMPARATOR_ASCII_CASEMAP : COMPARATOR_OCTET,
                                       text, keys[i]) == expected,
               keys[i], text);
    }
    expect((keyset_find(search.set, text) > 0) == any, keys[0], text);
    keyset_free(search.set);
}

/* Tries the shortest match for each star first. */
static bool backtrack(str pattern, str text, size_t at, struct capture *capture)
{
    const char c = str_at(pattern, 0);
    if (!pattern.len)
        return at == text.len;
    if (c != '*' && c != '?') {
        const size_t len = c == '\\' ? 2 : 1;
        return at < text.len && to_lower(pattern.data[len - 1]) == to_lower(text.data[at]) &&
               backtrack(str_skip(pattern, len), text, at + 1, capture);
    }
    for (size_t to = at + (c == '?'); to <= text.len && (c == '*' || to == at + 1); to++) {
        *capture = (struct capture){at, to};
        if (backtrack(str_skip(pattern, 1), text, to, capture + 1))
            return true;
    }
    return false;
}

void wildcards_equal_backtracking(void)
{
    const bool is_long = !below(8);
    const str pattern = random_text(
        is_long ? "*|?|b|aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa" : "*|*|?|a|b|A|\\*", 6);
    const str text = random_text(
        is_long ? "b|aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa" : "a|a|b|B|*", is_long ? 4 : 8);
    struct capture expected[8] = {{0, text.len}}, actual[8];
    struct captures captures = {actual, 0, COUNT_OF(actual)};
    struct search *search = search_new(wildcards_mode(COMPARATOR_ASCII_CASEMAP));
    bool is_found = false;
    search_add(search, wildcards_parse(COMPARATOR_ASCII_CASEMAP, pattern, search_arena(search)),
               NULL, &is_found);
    const bool matches = backtrack(pattern, text, 0, expected + 1);
    write_in_pieces(search_begin(search), text);
    expect(wildcards_match(COMPARATOR_ASCII_CASEMAP, pattern, text, &captures) == matches &&
               is_found == matches,
           pattern, text);
    expect(!matches || memcmp(expected, actual, captures.count * sizeof actual[0]) == 0, pattern,
           text);
    search_free(search);
}

static bool stop_counting(struct rc_search *search, bool is_empty)
{
    (void)search;
    (void)is_empty;
    return false;
}

/* Counting and a plain search run on different automata. */
void rc_searches_agree(void)
{
    const str pattern = random_text("a|b|.|*|+|?|(|)|\2|^|$|^^|\\/|[^a]|\\<", 6),
              text = random_text("a|b|c|\n| ", 30);
    struct arena arena = {0};
    struct rc_pattern parsed;
    struct rc_search whole, split, counted;
    rc_pattern_parse(&parsed, pattern, true, &arena);
    struct sink *sink = rc_search_init(&whole, &parsed, NULL);
    sink_write(sink, text);
    sink_close(sink);
    write_in_pieces(rc_search_init(&split, &parsed, NULL), text);
    write_in_pieces(rc_search_init(&counted, &parsed, stop_counting), text);
    expect(whole.found == split.found && whole.found == counted.found &&
               (!whole.found || (whole.from == split.from && whole.to == split.to)),
           pattern, text);
    arena_free(&arena);
}

void hopeless_rc_patterns_never_match(void)
{
    const str pattern = random_text("a|B|a|b|:|.|\\.|\\|*|+|?|(|)|\2|^|$|[|]|-|^TO|^TO_|T|\\/", 7),
              text = random_text("a|b|ab|.|\nto:|t|]|-|*|\\|\n", 8);
    struct arena arena = {0};
    struct rc_pattern parsed;
    struct rc_search search;
    rc_pattern_parse(&parsed, pattern, true, &arena);
    write_in_pieces(rc_search_init(&search, &parsed, NULL), text);
    expect(!search.found || !rc_pattern_cannot_match(pattern, text), pattern, text);
    arena_free(&arena);
}

void text_search_equals_memmem(void)
{
    const str text = random_text("a|b|aaaaaaaaaaaaaaaaa|\xe9", 60),
              needle = random_text("a|b|aaaa|\xe9", 9);
    const char *found = memmem(text.data, text.len, needle.data, needle.len);
    choose_vectors(false);
    expect(str_search(text, needle) == (found ? (size_t)(found - text.data) : text.len), needle,
           text);
}
