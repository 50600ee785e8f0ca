/* The message as procmail sees it, and the sections that recipes ask for. */
#ifndef PROCMAIL_RUN_MAIL_H
#define PROCMAIL_RUN_MAIL_H

#include "procmail/run/state.h"

/* Makes `message` the one that later recipes see. `from_line` may be empty. */
void rc_mail_use(struct rc_run *run, struct message *message, str from_line);
/* The From line that procmail would start with: one for -f, the one that came, or none. */
str rc_first_from_line(const struct rc_run *run);
/* Returns the size in bytes. The From line counts as part of the header. */
uint64_t rc_section_size(const struct rc_run *run, enum rc_section section);
/* Returns the section as it is, with no From line and no added empty line. */
const struct snapshot *rc_section(const struct rc_run *run, enum rc_section section);
/*
 * Returns the section as a program gets it: a header starts with the From line, and unless `is_raw`
 * the text ends in an empty line.
 */
const struct snapshot *rc_feed(const struct rc_run *run, enum rc_section section, bool is_raw);

/*
 * The From line and the header as patterns see them, and the same in lower case. They are valid
 * until the message changes or rc_forget_header frees them.
 */
str rc_unfolded_header(const struct rc_run *run);
str rc_lowered_header(const struct rc_run *run);
void rc_forget_header(struct rc_session *session);

#endif
