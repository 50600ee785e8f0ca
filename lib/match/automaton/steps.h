/* Thompson's construction: trees become the steps of a nondeterministic automaton. */
#ifndef MATCH_AUTOMATON_STEPS_H
#define MATCH_AUTOMATON_STEPS_H

#include "match/automaton/tree.h"

enum operation {
    STEP_CHARACTER, /* takes the character whose char_key is `value` */
    STEP_SET,       /* takes a character of `sets[value]` */
    STEP_FORK,      /* leads to both `next` and `value`, and prefers `next` */
    STEP_ASSERTION, /* leads on if one of the assertions in `value` holds */
    STEP_SAVE,      /* saves the position in slot `value` */
    STEP_ACCEPT,    /* `value` is the pattern's number */
    STEP_COUNT,   /* takes the first character of counter `value`, and leads to its STEP_COUNTED */
    STEP_COUNTED, /* leads nowhere by itself; the counter says when `next` is reached */
    STEP_LITERAL, /* like STEP_COUNTED, for `literals[value]`; always follows a character */
};

/* The value of a STEP_ASSERTION that always leads on to `next`. */
#define ALWAYS_HOLDS UINT32_MAX

/* A step is one state of the NFA. Steps are named by their index, and step 0 leads nowhere. */
struct step {
    unsigned operation : 4;
    /*
     * A repeat such as x{0,5} is built as optional copies of x. The corresponding steps of these
     * copies share a family; other steps have family 0. The highest step of a family has the most
     * copies still ahead of it, and so matches whatever the others do.
     */
    unsigned family : 28;
    uint32_t value, next;
};

/*
 * A long repeat of one character or set, such as .{100}. Built as steps, it could need a DFA state
 * for each subset of the counts.
 */
struct counter {
    const struct char_set *set;
    uint32_t least, most; /* `least` is at least 1, and `most` is never UNBOUNDED */
    uint32_t exit;        /* the step that follows the repeat */
};

/*
 * A repeat of one character becomes a counter if its minimum, or its finite maximum, passes these.
 */
enum { MOST_REQUIRED_COPIES = 8, MOST_TOTAL_COPIES = 32 };

enum steps_purpose {
    STEPS_FOR_SEARCH,  /* with counters; groups and TERM_MARK save nothing */
    STEPS_FOR_THREADS, /* groups and TERM_MARK save positions; choices keep their order */
    STEPS_FOR_RC_SCAN, /* TERM_MARK saves its position; long literals use STEP_LITERAL */
};

/* To set up the steps, zero the struct and set `mode`, `arena` and `purpose`. */
struct steps {
    unsigned mode;
    struct arena *arena; /* holds the trees too */
    enum steps_purpose purpose;

    struct step *items;
    const struct char_set **sets;
    struct counter *counters;
    str *literals;
    uint32_t count, set_count, counter_count, literal_count;
    /* Bit N is set if some step tells the narrow character N from N - 1. */
    uint64_t edges[4];
    unsigned assertions; /* the union of all assertions in the patterns */
    bool has_wide_keys, has_wide_sets, has_families, has_marks;
};

/* Compiles a pattern whose STEP_ACCEPT holds `number`, and returns its first step. */
uint32_t steps_add(struct steps *steps, const struct term *root, uint32_t number);
void steps_free(struct steps *steps);

/* Returns the key of a character of the text, to compare with the value of a STEP_CHARACTER. */
static inline uint32_t steps_key(const struct steps *steps, uint32_t code)
{
    const bool matters = code < 0x80 || steps->has_wide_keys || steps->mode & TEXT_CASEMAP;
    return matters ? char_key(code, steps->mode) : code;
}

/* Whether a STEP_CHARACTER or STEP_SET accepts the character. `key` is its steps_key. */
static inline bool step_takes(const struct steps *steps, const struct step *step, uint32_t code,
                              uint32_t key)
{
    return step->operation == STEP_CHARACTER ? step->value == key
                                             : set_has(steps->sets[step->value], code, steps->mode);
}

#endif
