/*
 * What is true of the message that came, whatever a script has wrapped it in since. Verdicts, its
 * identity and who may get a reply are read here. Tests of the header and body see the wrapper.
 */
#ifndef SIEVE_RUN_ARRIVAL_H
#define SIEVE_RUN_ARRIVAL_H

#include "sieve/run/run.h"

/* These fail the run if the header passes a limit. */
/* The header exactly as it came, for the guards against loops. */
const struct header *arrival_original_header(struct run *run);
/* The header inside all wrappers, with what edits and filters have done to it. */
struct header *arrival_header(struct run *run);
/* The same before any filter, which might take away what forbids a reply. */
const struct header *arrival_unfiltered_header(struct run *run);

/* The message inside all wrappers, as a redirect sends it. */
const struct snapshot *arrival_content(struct run *run);
/* Its parts. Null if they pass a limit. */
const struct part *arrival_root(struct run *run);

/* `root` and `content` are what the message was before it was enclosed. */
void arrival_note_enclosure(struct run *run, const struct part *root,
                            const struct snapshot *content);

/* The fields of a wrapper's header, sorted. They last as long as the command. */
struct field_digests {
    uint64_t *items;
    size_t count;
};

/* Frees what the current message can read again, to make room for a filter's output. */
struct field_digests arrival_before_filter(struct run *run);
/* Makes a filter's output the current message. */
void arrival_note_filter(struct run *run, struct message *output, struct field_digests wrapper);

#endif
