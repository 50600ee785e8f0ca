/* Starts sendmail and the programs that scripts name. */
#ifndef DELIVER_PROGRAMS_H
#define DELIVER_PROGRAMS_H

#include "deliver/child.h"
#include "deliver/delivery.h"

struct child_result program_run(struct delivery *delivery, const struct program *program,
                                struct sink *output);
/* An empty `sender` is the null sender; STR_NONE leaves it to sendmail. */
struct child_result send_mail(struct delivery *delivery, str sender, struct str_list recipients,
                              const struct snapshot *message);

/* The host's functions of these names. */
bool program_execute(struct host *host, const struct program *program, struct buf *output);
bool program_filter(struct host *host, const struct program *program, struct message **result);

#endif
