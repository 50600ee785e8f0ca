#include "match/keyset.h"

#include "base/memory.h"
#include "base/utf8.h"
#include "base/vector.h"

#include <stdlib.h>

enum { ROOT = 0, PREFIX = 4, SHORT_KEYS = 0x80, MOST_STRIDE = 4 };

/* Nodes and endings are named by index; 0 doubles as "none". */
struct node {
    uint32_t child, sibling, failure_link;
    uint32_t endings; /* a list of the keys that end here, then of their suffixes that are keys */
    char byte;
};

struct ending {
    bool *found;
    uint32_t next;
};

/*
 * The prefilter looks at PREFIX bytes, a stride apart. Keys are spread over eight buckets. Bit B
 * of buckets[i][c & 31] is set if a key in bucket B may have the byte c in place i. Using five bits
 * ignores ASCII case.
 */
struct prefilter {
    uint8_t buckets[PREFIX][32];
};

struct keyset {
    bool ignore_case;
    struct node *nodes;
    struct ending *endings;
    uint32_t node_count, ending_count;
    uint32_t from_root[256];
    struct prefilter by_stride[MOST_STRIDE], filter; /* sealing chooses one stride's filter */
    size_t stride;
    uint32_t keys_of_width[MOST_STRIDE]; /* by the bytes in their first character */
};

struct keyset *keyset_new(bool ignore_ascii_case)
{
    struct keyset *set = xcalloc(1, sizeof *set);
    set->ignore_case = ignore_ascii_case;
    set->nodes = xgrow(NULL, 0, sizeof *set->nodes);
    set->nodes[ROOT] = (struct node){0};
    set->endings = xgrow(NULL, 0, sizeof *set->endings);
    set->node_count = set->ending_count = 1;
    return set;
}

void keyset_free(struct keyset *set)
{
    if (!set)
        return;
    free(set->nodes);
    free(set->endings);
    free(set);
}

static char fold(const struct keyset *set, char c)
{
    return (char)(set->ignore_case ? to_lower(c) : c);
}

static uint32_t child_of(const struct keyset *set, uint32_t parent, char byte)
{
    if (parent == ROOT)
        return set->from_root[(unsigned char)byte];
    uint32_t child = set->nodes[parent].child;
    while (child && set->nodes[child].byte != byte)
        child = set->nodes[child].sibling;
    return child;
}

static uint32_t add_child(struct keyset *set, uint32_t parent, char byte)
{
    set->nodes = xgrow(set->nodes, set->node_count, sizeof *set->nodes);
    const uint32_t child = set->node_count++;
    set->nodes[child] = (struct node){.sibling = set->nodes[parent].child, .byte = byte};
    set->nodes[parent].child = child;
    if (parent == ROOT)
        set->from_root[(unsigned char)byte] = child;
    return child;
}

static void prefilter_add(struct prefilter *filter, size_t stride, str key, uint32_t number)
{
    const size_t known = key.len / stride;
    const uint8_t bucket = (uint8_t)(known < PREFIX ? SHORT_KEYS : 1U << number % 7);
    for (size_t i = 0; i < PREFIX && i < known; i++)
        filter->buckets[i][key.data[(i + 1) * stride - 1] & 31] |= bucket;
    for (size_t i = known; i < PREFIX; i++)
        for (size_t low = 0; low < 32; low++)
            filter->buckets[i][low] |= bucket;
}

/* Whether keys too short to fill all places let over 1 in 256 places of random text through. */
static bool is_leaky(const struct prefilter *filter)
{
    uint32_t passing = 1, all = 1;
    for (size_t i = 0; i < PREFIX; i++) {
        uint32_t count = 0;
        for (size_t low = 0; low < 32; low++)
            count += (filter->buckets[i][low] & SHORT_KEYS) != 0;
        passing *= count;
        all *= 32;
    }
    return passing > all / 256;
}

/*
 * The letters of one alphabet differ mostly in their last byte, so the best stride is the length of
 * a character in most keys, unless short keys spoil it. Any stride finds the same keys.
 */
static size_t best_stride(const struct keyset *set)
{
    size_t stride = 1;
    for (size_t width = 2; width <= MOST_STRIDE; width++)
        if (set->keys_of_width[width - 1] > set->keys_of_width[stride - 1])
            stride = width;
    while (stride > 1 && is_leaky(&set->by_stride[stride - 1]))
        stride--;
    return stride;
}

void keyset_add(struct keyset *set, str key, bool *found)
{
    uint32_t node = ROOT;
    for (size_t i = 0; i < key.len; i++) {
        const uint32_t child = child_of(set, node, fold(set, key.data[i]));
        node = child ? child : add_child(set, node, fold(set, key.data[i]));
    }
    set->endings = xgrow(set->endings, set->ending_count, sizeof *set->endings);
    set->endings[set->ending_count] = (struct ending){NULL, set->nodes[node].endings};
    set->endings[set->ending_count].found = found;
    set->nodes[node].endings = set->ending_count++;

    set->keys_of_width[utf8_decode(key, &(uint32_t){0}) - 1]++;
    for (size_t stride = 1; stride <= MOST_STRIDE; stride++)
        prefilter_add(&set->by_stride[stride - 1], stride, key, set->ending_count);
}

static uint32_t advance(const struct keyset *set, uint32_t node, char byte)
{
    for (;; node = set->nodes[node].failure_link) {
        const uint32_t child = child_of(set, node, byte);
        if (child || node == ROOT)
            return child;
    }
}

void keyset_seal(struct keyset *set)
{
    set->stride = best_stride(set);
    set->filter = set->by_stride[set->stride - 1];
    uint32_t *queue = xcalloc(set->node_count, sizeof *queue);
    for (uint32_t taken = 0, queued = 1; taken < queued; taken++) {
        const uint32_t parent = queue[taken];
        for (uint32_t child = set->nodes[parent].child; child; child = set->nodes[child].sibling) {
            struct node *node = &set->nodes[child];
            node->failure_link =
                parent == ROOT ? ROOT : advance(set, set->nodes[parent].failure_link, node->byte);
            uint32_t *tail = &node->endings;
            while (*tail)
                tail = &set->endings[*tail].next;
            *tail = set->nodes[node->failure_link].endings;
            queue[queued++] = child;
        }
    }
    free(queue);
}

#ifdef HAVE_AVX2
/* A shuffle gives 0 for a negative index. gcc miscompiles a blend where char is unsigned. */
AVX2_FUNCTION static inline __m256i buckets_of(const uint8_t table[32], const char *text)
{
    const __m256i index = _mm256_and_si256(avx2_load(text), _mm256_set1_epi8(31));
    return _mm256_or_si256(
        _mm256_shuffle_epi8(avx2_table(table), _mm256_add_epi8(index, _mm256_set1_epi8(0x70))),
        _mm256_shuffle_epi8(avx2_table(table + 16), _mm256_sub_epi8(index, _mm256_set1_epi8(16))));
}

AVX2_FUNCTION static size_t skip_by_vectors(const struct keyset *set, str text, size_t at)
{
    const size_t stride = set->stride;
    for (; at + 32 + PREFIX * stride <= text.len; at += 32) {
        const char *here = text.data + at + stride - 1;
        const __m256i common = _mm256_and_si256(
            _mm256_and_si256(buckets_of(set->filter.buckets[0], here),
                             buckets_of(set->filter.buckets[1], here + stride)),
            _mm256_and_si256(buckets_of(set->filter.buckets[2], here + 2 * stride),
                             buckets_of(set->filter.buckets[3], here + 3 * stride)));
        const unsigned candidates = ~avx2_zeros(common);
        if (candidates)
            return at + (size_t)__builtin_ctz(candidates);
    }
    return at;
}
#define VECTORS_FOR_TABLES VECTORS_AVX2 /* SSE2 cannot look bytes up */
#elif defined(HAVE_VECTORS) && defined(__ARM_NEON)
static size_t skip_by_vectors(const struct keyset *set, str text, size_t at)
{
    for (; at + LANES + PREFIX * set->stride <= text.len; at += LANES) {
        lanes common = ~(lanes){0};
        for (size_t i = 0; i < PREFIX; i++)
            common &= (lanes)vqtbl2q_u8(
                vld1q_u8_x2(set->filter.buckets[i]),
                (uint8x16_t)(lanes_at(text.data + at + (i + 1) * set->stride - 1) & 31));
        if (vmaxvq_u8((uint8x16_t)common))
            return at + first_bit(lanes_bits((lanes)(common != 0)));
    }
    return at;
}
#define VECTORS_FOR_TABLES VECTORS_BASIC
#endif

/* Skips the places where no key can start. The last few bytes are never skipped. */
static size_t next_candidate(const struct keyset *set, str text, size_t at)
{
#ifdef VECTORS_FOR_TABLES
    if (cpu_vectors == VECTORS_FOR_TABLES)
        at = skip_by_vectors(set, text, at);
#endif
    for (const size_t stride = set->stride; at + PREFIX * stride <= text.len; at++) {
        const char *here = text.data + at + stride - 1;
        if (set->filter.buckets[0][here[0] & 31] & set->filter.buckets[1][here[stride] & 31] &
            set->filter.buckets[2][here[2 * stride] & 31] &
            set->filter.buckets[3][here[3 * stride] & 31])
            break;
    }
    return at;
}

/* Runs from `at` until a key ends, and returns the position after it, or 0 at the end. */
static size_t run_to_ending(const struct keyset *set, uint32_t *state, str text, size_t at)
{
    while (at < text.len) {
        if (*state == ROOT)
            at = next_candidate(set, text, at);
        *state = advance(set, *state, fold(set, text.data[at++]));
        if (set->nodes[*state].endings)
            return at;
    }
    return 0;
}

void keyset_scan(const struct keyset *set, uint32_t *state, str block)
{
    for (size_t at = 0; (at = run_to_ending(set, state, block, at)) != 0;)
        for (uint32_t i = set->nodes[*state].endings; i; i = set->endings[i].next)
            *set->endings[i].found = true;
}

size_t keyset_find(const struct keyset *set, str text)
{
    uint32_t state = ROOT;
    return run_to_ending(set, &state, text, 0);
}
