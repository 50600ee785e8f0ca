#include "match/procmail/literals.h"

#include "match/procmail/long_key.h"

#include <stdlib.h>
#include <string.h>

/*
 * `count` queued threads whose offsets and marks are evenly spaced. A literal that repeats itself
 * can hold very many threads, which this stores in constant space.
 */
struct series {
    uint64_t at, distance;
    struct rc_tag tag;
    uint64_t mark_distance, count;
};

struct rc_literal {
    struct long_key key;
    size_t matched;
    uint32_t exit_step;
    bool is_live;
    struct series *queue;
    size_t first, end;
    struct rc_tag highest; /* no thread in the queue has a higher tag */
};

void rc_literals_init(struct rc_literals *literals, const struct steps *steps)
{
    const uint32_t count = steps->literal_count;
    *literals = (struct rc_literals){.count = count};
    if (!count)
        return;
    literals->items = xcalloc(count, sizeof *literals->items);
    literals->live = xcalloc(count, sizeof(struct rc_literal *));
    literals->exits = xcalloc(count, sizeof *literals->exits);
    for (uint32_t i = 0; i < count; i++)
        long_key_init(&literals->items[i].key, steps->literals[i], steps->mode & TEXT_ANY_CASE);
}

void rc_literals_free(struct rc_literals *literals)
{
    for (uint32_t i = 0; i < literals->count; i++)
        free(literals->items[i].queue);
    free(literals->items);
    free(literals->live);
    free(literals->exits);
}

static struct rc_tag last_tag(const struct series *series)
{
    return (struct rc_tag){series->tag.match,
                           series->tag.mark + (series->count - 1) * series->mark_distance};
}

/*
 * Adds the thread to the series if it continues the spacing, and returns whether it did. Tags never
 * decrease within a series.
 */
static bool extend_series(struct series *series, uint64_t at, struct rc_tag tag)
{
    if (!series->count || tag.match != series->tag.match || tag.mark < last_tag(series).mark)
        return false;
    if (series->count == 1) {
        series->distance = at - series->at;
        series->mark_distance = tag.mark - series->tag.mark;
    }
    const bool continues = at == series->at + series->count * series->distance &&
                           tag.mark - last_tag(series).mark == series->mark_distance;
    series->count += continues;
    return continues;
}

static void add_series(struct rc_literal *literal, uint64_t at, struct rc_tag tag)
{
    if (literal->first > literal->end / 2) {
        literal->end -= literal->first;
        memmove(literal->queue, literal->queue + literal->first,
                literal->end * sizeof *literal->queue);
        literal->first = 0;
    }
    literal->queue = xgrow(literal->queue, literal->end, sizeof *literal->queue);
    literal->queue[literal->end++] = (struct series){.at = at, .tag = tag, .count = 1};
}

void rc_literals_enter(struct rc_literals *literals, const struct step *step, uint64_t at,
                       struct rc_tag tag)
{
    struct rc_literal *literal = &literals->items[step->value];
    if (!literal->is_live) {
        literal->is_live = true;
        literal->matched = 0;
        literal->exit_step = step->next;
        literals->live[literals->live_count++] = literal;
    }
    if (rc_tag_is_below(literal->highest, tag))
        literal->highest = tag;
    if (literal->first == literal->end ||
        !extend_series(&literal->queue[literal->end - 1], at, tag))
        add_series(literal, at, tag);
}

/* Removes the threads that entered before `start`. Returns the oldest series left, or null. */
static const struct series *first_from(struct rc_literal *literal, uint64_t start)
{
    for (; literal->first < literal->end; literal->first++) {
        struct series *series = &literal->queue[literal->first];
        for (; series->count && series->at < start; series->count--) {
            series->at += series->distance;
            series->tag.mark += series->mark_distance;
        }
        if (series->count)
            return series;
    }
    return NULL;
}

uint32_t rc_literals_take(struct rc_literals *literals, char byte, uint64_t end)
{
    uint32_t exit_count = 0;
    for (uint32_t i = literals->live_count; i--;) {
        struct rc_literal *literal = literals->live[i];
        literal->matched = long_key_advance(&literal->key, literal->matched, byte);
        const struct series *oldest = first_from(literal, end - literal->matched);
        if (!oldest) {
            literal->is_live = false;
            literals->live[i] = literals->live[--literals->live_count];
        } else if (end - oldest->at == literal->key.text.len) {
            literals->exits[exit_count++] = (struct rc_exit){literal->exit_step, oldest->tag};
        }
    }
    return exit_count;
}

void rc_literals_drop(struct rc_literals *literals, struct rc_tag limit)
{
    for (uint32_t i = 0; i < literals->live_count; i++) {
        struct rc_literal *literal = literals->live[i];
        if (rc_tag_is_below(literal->highest, limit))
            continue;
        literal->highest = (struct rc_tag){0};
        size_t kept = literal->first;
        for (size_t each = literal->first; each < literal->end; each++) {
            struct series series = literal->queue[each];
            while (series.count && !rc_tag_is_below(last_tag(&series), limit))
                series.count--;
            if (!series.count)
                continue;
            if (rc_tag_is_below(literal->highest, last_tag(&series)))
                literal->highest = last_tag(&series);
            literal->queue[kept++] = series;
        }
        literal->end = kept;
    }
}
