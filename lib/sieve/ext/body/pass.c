#include "sieve/ext/body/pass.h"

#include "base/budget.h"
#include "match/keyset.h"
#include "match/regex/regex.h"
#include "match/wildcards.h"

#include <stddef.h>

/*
 * A lane is one automaton, shared by the patterns that read the text in the same mode. Patterns
 * with a literal that lets the search skip ahead get a lane apart from those without one.
 */
struct lane {
    unsigned mode;
    bool skips, reads_folded;
    struct search *search;
    struct sink *sink;
};

enum {
    MOST_LANES = 6
}; /* wildcards, and regexes on characters or on bytes; each skipping or not */

struct pass {
    struct text_reader reader;
    struct sink folded; /* takes the text as the comparator has prepared it */
    struct sink *to_folded;
    struct unicode_fold_stage fold;
    enum comparator comparator;
    struct body_query *queries, *goal;
    bool stops_early, has_only_goal;
    struct keyset *keys;
    uint32_t key_state;
    struct lane lanes[MOST_LANES];
    size_t lane_count;
};

static struct search *search_for(struct pass *pass, struct lane wanted)
{
    struct lane *lane = pass->lanes;
    while (lane->search && (lane->mode != wanted.mode || lane->skips != wanted.skips))
        lane++;
    if (!lane->search) {
        *lane = wanted;
        lane->search = search_new(wanted.mode);
        pass->lane_count++;
    }
    return lane->search;
}

/*
 * Adds a key to its lane. A long repeat makes each character cost several times more, so a query
 * with one is left out unless it is the goal.
 */
static void add_pattern(struct pass *pass, struct body_query *query, size_t key,
                        struct arena *arena)
{
    const struct regex *regex = query->syntax == KEYS_REGEX ? &query->regexes->items[key] : NULL;
    const struct term *root =
        regex ? regex_parse(regex, arena).root
              : wildcards_parse(pass->comparator, query->keys.items[key], arena);
    struct facts facts;
    facts_of(&facts, root, arena);
    query->is_asked = query == pass->goal || !facts.has_long_repeat;
    const struct factor *filter = facts_filter(&facts);
    const struct lane lane = {regex ? regex->mode : wildcards_mode(pass->comparator), filter,
                              .reads_folded = !regex};
    if (query->is_asked)
        search_add(search_for(pass, lane), root, filter, &query->is_found);
}

static void add_substring(struct pass *pass, struct body_query *query, str key)
{
    struct buf folded = {0};
    if (!pass->keys)
        pass->keys = keyset_new(pass->comparator == COMPARATOR_ASCII_CASEMAP);
    if (key.len)
        keyset_add(pass->keys, comparator_fold(pass->comparator, key, &folded), &query->is_found);
    buf_free(&folded);
}

static bool is_over(struct pass *pass)
{
    return pass->reader.is_done = (pass->stops_early && pass->goal->is_found) || budget_is_spent;
}

/* Drops all patterns but the goal's. They were added on a guess, and must not slow its test. */
static void drop_other_patterns(struct pass *pass)
{
    for (size_t i = 0; i < pass->lane_count; i++)
        search_keep_only(pass->lanes[i].search, &pass->goal->is_found);
    for (struct body_query *query = pass->queries; query; query = query->next)
        query->is_asked &= query == pass->goal || query->syntax == KEYS_SUBSTRING;
    pass->has_only_goal = true;
}

static void write_lanes(struct pass *pass, str block, bool is_folded)
{
    enum { PIECE = 16 << 10 };
    for (; block.len; block = str_skip(block, PIECE)) {
        for (const struct lane *lane = pass->lanes; lane < pass->lanes + pass->lane_count; lane++) {
            if (lane->reads_folded == is_folded)
                sink_write(lane->sink, str_head(block, PIECE));
            if (!pass->has_only_goal && search_is_thrashing(lane->search))
                drop_other_patterns(pass);
        }
    }
}

static bool write_folded(struct sink *sink, str block)
{
    struct pass *pass = (struct pass *)((char *)sink - offsetof(struct pass, folded));
    if (pass->keys)
        keyset_scan(pass->keys, &pass->key_state, block);
    write_lanes(pass, block, true);
    return true;
}

static bool write_text(struct sink *sink, str block)
{
    struct pass *pass = (struct pass *)sink;
    sink_write(pass->to_folded, block);
    write_lanes(pass, block, false);
    return !is_over(pass);
}

static void start_text(struct pass *pass)
{
    bool folds = pass->keys;
    pass->key_state = 0;
    for (struct lane *lane = pass->lanes; lane < pass->lanes + pass->lane_count; lane++) {
        lane->sink = search_begin(lane->search);
        folds |= lane->reads_folded;
    }
    pass->to_folded = folds && pass->comparator == COMPARATOR_UNICODE_CASEMAP
                          ? unicode_fold_stage_init(&pass->fold, &pass->folded)
                          : &pass->folded;
}

static void close_text(struct sink *sink)
{
    struct pass *pass = (struct pass *)sink;
    if (pass->reader.is_done) /* the text was cut short, and its end would be a false one */
        return;
    sink_close(pass->to_folded);
    for (size_t i = 0; i < pass->lane_count; i++)
        sink_close(pass->lanes[i].sink);
    for (struct body_query *query = pass->queries; query; query = query->next)
        for (size_t i = 0; query->syntax == KEYS_SUBSTRING && i < query->keys.count; i++)
            query->is_found |= !query->keys.items[i].len;
    if (!is_over(pass))
        start_text(pass);
}

void body_pass(struct run *run, const struct transform *transform, enum comparator comparator,
               struct body_query *queries, struct body_query *goal, bool stops_early)
{
    struct pass pass = {.reader.sink = {write_text, close_text},
                        .folded.write = write_folded,
                        .comparator = comparator,
                        .queries = queries,
                        .goal = goal,
                        .stops_early = stops_early};
    for (struct body_query *query = queries; query; query = query->next) {
        for (size_t i = 0; query->is_asked && i < query->keys.count; i++) {
            if (query->syntax == KEYS_SUBSTRING)
                add_substring(&pass, query, query->keys.items[i]);
            else
                add_pattern(&pass, query, i, &run->scratch);
        }
    }
    if (pass.keys)
        keyset_seal(pass.keys);
    start_text(&pass);
    body_read(run, transform, &pass.reader);
    for (struct body_query *query = queries; query && pass.reader.is_done; query = query->next)
        query->is_asked = false;
    keyset_free(pass.keys);
    for (size_t i = 0; i < pass.lane_count; i++)
        search_free(pass.lanes[i].search);
}
