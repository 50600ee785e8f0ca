/*
 * Procmail's own regular expressions, which POSIX cannot express: "^" and "$" consume a line end,
 * matches are the shortest, and "\/" marks what to extract. They run on a stream, in linear time.
 */
#ifndef MATCH_RC_PATTERN_H
#define MATCH_RC_PATTERN_H

#include "base/sink.h"

enum rc_pattern_operation { RC_BYTE, RC_FORK, RC_JUMP, RC_MARK, RC_AT_START, RC_AT_END, RC_ACCEPT };

struct rc_pattern_step {
    enum rc_pattern_operation operation;
    uint32_t next, other;
    uint8_t bytes[32]; /* a bit for each byte that RC_BYTE accepts */
};

struct rc_pattern {
    struct rc_pattern_step *steps;
    uint32_t count, start;
    bool extracts;
};

/* As in procmail, every pattern means something. False only if it nests too deeply. */
bool rc_pattern_compile(struct rc_pattern *compiled, str pattern, bool ignore_case);
void rc_pattern_free(struct rc_pattern *compiled);

struct rc_pattern_thread {
    uint32_t step;
    uint64_t mark; /* where it passed "\/" */
};

struct rc_search {
    struct sink sink;
    const struct rc_pattern *compiled;
    /* Called for each match in turn; returns whether to look for another. May be null. */
    bool (*counted)(struct rc_search *search, bool is_empty);
    bool found;
    uint64_t from, to; /* what "\/" extracts */

    struct rc_pattern_thread *memory, *threads, *next_threads, *pending;
    uint32_t thread_count, next_count, idle_count;
    uint64_t *visited, generation;
    uint64_t at, searching_from;
    bool is_done, has_accepted, is_at_start, is_at_end, is_past_end;
    bool may_idle, is_idle, can_start[256];
};

/* Closing the sink ends the text and frees the search. */
struct sink *rc_search_init(struct rc_search *search, const struct rc_pattern *compiled,
                            bool (*counted)(struct rc_search *, bool));

#endif
