#include "match/rc_search.h"

#include "base/budget.h"

#include <stddef.h>
#include <stdlib.h>

/* Of two extractions the one that starts first wins, and then the longer. */
static void note_match(struct walker *walker, const uint64_t *mark)
{
    struct rc_search *search =
        (struct rc_search *)((char *)walker - offsetof(struct rc_search, walker));
    search->has_accepted = true;
    if (!search->found || *mark <= search->from) {
        search->from = *mark;
        search->to = walker->at;
    }
    search->found = true;
}

static bool is_extracting(const struct rc_search *search)
{
    return search->found && !search->counted;
}

static bool takes(const struct steps *steps, const struct step *step, char byte)
{
    return step->operation != STEP_ASSERTION &&
           step_takes(steps, step, (unsigned char)byte, steps_key(steps, (unsigned char)byte));
}

/* With no `byte`, the threads stay where they are and only their conditions are looked at again. */
static void advance(struct rc_search *search, const char *byte)
{
    struct walker *walker = &search->walker;
    walker_begin_round(walker, &search->previous);
    search->has_accepted = false;
    /* Threads that have passed the mark go first, so that the earliest mark survives a meeting. */
    for (int marked = search->extracts; marked >= 0; marked--) {
        for (size_t i = 0; i < search->previous.count; i++) {
            const uint64_t *thread = thread_at(walker, &search->previous, i), *mark = thread + 1;
            const struct step *step = &search->steps.items[*thread];
            if ((*mark != NOT_SAVED) != marked || (is_extracting(search) && *mark > search->from))
                continue;
            if (!byte || takes(&search->steps, step, *byte))
                walker_follow(walker, byte ? step->next : (uint32_t)*thread, mark);
        }
    }
    if (!is_extracting(search))
        walker_follow(walker, search->first_step, NULL);
}

static void restart(struct rc_search *search, bool after_line_end)
{
    search->searching_from = search->walker.at;
    search->walker.ready.count = 0;
    advance(search, NULL);
    if (after_line_end && !search->has_accepted)
        advance(search, "\n");
}

/* Deals with a match that the last byte completed. */
static void settle(struct rc_search *search, char last)
{
    while (search->counted && search->has_accepted && !search->is_done) {
        const bool is_empty = search->walker.at == search->searching_from && !search->is_past_end;
        search->is_done = !search->counted(search, is_empty) || is_empty || search->is_past_end;
        restart(search, last == '\n');
    }
    search->is_done |= (is_extracting(search) && !search->walker.ready.count) || budget_is_spent;
}

static bool write_text(struct sink *sink, str block)
{
    struct rc_search *search = (struct rc_search *)sink;
    if (search->plain)
        return sink_write(search->plain_sink, block);
    for (size_t i = 0; i < block.len && !search->is_done; i++) {
        search->walker.at++;
        if (search->is_idle && !search->can_start[(unsigned char)block.data[i]])
            continue;
        advance(search, &block.data[i]);
        settle(search, block.data[i]);
        search->is_idle = !search->can_start[(unsigned char)block.data[i]] &&
                          search->walker.ready.count == search->idle_count &&
                          !is_extracting(search) && search->may_idle;
    }
    return !search->is_done;
}

static void close_text(struct sink *sink)
{
    struct rc_search *search = (struct rc_search *)sink;
    if (search->plain) {
        sink_close(search->plain_sink);
        search_free(search->plain);
        return;
    }
    search->walker.assertions = AT_TEXT_END;
    if (!search->is_done) {
        advance(search, NULL);
        search->is_past_end = true;
        if (!search->has_accepted)
            advance(search, "\n");
        settle(search, '\n');
    }
    walker_free(&search->walker);
    free(search->previous.items);
    steps_free(&search->steps);
}

/* While only the starting threads are alive, bytes that none of them takes can be skipped. */
static void prepare_skipping(struct rc_search *search)
{
    advance(search, NULL);
    search->idle_count = search->walker.ready.count;
    search->may_idle = true;
    for (size_t i = 0; i < search->idle_count; i++) {
        const uint64_t *thread = thread_at(&search->walker, &search->walker.ready, i);
        search->may_idle &= thread[1] == NOT_SAVED;
        for (unsigned byte = 0; byte < 256; byte++)
            search->can_start[byte] |=
                takes(&search->steps, &search->steps.items[*thread], (char)byte);
    }
    search->found = false;
}

static void start_threads(struct rc_search *search, const struct rc_pattern *pattern)
{
    search->steps = (struct steps){.mode = pattern->mode, .saves = true};
    search->first_step = steps_add(&search->steps, pattern->root, 0);
    search->walker = (struct walker){&search->steps, 1, 1, note_match, .undecided = AT_TEXT_END};
    walker_init(&search->walker);
    prepare_skipping(search);
    search->walker.undecided |= AT_TEXT_START;
    restart(search, true);
    search->walker.undecided = AT_TEXT_END;
    if (!search->has_accepted) {
        search->walker.assertions = AT_TEXT_START;
        advance(search, NULL);
        search->walker.assertions = 0;
    }
    settle(search, '\n');
}

struct sink *rc_search_init(struct rc_search *search, const struct rc_pattern *pattern,
                            bool (*counted)(struct rc_search *, bool))
{
    *search = (struct rc_search){
        {write_text, close_text}, counted, .from = NOT_SAVED, .extracts = pattern->extracts};
    if (counted || pattern->extracts) {
        start_threads(search, pattern);
        return &search->sink;
    }
    struct facts facts;
    search->plain = search_new(pattern->mode);
    facts_of(&facts, pattern->root, search_arena(search->plain));
    search_add(search->plain, pattern->root, facts_filter(&facts), &search->found);
    search->plain_sink = search_begin(search->plain);
    return &search->sink;
}
