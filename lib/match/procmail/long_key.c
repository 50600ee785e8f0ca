#include "match/procmail/long_key.h"

/* A place where the key may begin, and how much of it is known to be there. */
struct candidate {
    size_t start, matched;
};

static bool is_same(const struct long_key *key, size_t index, char byte)
{
    const char wanted = key->text.data[index];
    return wanted == byte || (key->ignores_case && to_lower(wanted) == to_lower(byte));
}

/*
 * Shifts by the period of the matched prefix. A prefix without a period cannot begin again in its
 * own first half, so that half is skipped.
 */
static struct candidate next_candidate(const struct long_key *key, struct candidate failed)
{
    for (size_t i = 0; i < key->period_count; i++) {
        const size_t period = key->periods[i].length;
        if (2 * period <= failed.matched && failed.matched <= key->periods[i].reach)
            return (struct candidate){failed.start + period, failed.matched - period};
    }
    return (struct candidate){failed.start + failed.matched / 2 + 1, 0};
}

void long_key_init(struct long_key *key, str text, bool ignores_ascii_case)
{
    *key = (struct long_key){.text = text, .ignores_case = ignores_ascii_case};
    size_t reach = 0;
    for (struct candidate next = {1, 0}; next.start <= text.len / 2;
         next = next_candidate(key, next)) {
        while (next.start + next.matched < text.len &&
               is_same(key, next.matched, text.data[next.start + next.matched]))
            next.matched++;
        if (next.matched >= next.start && next.start + next.matched > reach) {
            reach = next.start + next.matched;
            key->periods[key->period_count].length = (uint32_t)next.start;
            key->periods[key->period_count++].reach = (uint32_t)reach;
        }
    }
}

/* The stream's last bytes are the key's first, so they can be read again from the key. */
size_t long_key_advance(const struct long_key *key, size_t matched, char byte)
{
    struct candidate next = {0, matched};
    for (size_t at; (at = next.start + next.matched) <= matched;) {
        if (next.matched < key->text.len &&
            is_same(key, next.matched, (char)(at < matched ? key->text.data[at] : byte)))
            next.matched++;
        else
            next = next_candidate(key, next);
    }
    return next.matched;
}
