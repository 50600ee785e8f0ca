/*
 * Moves the threads of a procmail pattern over one character. Threads that passed "\/" at the same
 * place form a group. Groups are known here only by their order, so that a move depends on no
 * position in the text and can be cached.
 *
 * When matches are counted, the next search starts as soon as a match is seen, beside the threads
 * that may still make that match longer. If one does, the later groups are dropped and the search
 * starts again. No text is read twice.
 */
#ifndef MATCH_PROCMAIL_THREADS_H
#define MATCH_PROCMAIL_THREADS_H

#include "match/automaton/dfa.h"

enum {
    GROUP_UNMARKED = INT32_MAX - 1, /* of the threads that have not passed "\/" */
    GROUP_NONE = INT32_MAX,
};

/* The groups that a move can open. Each gets this number plus the old state's `group_count`. */
enum {
    NEW_GROUP_HERE,
    NEW_GROUP_BEFORE_LINE_END, /* for the next search, which reads a preceding LF again */
    NEW_GROUP_AFTER_RESTART,
    NEW_GROUPS
};

struct rc_thread {
    uint32_t step, group;
};

enum rc_state_flag {
    STATE_AT_START = 1,
    STATE_AFTER_LINE_END = 2,
    STATE_CLOSED = 4,     /* no new thread starts */
    STATE_HAS_COUNTED = 8 /* the move to this state ended a match that only needs counting */
};

struct rc_state {
    uint32_t flags, group_count;
    uint32_t matched_groups; /* this many first groups can only change a match already seen */
    uint32_t thread_count;
    struct rc_thread threads[]; /* by group, then by step */
};

/* What a move does to the positions that the groups stand for. */
struct rc_effect {
    uint32_t winner;       /* the group that ends a match before the character, or GROUP_NONE */
    uint32_t empty_winner; /* likewise, for an empty match of the search that then starts */
    uint32_t old_groups;   /* the number of groups before the move */
    uint32_t unchanged, group_count; /* the first `unchanged` groups keep their numbers */
    uint32_t sources[]; /* for each group from `unchanged` on, the number that it had */
};

/*
 * Zero this struct and set its first three members before calling rc_stepper_init. Each move leaves
 * its result in `next` and `effect`.
 */
struct rc_stepper {
    const struct steps *steps;
    uint32_t first_step;
    bool counts; /* a new search starts after each match */

    struct rc_state *next;
    struct rc_effect *effect;

    struct rc_state *restarted;
    struct rc_thread *stack;
    uint64_t *visited, round; /* per step: the last round to visit it, and its earliest group */
};

void rc_stepper_init(struct rc_stepper *stepper);
void rc_stepper_free(struct rc_stepper *stepper);
/* The symbol is a byte, SYMBOL_FRAME_END or SYMBOL_END. */
void rc_stepper_move(struct rc_stepper *stepper, const struct rc_state *state, uint32_t symbol);

/* A thread that comes back from a long literal. */
struct rc_arrival {
    struct rc_thread thread;
    bool opens_group; /* the thread's group is new, and later groups are renumbered */
    bool has_matched, is_after_line_end; /* `has_matched`: its match was already seen */
};
void rc_stepper_add(struct rc_stepper *stepper, const struct rc_state *state,
                    struct rc_arrival arrival);

#endif
