/* Reads the journal of version 0.2.0, format 1, by converting it to format 2. */
#ifndef MODES_REFILTER_JOURNAL_FORMAT1_H
#define MODES_REFILTER_JOURNAL_FORMAT1_H

#include "modes/refilter/journal.h"

bool is_format1_journal(int fd);
/*
 * Converts the journal in `old_fd` into `new_fd`, and leaves `journal` open on the result, which is
 * not synced. It takes ownership of `new_fd`. `store` is the setting `maildir`. Returns 0 or an
 * errno; call journal_close either way.
 */
int journal_convert(struct journal *journal, int old_fd, int new_fd, const char *store);

#endif
