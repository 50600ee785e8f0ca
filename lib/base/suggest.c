#include "base/suggest.h"

enum { LONGEST = 40 };

/* Counts insertions, deletions, changes and swaps of neighbours, ignoring case. */
static size_t edit_distance(str a, str b)
{
    size_t cost[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= a.len; i++) {
        for (size_t j = 0; j <= b.len; j++) {
            if (!i || !j) {
                cost[i][j] = i + j;
                continue;
            }
            const char x = to_lower(a.data[i - 1]), y = to_lower(b.data[j - 1]);
            cost[i][j] = min_size(min_size(cost[i - 1][j], cost[i][j - 1]) + 1,
                                  cost[i - 1][j - 1] + (x != y));
            if (i > 1 && j > 1 && x == to_lower(b.data[j - 2]) && y == to_lower(a.data[i - 2]))
                cost[i][j] = min_size(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a.len][b.len];
}

void suggestion_consider(struct suggestion *suggestion, const char *candidate)
{
    const str word = str_head(suggestion->unknown, LONGEST);
    const size_t distance = edit_distance(word, str_head(str_from(candidate), LONGEST));
    if (distance <= min_size((word.len + 1) / 3, 3) &&
        (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

const char *suggestion_text(const struct suggestion *suggestion, const char *prefix,
                            struct arena *arena)
{
    if (!suggestion->best)
        return "";
    return arena_printf(arena, "; did you mean \"%s%s\"?", prefix, suggestion->best).data;
}
