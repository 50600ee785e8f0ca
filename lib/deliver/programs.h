/* Starts sendmail and the programs that scripts name. */
#ifndef DELIVER_PROGRAMS_H
#define DELIVER_PROGRAMS_H

#include "deliver/child.h"
#include "deliver/delivery.h"

/* Runs a script's program and waits for it. `output` takes its stdout, and may be null. */
struct child_result program_run(struct delivery *delivery, const struct program *program,
                                struct sink *output);
/* An empty `sender` is the null sender; STR_NONE leaves it to sendmail. */
struct child_result send_mail(struct delivery *delivery, str sender, struct str_list recipients,
                              const struct snapshot *message);

/* The `execute` and `filter` functions of a delivery's host; see sieve/host.h. */
bool program_execute(struct host *host, const struct program *program, struct buf *output);
bool program_filter(struct host *host, const struct program *program, struct message **result);

#endif
