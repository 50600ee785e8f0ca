/* The state of one run of the scripts over one message, as commands and tests see it. */
#ifndef SIEVE_RUN_RUN_H
#define SIEVE_RUN_RUN_H

#include "mail/envelope.h"
#include "mail/message.h"
#include "sieve/language.h"
#include "sieve/library.h"
#include "sieve/plan.h"
#include "sieve/run/variable_table.h"

enum flow { FLOW_NEXT, FLOW_BREAK, FLOW_RETURN, FLOW_STOP, FLOW_ERROR };

/* One script while it runs. */
struct frame {
    struct frame *outer;
    const struct script *script;
    struct capabilities enabled;
    struct part *root; /* what the script takes for the message; null for the whole */
    struct part *part; /* where the innermost foreverypart stands, or null */
    struct variables variables;
    struct match_variables matched;
};

/* What arrival.h needs to find the message inside the wrappers that a script has added. */
struct arrival {
    const struct message *spooled;
    struct header *unfiltered; /* what arrival_header gave before the first filter, or null */
    size_t wrappers;
    /* These are set by the first enclose. */
    size_t replacements; /* how many part replacements `content` has been through */
    const struct snapshot *content;
    const struct part *root;
    struct header *header;
};

struct run {
    struct library *library;
    struct host *host;
    const struct settings *settings;
    const struct envelope *envelope;
    struct message *message;
    struct arrival arrival;
    struct arena *arena;  /* lasts as long as the plan */
    struct arena scratch; /* is released after each command or test */
    struct plan plan;
    bool implicit_keep;    /* no action has cancelled it yet */
    size_t chain_position; /* the number of the current top-level script, from 1 */
    /* These three members, and the plan's actions, cover only the current top-level script. */
    size_t action_count;
    unsigned kinds_asked; /* a bit for each kind of action, even if it came to nothing */
    bool skipped_a_copy;  /* a redirect or savepart was skipped, so a discard must not win */

    struct frame *frame;
    const struct node *node;
    enum flow flow;
    bool is_skipping;  /* the error ends only the current command or test */
    bool branch_taken; /* by the if or elsif just before */
    /*
     * A program that was not run, and whose result the current command or test has read, or null.
     * It goes into the plan when the node ends, unless the node only passes the result on.
     */
    const char *unrun_program;
    unsigned origin; /* the `enum origin` bits of all that the current node has expanded */

    struct variables globals;
    struct keyed_data states; /* of extensions */
};

/* Returns the extension's state for this run, which starts out zeroed. */
static inline void *run_state(struct run *run, const struct extension *owner)
{
    return keyed_data_get(&run->states, &owner->run_state);
}

/* Ends the run with an error at the current node. Returns false, for tests to pass on. */
bool run_fail(struct run *run, const char *format, ...) PRINTF_LIKE(2);
/*
 * As run_fail, unless the error `is_caused_by_sender`. A sender must not be able to switch the
 * rules off, so then only the current command is skipped, or the test is false, and the log says
 * why. In both cases run_failed is true until the node ends.
 */
bool run_fail_or_skip(struct run *run, bool is_caused_by_sender, const char *format, ...)
    PRINTF_LIKE(3);
/* Whether the current command or test has expanded text from the message. */
static inline bool run_has_tainted_text(const struct run *run)
{
    return run->origin & FROM_MESSAGE;
}
/*
 * Whether the current command is inside foreverypart, so that the sender decides, by the number of
 * parts, how often it runs.
 */
static inline bool run_is_in_loop(const struct run *run)
{
    return run->frame && (run->frame->part || run->frame->root);
}
static inline bool run_failed(const struct run *run)
{
    return run->flow == FLOW_ERROR;
}
static inline struct place run_place(const struct run *run)
{
    return (struct place){run->frame->script, run->node->offset};
}
/* Tells the user, through the log or a dry run, why something was not done. */
void run_note(struct run *run, const char *format, ...) PRINTF_LIKE(2);

enum seen_result run_seen(struct run *run, const struct state_entry *entry);

/* Copies into the run's arena. STR_NONE stays what it is. */
str run_copy(struct run *run, str text);
struct str_list run_copy_list(struct run *run, struct str_list list);

/* The part that stands for the message, and the one that MIME commands work on. */
struct part *run_root(const struct run *run);
struct part *run_part(const struct run *run);
/*
 * run_header parses a part's header, and run_index builds the tree of parts. Both fail the run if
 * the message passes a limit.
 */
struct header *run_header(struct run *run, const struct part *part);
bool run_index(struct run *run);
/* Makes the part ready to be changed, or fails the run. */
bool run_may_edit(struct run *run, const struct part *part);

#endif
