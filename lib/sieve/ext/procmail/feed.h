/* The message as programs and raw tests are given it. */
#ifndef SIEVE_EXT_PROCMAIL_FEED_H
#define SIEVE_EXT_PROCMAIL_FEED_H

#include "sieve/run/run.h"

/* The From line that procmail would see: the one that came, one made for -f, or none. */
str feed_from_line(struct run *run);
/* The size in procmail's terms: bytes as they came, with that From line. */
uint64_t run_raw_size(struct run *run);
/* The message without what spooling added. `section` is "header", "body" or "message". */
const struct snapshot *feed_section(struct run *run, str section);
/* Sets the input as :feed and :raw ask, and what stays of the message around a filter's output. */
void feed_program(struct run *run, const struct node *node, struct program *program);

#endif
