/* Without arguments, lists the properties. With a name and perhaps a seed, tests that one. */
#include "base/cpu.h"
#include "property.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t state;
static struct arena example;
static enum cpu_vectors best_vectors;

/* SplitMix64. */
size_t below(size_t bound)
{
    uint64_t z = state += UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return (size_t)((z ^ z >> 31) % bound);
}

str random_text(const char *pieces, size_t most)
{
    str choices[128];
    size_t count = 0;
    for (str rest = str_from(pieces); rest.len && count < COUNT_OF(choices);)
        choices[count++] = str_cut(&rest, '|');
    struct buf text = {0};
    for (size_t i = count ? below(most + 1) : 0; i > 0; i--)
        buf_add(&text, choices[below(count)]);
    /* The pieces cannot hold these two bytes themselves. */
    for (size_t i = 0; i < text.len; i++)
        text.data[i] = (char)(text.data[i] == '\1'   ? '\0'
                              : text.data[i] == '\2' ? '|'
                                                     : text.data[i]);
    return buf_finish(&text, &example);
}

void write_in_pieces(struct sink *sink, str text)
{
    const size_t largest = (size_t)1 << below(12);
    for (bool wanted = true; wanted && text.len;) {
        const str piece = arena_copy(&example, str_head(text, 1 + below(largest)));
        text = str_skip(text, piece.len);
        wanted = sink_write(sink, piece);
    }
    sink_close(sink);
}

void choose_vectors(bool some)
{
    const size_t least = some && best_vectors;
    cpu_vectors = (enum cpu_vectors)(least + below(best_vectors + 1 - least));
}

void expect(bool holds, str first, str second)
{
    if (holds)
        return;
    struct buf line = {0};
    buf_add_excerpt(&line, first, 500);
    buf_add_char(&line, ' ');
    buf_add_excerpt(&line, second, 500);
    printf("fails for %s\n", buf_cstr(&line));
    exit(EXIT_FAILURE);
}

#define PROPERTY(name, examples)                                                                   \
    {                                                                                              \
#name, name, examples                                                                      \
    }

static const struct {
    const char *name;
    void (*test)(void);
    unsigned examples;
} properties[] = {
    PROPERTY(any_split_decodes_alike, 20000),
    PROPERTY(charsets_round_trip, 1000),
    PROPERTY(vectors_equal_plain_code, 10000),
    PROPERTY(scans_equal_plain_loops, 10000),
    PROPERTY(plain_words_need_no_decoding, 5000),
    PROPERTY(address_list_equals_visit, 10000),
    PROPERTY(documents_read_alike_at_every_split, 5000),
    PROPERTY(zip_members_end_at_every_offset, 8400),
    PROPERTY(keyset_equals_plain_search, 5000),
    PROPERTY(wildcards_equal_backtracking, 20000),
    PROPERTY(regexes_equal_a_naive_matcher, 12000),
    PROPERTY(regexes_share_a_search, 400),
    PROPERTY(rc_searches_agree, 20000),
    PROPERTY(rc_matches_equal_position_sets, 10000),
    PROPERTY(rc_long_literals_equal_position_sets, 1000),
    PROPERTY(long_key_equals_plain_search, 10000),
    PROPERTY(hopeless_rc_patterns_never_match, 100000),
    PROPERTY(text_search_equals_memmem, 10000),
    PROPERTY(skipping_loses_no_match, 5000),
};

int main(int argc, char **argv)
{
    best_vectors = cpu_vectors;
    state = argc > 2 ? strtoull(argv[2], NULL, 10) : 1;
    for (size_t i = 0; i < COUNT_OF(properties); i++) {
        if (argc == 1) {
            puts(properties[i].name);
        } else if (strcmp(argv[1], properties[i].name) == 0) {
            for (unsigned count = 0; count < properties[i].examples; count++) {
                properties[i].test();
                arena_free(&example);
            }
            return EXIT_SUCCESS;
        }
    }
    return argc == 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
