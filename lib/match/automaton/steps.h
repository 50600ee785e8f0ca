/* Thompson's construction: trees become the steps of a nondeterministic automaton. */
#ifndef MATCH_AUTOMATON_STEPS_H
#define MATCH_AUTOMATON_STEPS_H

#include "match/automaton/tree.h"

enum operation {
    STEP_CHARACTER, /* `value` is its key */
    STEP_SET,       /* `value` counts in `sets` */
    STEP_FORK,      /* `next` is preferred to `value` */
    STEP_ASSERTION,
    STEP_SAVE,    /* `value` is the slot */
    STEP_ACCEPT,  /* `value` is the pattern's number */
    STEP_COUNT,   /* takes the first character of counter `value`, and leads to its STEP_COUNTED */
    STEP_COUNTED, /* leads nowhere by itself; the counter says when `next` is reached */
    STEP_LITERAL, /* the same for the text `value` in `literals`; only a character leads to it */
};

/* The value of a STEP_ASSERTION that only leads on. */
#define ALWAYS_HOLDS UINT32_MAX

/* Steps are named by their index, and 0 is one that leads nowhere. */
struct step {
    unsigned operation : 4;
    /*
     * In the optional copies of a repeat, the same for steps that correspond. Of these the highest
     * has the most copies before it to use, and so matches whatever the others do.
     */
    unsigned family : 28;
    uint32_t value, next;
};

/* A long repeat of one character. As steps it would give a state for each subset of counts. */
struct counter {
    const struct char_set *set;
    uint32_t least, most; /* from 1, and bounded */
    uint32_t exit;
};

/* A repeat of one character is counted if it passes either of these. */
enum { MOST_REQUIRED_COPIES = 8, MOST_TOTAL_COPIES = 32 };

enum steps_purpose {
    STEPS_FOR_SEARCH,  /* with counters, and without groups or marks */
    STEPS_FOR_THREADS, /* with groups, marks and the order of choices */
    STEPS_FOR_RC_SCAN, /* with marks, and a STEP_LITERAL for the tail of each long literal */
};

/* Set `mode`, `arena` and `purpose` in a zeroed one. */
struct steps {
    unsigned mode;
    struct arena *arena; /* holds the trees too */
    enum steps_purpose purpose;

    struct step *items;
    const struct char_set **sets;
    struct counter *counters;
    str *literals;
    uint32_t count, set_count, counter_count, literal_count;
    uint64_t edges[4];   /* a bit for each narrow character that a step tells from the one before */
    unsigned assertions; /* all that occur */
    bool has_wide_keys, has_wide_sets, has_families, has_marks;
};

/* Returns the pattern's first step. */
uint32_t steps_add(struct steps *steps, const struct term *root, uint32_t number);
void steps_free(struct steps *steps);

/* What STEP_CHARACTER compares with. */
static inline uint32_t steps_key(const struct steps *steps, uint32_t code)
{
    const bool matters = code < 0x80 || steps->has_wide_keys || steps->mode & TEXT_CASEMAP;
    return matters ? char_key(code, steps->mode) : code;
}

/* For STEP_CHARACTER and STEP_SET. */
static inline bool step_takes(const struct steps *steps, const struct step *step, uint32_t code,
                              uint32_t key)
{
    return step->operation == STEP_CHARACTER ? step->value == key
                                             : set_has(steps->sets[step->value], code, steps->mode);
}

#endif
