/* The message as procmail sees it, and the sections that recipes ask for. */
#ifndef PROCMAIL_RUN_MAIL_H
#define PROCMAIL_RUN_MAIL_H

#include "procmail/run/state.h"

enum rc_section { SECTION_HEADER = 1, SECTION_BODY = 2, SECTION_WHOLE = 3 };

/* Makes this the current message. */
void rc_mail_use(struct rc_run *run, struct message *message, str from_line);
/* The From line that procmail would start with: one for -f, the one that came, or none. */
str rc_first_from_line(const struct rc_run *run);
uint64_t rc_mail_size(const struct rc_run *run);
/* Without the From line, and ending as it came. */
const struct snapshot *rc_section(const struct rc_run *run, enum rc_section section);
/* As a program gets it: with the From line and, unless raw, an empty line at the end. */
const struct snapshot *rc_feed(const struct rc_run *run, enum rc_section section, bool is_raw);
uint64_t snapshot_size(const struct snapshot *snapshot);
/* Spools a copy, so that edits by a Sieve script become plain text. Null after an error. */
struct message *rc_mail_flatten(struct rc_run *run, const struct snapshot *snapshot);
/* Spools a new message in a delivery. After an error, which fails the run, the result is null. */
struct spool *rc_spool_open(struct rc_run *run);
struct message *rc_spool_finish(struct rc_run *run, struct spool *spool);

#endif
