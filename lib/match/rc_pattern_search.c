/*
 * Runs all paths through the automaton side by side. The text is read as if a line end stood
 * before and after it.
 */
#include "match/rc_pattern.h"

#include <stdlib.h>

#define NO_MARK UINT64_MAX

static bool step_takes(const struct rc_pattern_step *step, unsigned char byte)
{
    return step->bytes[byte / 8] >> byte % 8 & 1;
}

/* Of two extractions the one that starts first wins, and then the longer. */
static void note_match(struct rc_search *search, uint64_t mark)
{
    search->has_accepted = true;
    if (!search->found || mark <= search->from) {
        search->from = mark;
        search->to = search->at;
    }
    search->found = true;
}

/* Adds the threads that `index` leads to without a byte. The first to reach a step keeps it. */
static void follow(struct rc_search *search, uint32_t index, uint64_t mark)
{
    struct rc_pattern_thread *pending = search->pending;
    size_t count = 0;
    pending[count++] = (struct rc_pattern_thread){index, mark};
    while (count) {
        struct rc_pattern_thread thread = pending[--count];
        const struct rc_pattern_step *step = &search->compiled->steps[thread.step];
        if (search->visited[thread.step] == search->generation)
            continue;
        search->visited[thread.step] = search->generation;
        /* A thread that needs the end of the text waits, in case that comes now. */
        if (step->operation == RC_BYTE || (step->operation == RC_AT_END && !search->is_at_end))
            search->next_threads[search->next_count++] = thread;
        else if (step->operation == RC_ACCEPT)
            note_match(search, thread.mark);
        else if (step->operation != RC_AT_START || search->is_at_start)
            pending[count++] = (struct rc_pattern_thread){
                step->next, step->operation == RC_MARK ? search->at : thread.mark};
        if (step->operation == RC_FORK)
            pending[count++] = (struct rc_pattern_thread){step->other, thread.mark};
    }
}

static bool is_extracting(const struct rc_search *search)
{
    return search->found && !search->counted;
}

/* With no `byte`, the threads stay where they are and only their conditions are looked at again. */
static void advance(struct rc_search *search, const char *byte)
{
    search->generation++;
    search->next_count = 0;
    search->has_accepted = false;
    /* Threads that have passed the mark go first, so that the earliest mark survives a meeting. */
    for (int marked = search->compiled->extracts; marked >= 0; marked--) {
        for (const struct rc_pattern_thread *thread = search->threads;
             thread < search->threads + search->thread_count; thread++) {
            const struct rc_pattern_step *step = &search->compiled->steps[thread->step];
            if ((thread->mark != NO_MARK) != marked ||
                (is_extracting(search) && thread->mark > search->from))
                continue;
            if (!byte || step_takes(step, (unsigned char)*byte))
                follow(search, byte ? step->next : thread->step, thread->mark);
        }
    }
    if (!is_extracting(search))
        follow(search, search->compiled->start, NO_MARK);
    struct rc_pattern_thread *spare = search->threads;
    search->threads = search->next_threads;
    search->next_threads = spare;
    search->thread_count = search->next_count;
}

static void restart(struct rc_search *search, bool after_line_end)
{
    search->searching_from = search->at;
    search->thread_count = 0;
    advance(search, NULL);
    if (after_line_end && !search->has_accepted)
        advance(search, "\n");
}

/* Deals with a match that the last byte completed. */
static void settle(struct rc_search *search, char last)
{
    while (search->counted && search->has_accepted && !search->is_done) {
        const bool is_empty = search->at == search->searching_from && !search->is_past_end;
        search->is_done = !search->counted(search, is_empty) || is_empty || search->is_past_end;
        restart(search, last == '\n');
    }
    if (is_extracting(search) && (!search->compiled->extracts || !search->thread_count))
        search->is_done = true;
}

static bool write_text(struct sink *sink, str block)
{
    struct rc_search *search = (struct rc_search *)sink;
    search->is_at_start = false;
    for (size_t i = 0; i < block.len && !search->is_done; i++) {
        search->at++;
        if (search->is_idle && !search->can_start[(unsigned char)block.data[i]])
            continue;
        advance(search, &block.data[i]);
        settle(search, block.data[i]);
        search->is_idle = !search->can_start[(unsigned char)block.data[i]] &&
                          search->thread_count == search->idle_count && !is_extracting(search) &&
                          search->may_idle;
    }
    return !search->is_done;
}

static void close_text(struct sink *sink)
{
    struct rc_search *search = (struct rc_search *)sink;
    search->is_at_end = true;
    if (!search->is_done) {
        advance(search, NULL);
        search->is_past_end = true;
        if (!search->has_accepted)
            advance(search, "\n");
        settle(search, '\n');
    }
    free(search->memory);
    free(search->visited);
}

/* While only the starting threads are alive, bytes that none of them takes can be skipped. */
static void prepare_skipping(struct rc_search *search)
{
    advance(search, NULL);
    search->idle_count = search->thread_count;
    search->may_idle = true;
    for (uint32_t i = 0; i < search->thread_count; i++) {
        search->may_idle &= search->threads[i].mark == NO_MARK;
        for (unsigned byte = 0; byte < 256; byte++)
            search->can_start[byte] |=
                step_takes(&search->compiled->steps[search->threads[i].step], (unsigned char)byte);
    }
    search->found = false;
}

struct sink *rc_search_init(struct rc_search *search, const struct rc_pattern *compiled,
                            bool (*counted)(struct rc_search *, bool))
{
    *search = (struct rc_search){
        .sink = {write_text, close_text}, .compiled = compiled, .counted = counted};
    search->threads = search->memory =
        xcalloc(3 * (size_t)compiled->count + 1, sizeof *search->memory);
    search->next_threads = search->threads + compiled->count;
    search->pending = search->next_threads + compiled->count;
    search->visited = xcalloc(compiled->count, sizeof *search->visited);
    prepare_skipping(search);
    restart(search, true);
    if (!search->has_accepted) {
        search->is_at_start = true;
        advance(search, NULL);
        search->is_at_start = false;
    }
    settle(search, '\n');
    return &search->sink;
}
