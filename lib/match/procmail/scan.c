#include "match/procmail/scan.h"

#include "base/budget.h"
#include "match/automaton/literals.h"
#include "match/automaton/skipping.h"
#include "match/procmail/dfa.h"
#include "match/procmail/literals.h"

#include <stdlib.h>
#include <string.h>

struct rc_scan {
    struct sink sink;
    struct rc_search *search;
    struct arena arena;
    struct steps steps;
    struct facts facts;
    struct dfa_pattern pattern;
    struct skipping skipping;
    struct rc_dfa dfa;
    struct rc_literals literals;
    struct rc_tag *tags; /* for each group of the state */
    int32_t state;
    /* The offset in the text plus 1, for the LF imagined before the text. Marks count likewise. */
    uint64_t at;
    uint64_t matches, reported; /* matches not yet reported may still change */
    bool is_last_empty, is_done;
};

static void report_matches(struct rc_scan *scan)
{
    struct rc_search *search = scan->search;
    while (scan->reported < scan->matches && !scan->is_done) {
        const bool is_empty = ++scan->reported == scan->matches && scan->is_last_empty;
        search->found = true;
        scan->is_done = !search->counted || !search->counted(search, is_empty) || is_empty;
    }
}

/* Reports the matches so far, unless a thread could still change one of them. */
static void report_final_matches(struct rc_scan *scan)
{
    if (!rc_dfa_state(&scan->dfa, scan->state)->matched_groups && !scan->literals.live_count)
        report_matches(scan);
}

static struct rc_tag tag_of(const struct rc_scan *scan, uint32_t group)
{
    return group == GROUP_UNMARKED ? (struct rc_tag){scan->matches + 1, NOT_MARKED}
                                   : scan->tags[group];
}

static inline void note_match(struct rc_scan *scan, uint32_t winner, bool is_empty)
{
    const struct rc_tag tag = tag_of(scan, winner);
    scan->matches = tag.match;
    scan->is_last_empty = is_empty;
    if (winner != GROUP_UNMARKED) {
        scan->search->from = tag.mark - (tag.mark > 0);
        scan->search->to = scan->at - 1;
    }
    if (scan->literals.live_count)
        rc_literals_drop(&scan->literals,
                         (struct rc_tag){tag.match, winner == GROUP_UNMARKED ? 0 : tag.mark + 1});
}

/* Records the matches that the move ends, tags the groups that it opens, and renumbers the tags. */
static inline void apply_effect(struct rc_scan *scan, const struct rc_effect *effect)
{
    struct rc_tag *tags = scan->tags, *opened = tags + effect->old_groups;
    const uint64_t at = scan->at;
    opened[NEW_GROUP_HERE] = (struct rc_tag){scan->matches + 1, at};
    if (effect->winner != GROUP_NONE)
        note_match(scan, effect->winner, false);
    opened[NEW_GROUP_BEFORE_LINE_END] = (struct rc_tag){scan->matches + 1, at - 1};
    opened[NEW_GROUP_AFTER_RESTART] = (struct rc_tag){scan->matches + 1, at};
    if (effect->empty_winner != GROUP_NONE)
        note_match(scan, effect->empty_winner, true);
    for (uint32_t i = effect->unchanged; i < effect->group_count; i++)
        tags[i] = tags[effect->sources[i - effect->unchanged]];
}

static inline void make_move(struct rc_scan *scan, int32_t move)
{
    if (move < 0)
        apply_effect(scan, rc_dfa_effect(&scan->dfa, move));
    scan->state = move < 0 ? rc_dfa_target(&scan->dfa, move) : move;
    scan->matches += (uint32_t)scan->dfa.cells[scan->state + RC_CELL_MATCHES];
}

/* Puts a thread that has passed a literal back into the state, in the order of its tag. */
static void leave_literal(struct rc_scan *scan, struct rc_exit thread, char last)
{
    const uint32_t count = rc_dfa_state(&scan->dfa, scan->state)->group_count;
    struct rc_arrival arrival = {{thread.step, GROUP_UNMARKED},
                                 .has_matched = thread.tag.match <= scan->matches,
                                 .is_after_line_end = last == '\n'};
    if (thread.tag.mark != NOT_MARKED) {
        uint32_t group = 0;
        while (group < count && rc_tag_is_below(scan->tags[group], thread.tag))
            group++;
        arrival.thread.group = group;
        arrival.opens_group = group == count || rc_tag_is_below(thread.tag, scan->tags[group]);
        memmove(scan->tags + group + arrival.opens_group, scan->tags + group,
                (count - group) * sizeof *scan->tags);
        scan->tags[group] = thread.tag;
    }
    make_move(scan, rc_dfa_add(&scan->dfa, scan->state, arrival));
}

static void run_literals(struct rc_scan *scan, char byte)
{
    const uint32_t exit_count = rc_literals_take(&scan->literals, byte, scan->at);
    const struct rc_state *state = rc_dfa_state(&scan->dfa, scan->state);
    for (uint32_t i = 0; i < state->thread_count; i++) {
        const struct step *step = &scan->steps.items[state->threads[i].step];
        if (step->operation == STEP_LITERAL)
            rc_literals_enter(&scan->literals, step, scan->at,
                              tag_of(scan, state->threads[i].group));
    }
    for (uint32_t i = 0; i < exit_count; i++)
        leave_literal(scan, scan->literals.exits[i], byte);
}

static void take_symbol(struct rc_scan *scan, uint32_t symbol)
{
    make_move(scan, rc_dfa_move(&scan->dfa, scan->state, symbol));
    scan->at++;
    if (scan->literals.count && symbol != SYMBOL_END)
        run_literals(scan, (char)(symbol == SYMBOL_FRAME_END ? '\n' : symbol));
    scan->is_done |= budget_is_spent;
}

/*
 * Follows cached moves that have no effect and lead to states numbered `least` or higher. Returns
 * the bytes used.
 */
static inline size_t run_plain_moves(struct rc_scan *scan, str text, int32_t least)
{
    const int32_t *cells = scan->dfa.cells;
    const uint16_t *columns = scan->dfa.columns;
    ptrdiff_t state = scan->state;
    uint64_t matches = 0;
    size_t len = 0;
    for (; len < text.len; len++) {
        const int32_t next = (cells + columns[(unsigned char)text.data[len]])[state];
        if (next < least)
            break;
        state = next;
        matches += (uint32_t)cells[state + RC_CELL_MATCHES];
    }
    scan->state = (int32_t)state;
    scan->matches += matches;
    scan->at += len;
    return len;
}

/*
 * Follows cached moves and applies their effects. Stops at a move that is unknown or leads to a
 * state below `least`, and at any effect if the pattern has long literals.
 */
static void run_known_moves(struct rc_scan *scan, str text, int32_t least)
{
    for (size_t len = 0; !scan->is_done; len++) {
        len += run_plain_moves(scan, str_skip(text, len), least);
        if (len == text.len || scan->literals.count)
            return;
        const int32_t move =
            scan->dfa.cells[scan->state + scan->dfa.columns[(unsigned char)text.data[len]]];
        if (move >= 0 || rc_dfa_target(&scan->dfa, move) < least)
            return;
        make_move(scan, move);
        scan->at++;
        report_final_matches(scan);
    }
}

/* Takes the bytes that can be skipped or have known moves. */
static void run_quickly(struct rc_scan *scan, str text)
{
    const uint64_t resumes_at = scan->skipping.resumes_at;
    if (scan->at < resumes_at) {
        run_known_moves(scan, str_head(text, (size_t)(resumes_at - scan->at)), RC_IDLE_STATE);
    } else if (scan->state == RC_IDLE_STATE) {
        const size_t skipped = skipping_advance(&scan->skipping, text, scan->at);
        scan->at += skipped;
        run_known_moves(scan, str_skip(text, skipped), RC_IDLE_STATE + 1);
    } else {
        run_known_moves(scan, text, RC_IDLE_STATE + 1);
    }
}

static bool write_text(struct sink *sink, str block)
{
    struct rc_scan *scan = (struct rc_scan *)sink;
    const uint64_t start = scan->at, end = start + block.len;
    while (scan->at < end && !scan->is_done) {
        if (!scan->literals.live_count)
            run_quickly(scan, str_skip(block, (size_t)(scan->at - start)));
        if (scan->at < end && !scan->is_done)
            take_symbol(scan, (unsigned char)block.data[scan->at - start]);
        report_final_matches(scan);
    }
    return !scan->is_done;
}

/* Procmail cuts an extraction at the end of the text, so one that starts there counts as empty. */
static void end_text(struct rc_scan *scan)
{
    const struct rc_search *search = scan->search;
    const uint64_t end = scan->at - 1;
    take_symbol(scan, SYMBOL_FRAME_END);
    report_final_matches(scan);
    if (scan->is_done)
        return;
    const uint64_t within_text = scan->matches - scan->is_last_empty, last_end = search->to;
    take_symbol(scan, SYMBOL_END);
    scan->is_last_empty |= scan->matches > within_text && last_end == end && search->to > end;
    report_matches(scan);
}

static void close_text(struct sink *sink)
{
    struct rc_scan *scan = (struct rc_scan *)sink;
    if (!scan->is_done)
        end_text(scan);
    skipping_forget(&scan->skipping);
    rc_literals_free(&scan->literals);
    rc_dfa_free(&scan->dfa);
    steps_free(&scan->steps);
    arena_free(&scan->arena);
    free(scan->tags);
    free(scan);
}

struct sink *rc_scan_new(struct rc_search *search, const struct rc_pattern *pattern)
{
    struct rc_scan *scan = xcalloc(1, sizeof *scan);
    scan->sink = (struct sink){write_text, close_text};
    scan->search = search;
    scan->at = 1;
    scan->steps = (struct steps){.mode = pattern->mode, .purpose = STEPS_FOR_RC_SCAN};
    facts_of(&scan->facts, pattern->root, &scan->arena);
    scan->pattern = (struct dfa_pattern){.start = steps_add(&scan->steps, pattern->root, 0),
                                         .filter = facts_filter(&scan->facts)};
    skipping_begin(&scan->skipping, (struct pattern_list){&scan->steps, &scan->pattern, 1});
    scan->dfa.stepper =
        (struct rc_stepper){&scan->steps, scan->pattern.start, .counts = search->counted != NULL};
    scan->state = rc_dfa_init(&scan->dfa);
    rc_literals_init(&scan->literals, &scan->steps);
    scan->tags = xresize(NULL, scan->steps.count + NEW_GROUPS + 1, sizeof *scan->tags);
    return &scan->sink;
}
