#include "match/automaton/search.h"

#include "base/budget.h"
#include "base/scan.h"
#include "match/automaton/counting.h"
#include "match/automaton/decoder.h"
#include "match/automaton/dfa.h"
#include "match/automaton/skipping.h"

#include <stddef.h>
#include <stdlib.h>

struct search {
    struct sink sink;
    struct arena arena;
    struct steps steps;
    struct dfa dfa;
    struct counting counting;
    struct skipping skipping;
    struct decoder decoder;
    int32_t state;
    uint64_t at, bytes_seen; /* the offset in this text; the bytes of all texts */
    bool is_done;
    bool tracks_start; /* `idle_at` must be kept up to date */
    /* The last offset at which no match was in progress, and the offset at which one was found. */
    uint64_t idle_at, found_at;
};

static void update_is_done(struct search *search)
{
    search->dfa.has_found = false;
    search->is_done = true;
    for (uint32_t i = 0; i < search->dfa.pattern_count && search->is_done; i++)
        search->is_done = *search->dfa.patterns[i].found || search->dfa.patterns[i].is_retired;
}

static void take_symbol(struct search *search, uint32_t symbol)
{
    search->state = dfa_move(&search->dfa, search->state, symbol);
    if (search->steps.counter_count && symbol < SYMBOL_END)
        search->state = counting_take(&search->counting, &search->dfa, search->state, symbol);
    if (search->dfa.has_found)
        update_is_done(search);
    search->is_done |= budget_is_spent;
}

static void take_decoded(struct decoder *decoder, uint32_t code, uint64_t at)
{
    struct search *search = (struct search *)((char *)decoder - offsetof(struct search, decoder));
    if (search->is_done)
        return;
    search->found_at = at;
    take_symbol(search, code);
}

/*
 * The inner loop: follows cached moves while they lead to states numbered `least` or higher.
 * Unknown moves (0) and moves into counters (negative) always stop it. Returns the bytes used.
 */
static size_t run_moves(struct search *search, str text, int32_t least)
{
    const int32_t *cells = search->dfa.cells;
    const uint16_t *columns = search->dfa.columns;
    ptrdiff_t state = search->state;
    size_t at = 0;
    for (; at < text.len; at++) {
        const int32_t next = (cells + columns[(unsigned char)text.data[at]])[state];
        if (next < least)
            break;
        state = next;
    }
    search->state = (int32_t)state;
    return at;
}

static bool is_idle(const struct search *search)
{
    return search->state < search->dfa.first_active && !search->counting.live_count;
}

static size_t skip(struct search *search, str text)
{
    const size_t len = skipping_advance(&search->skipping, text, search->at);
    if (len)
        search->state = dfa_idle_after(&search->dfa, (unsigned char)text.data[len - 1]);
    return len;
}

/* Takes bytes that need neither the decoder nor a new state. Returns how many. */
static size_t run_quickly(struct search *search, str text)
{
    if (search->counting.live_count)
        return counting_run(&search->counting, &search->dfa, &search->state, text);
    const uint64_t resumes_at = search->skipping.resumes_at;
    if (search->at < resumes_at && !search->tracks_start)
        return run_moves(search,
                         str_head(text, resumes_at - search->at < text.len
                                            ? (size_t)(resumes_at - search->at)
                                            : text.len),
                         1);
    size_t len = 0;
    if (is_idle(search)) {
        len = search->at < resumes_at ? 0 : skip(search, text);
        search->idle_at = search->at + len;
    }
    return len + run_moves(search, str_skip(text, len), search->dfa.first_active);
}

/* Retires the patterns that were found. They would go on adding states, and prevent skipping. */
static void retire_found(struct search *search)
{
    bool has_changed = false;
    for (uint32_t i = 0; i < search->dfa.pattern_count; i++) {
        struct dfa_pattern *pattern = &search->dfa.patterns[i];
        has_changed |= *pattern->found && !pattern->is_retired;
        pattern->is_retired |= *pattern->found;
    }
    if (!has_changed)
        return;
    search->state = dfa_restart(&search->dfa, search->state);
    skipping_forget(&search->skipping);
    update_is_done(search);
}

static bool write_text(struct sink *sink, str block)
{
    struct search *search = (struct search *)sink;
    const bool composes = search->steps.mode & TEXT_CASEMAP;
    /*
     * The length of the ASCII run ahead. Its last byte goes through the decoder, because a
     * combining mark may follow.
     */
    size_t ascii_left = 0;
    search->bytes_seen += block.len;
    while (block.len && !search->is_done) {
        size_t len = 0;
        if (decoder_flush_before(&search->decoder, block.data[0], search->at) && !search->is_done) {
            if (composes && !ascii_left)
                ascii_left = scan_ascii(block);
            len = run_quickly(search,
                              composes ? str_head(block, ascii_left - (ascii_left > 0)) : block);
        }
        if (len < block.len) {
            decoder_push(&search->decoder, block.data[len], search->at + len);
            len++;
        }
        search->at += len;
        ascii_left -= min_size(ascii_left, len);
        block = str_skip(block, len);
    }
    if (!search->is_done)
        retire_found(search);
    return !search->is_done;
}

static void close_text(struct sink *sink)
{
    struct search *search = (struct search *)sink;
    decoder_finish(&search->decoder, search->at);
    if (search->is_done)
        return;
    search->found_at = search->at;
    if (search->steps.mode & TEXT_FRAMED)
        take_symbol(search, SYMBOL_FRAME_END);
    take_symbol(search, SYMBOL_END);
}

struct search *search_new(unsigned mode)
{
    struct search *search = xcalloc(1, sizeof *search);
    search->sink = (struct sink){write_text, close_text};
    search->steps = (struct steps){.mode = mode, .arena = &search->arena};
    search->dfa.steps = &search->steps;
    return search;
}

struct arena *search_arena(struct search *search)
{
    return &search->arena;
}

void search_add(struct search *search, const struct term *root, const struct factor *filter,
                bool *found)
{
    struct dfa *dfa = &search->dfa;
    const uint32_t start = steps_add(&search->steps, root, dfa->pattern_count);
    struct factor *kept = filter ? NEW(&search->arena, struct factor) : NULL;
    if (filter)
        *kept = *filter;
    dfa->patterns = xgrow(dfa->patterns, dfa->pattern_count, sizeof *dfa->patterns);
    dfa->patterns[dfa->pattern_count] =
        (struct dfa_pattern){start, search->steps.count, kept, NULL, false};
    dfa->patterns[dfa->pattern_count++].found = found;
}

struct sink *search_begin(struct search *search)
{
    const bool is_framed = search->steps.mode & TEXT_FRAMED;
    if (!search->dfa.cells) {
        dfa_init(&search->dfa);
        counting_init(&search->counting, &search->steps);
    }
    search->decoder = (struct decoder){.take = take_decoded, .mode = search->steps.mode};
    search->state = dfa_idle_state(&search->dfa, is_framed ? BESIDE_OTHER : BESIDE_NOTHING);
    search->at = search->idle_at = search->found_at = 0;
    counting_clear(&search->counting);
    skipping_begin(&search->skipping, (struct pattern_list){&search->steps, search->dfa.patterns,
                                                            search->dfa.pattern_count});
    update_is_done(search);
    if (is_framed && !search->is_done)
        take_symbol(search, SYMBOL_FRAME_START);
    return &search->sink;
}

bool search_text(struct search *search, str text, size_t *start, size_t *end)
{
    bool *found = search->dfa.patterns[0].found;
    *found = false;
    if (search->dfa.has_silent_matches)
        dfa_restart(&search->dfa, dfa_idle_state(&search->dfa, BESIDE_OTHER));
    search->tracks_start = start;
    sink_write(search_begin(search), text);
    sink_close(&search->sink);
    if (start) {
        *start = (size_t)search->idle_at;
        *end = (size_t)search->found_at;
    }
    return *found;
}

bool search_is_thrashing(const struct search *search)
{
    enum { FREE_MOVES = 20000, BYTES_FOR_A_MOVE = 64 };
    return search->dfa.moves_made > FREE_MOVES + search->bytes_seen / BYTES_FOR_A_MOVE;
}

void search_keep_only(struct search *search, const bool *found)
{
    for (uint32_t i = 0; i < search->dfa.pattern_count; i++)
        search->dfa.patterns[i].is_retired |= search->dfa.patterns[i].found != found;
    search->state = dfa_restart(&search->dfa, search->state);
    skipping_forget(&search->skipping);
    update_is_done(search);
}

size_t search_bytes(const struct search *search)
{
    return sizeof *search + dfa_bytes(&search->dfa) + search->counting.bytes +
           (search->skipping.keys ? 4096 : 0);
}

void search_free(struct search *search)
{
    if (!search)
        return;
    skipping_forget(&search->skipping);
    counting_free(&search->counting);
    dfa_free(&search->dfa);
    free(search->dfa.patterns);
    steps_free(&search->steps);
    arena_free(&search->arena);
    free(search);
}
