/*
 * Procmail's own regular expressions, which POSIX cannot express: "^" and "$" consume a line end,
 * matches are the shortest, and "\/" marks what to extract. They run on a stream, in linear time.
 */
#ifndef MATCH_EGREP_H
#define MATCH_EGREP_H

#include "base/sink.h"

enum egrep_operation {
    EGREP_BYTE,
    EGREP_FORK,
    EGREP_JUMP,
    EGREP_MARK,
    EGREP_AT_START,
    EGREP_AT_END,
    EGREP_ACCEPT
};

struct egrep_step {
    enum egrep_operation operation;
    uint32_t next, other;
    uint8_t bytes[32]; /* a bit for each byte that EGREP_BYTE accepts */
};

struct egrep {
    struct egrep_step *steps;
    uint32_t count, start;
    bool extracts;
};

/* As in procmail, every pattern means something. False only if it nests too deeply. */
bool egrep_compile(struct egrep *egrep, str pattern, bool ignore_case);
void egrep_free(struct egrep *egrep);

struct egrep_thread {
    uint32_t step;
    uint64_t mark; /* where it passed "\/" */
};

struct egrep_search {
    struct sink sink;
    const struct egrep *egrep;
    /* Called for each match in turn; returns whether to look for another. May be null. */
    bool (*counted)(struct egrep_search *search, bool is_empty);
    bool found;
    uint64_t from, to; /* what "\/" extracts */

    struct egrep_thread *memory, *threads, *next_threads, *pending;
    uint32_t thread_count, next_count, idle_count;
    uint64_t *visited, generation;
    uint64_t at, searching_from;
    bool is_done, has_accepted, is_at_start, is_at_end, is_past_end;
    bool may_idle, is_idle, can_start[256];
};

/* Closing the sink ends the text and frees the search. */
struct sink *egrep_search_init(struct egrep_search *search, const struct egrep *egrep,
                               bool (*counted)(struct egrep_search *, bool));

#endif
