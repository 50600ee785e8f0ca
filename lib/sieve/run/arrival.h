/*
 * Gives access to the message that arrived, whatever `enclose` has wrapped it in since. Spam
 * verdicts, duplicate IDs and the decision to reply are read from here. Ordinary tests of the
 * header and body see the wrapper instead.
 */
#ifndef SIEVE_RUN_ARRIVAL_H
#define SIEVE_RUN_ARRIVAL_H

#include "sieve/run/run.h"

/* The three functions that return a header fail the run if it passes a limit. */
/* The header exactly as it came, for the guards against loops. */
const struct header *arrival_original_header(struct run *run);
/* The header inside all wrappers, with what edits and filters have done to it. */
struct header *arrival_header(struct run *run);
/* The header inside all wrappers before any filter, which might remove what forbids a reply. */
const struct header *arrival_unfiltered_header(struct run *run);

/* The message inside all wrappers, as a redirect sends it. */
const struct snapshot *arrival_content(struct run *run);
/* The root of that message's tree of parts, or null if the tree passes a limit. */
const struct part *arrival_root(struct run *run);

/* Called after each enclose. `root` and `content` are the message as it was before. */
void arrival_note_enclosure(struct run *run, const struct part *root,
                            const struct snapshot *content);

/* Sorted digests of the fields in a wrapper's header. They last as long as the command. */
struct field_digests {
    uint64_t *items;
    size_t count;
};

/*
 * Frees what the current message can read again, to make room for a filter's output. Pass the
 * result to arrival_note_filter, which uses it to tell which fields the filter has added.
 */
struct field_digests arrival_before_filter(struct run *run);
/* Makes a filter's output the current message. */
void arrival_note_filter(struct run *run, struct message *output, struct field_digests wrapper);

#endif
