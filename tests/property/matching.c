/* The matchers, each against a slow and obvious way to the same answer. */
#include "base/cpu.h"
#include "match/keyset.h"
#include "match/rc_pattern.h"
#include "match/regex.h"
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
    keyset_scan(search->set, &search->state, block, search->found);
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
        keyset_add(search.set, keys[i], i);
    }
    keyset_seal(search.set);
    cpu_allow_vectors(below(4));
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

struct wildcard_search {
    struct sink sink;
    struct glob_stream *stream;
};

static bool feed_wildcards(struct sink *sink, str block)
{
    return glob_stream_feed(((struct wildcard_search *)sink)->stream, block);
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
    struct wildcard_search search = {{feed_wildcards, NULL},
                                     glob_stream_new(COMPARATOR_ASCII_CASEMAP, pattern)};
    const bool matches = backtrack(pattern, text, 0, expected + 1);
    write_in_pieces(&search.sink, text);
    expect(glob_match(COMPARATOR_ASCII_CASEMAP, pattern, text, &captures) == matches &&
               glob_stream_matches(search.stream) == matches,
           pattern, text);
    expect(!matches || memcmp(expected, actual, captures.count * sizeof actual[0]) == 0, pattern,
           text);
    glob_stream_free(search.stream);
}

struct regex_search {
    struct regex_stream stream;
    bool found;
};

static bool examine(struct regex_stream *stream, str piece)
{
    bool *found = &((struct regex_search *)stream)->found;
    *found |= regex_match(stream->regex, piece, NULL);
    return !*found;
}

void regex_shortcuts_change_nothing(void)
{
    const str pattern = random_text("ab|a|b|k|S|i|abc|é|.|.*|*|+|?|{2}|{0,1}|(|)|(ab\2c)|(a)|\2|^|$"
                                    "|[ab]|[^a]|[[:space:]]|\\.|\\b|\\w|\\W|\\s|\\d|\\<|\n| ",
                                    6);
    const str text =
        random_text("a|b|ab|AB|abc|c|k|s|i|K|ſ|İ|ı|é|É|.| |1|\n|\r\n|\1|\xff", below(4) ? 10 : 300);
    const unsigned options = below(2) ? REGEX_IGNORE_CASE : 0;
    struct arena arena = {0};
    struct regex fast, plain;
    regex_init(&fast, pattern, options, &arena);
    regex_init(&plain, pattern, options | REGEX_PLAIN, &arena);
    if (!fast.ere.error) {
        struct regex_search search = {.found = false};
        const bool expected = regex_match(&plain, text, NULL);
        write_in_pieces(regex_stream_init(&search.stream, &fast, examine), text);
        expect(regex_match(&fast, text, NULL) == expected && search.found == expected &&
                   !fast.failure && !plain.failure,
               pattern, text);
    }
    regex_free(&fast);
    regex_free(&plain);
    arena_free(&arena);
}

void egrep_ignores_splits(void)
{
    const str pattern = random_text("a|b|.|*|+|?|(|)|\2|^|$|^^|\\/|[^a]|\\<", 6),
              text = random_text("a|b|c|\n| ", 30);
    struct rc_pattern egrep;
    struct rc_search whole, split;
    rc_pattern_compile(&egrep, pattern, true);
    struct sink *sink = rc_search_init(&whole, &egrep, NULL);
    whole.may_idle = false;
    sink_write(sink, text);
    sink_close(sink);
    write_in_pieces(rc_search_init(&split, &egrep, NULL), text);
    expect(whole.found == split.found &&
               (!whole.found || (whole.from == split.from && whole.to == split.to)),
           pattern, text);
    rc_pattern_free(&egrep);
}
