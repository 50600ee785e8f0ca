/* Reads the journal of version 0.2.0, format 1, by turning it into today's. */
#ifndef MODES_REFILTER_JOURNAL_FORMAT1_H
#define MODES_REFILTER_JOURNAL_FORMAT1_H

#include "modes/refilter/journal.h"

bool is_format1_journal(int fd);
/*
 * Writes the journal in `old_fd` anew into `new_fd`, which it takes over, and leaves that open for
 * reading. `store` is the setting maildir. Returns 0 or an errno; close the journal in any case.
 */
int journal_convert(struct journal *journal, int old_fd, int new_fd, const char *store);

#endif
