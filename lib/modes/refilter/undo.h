/* --undo: takes back the changes in the journal of one run. */
#ifndef MODES_REFILTER_UNDO_H
#define MODES_REFILTER_UNDO_H

#include "system/settings.h"

/*
 * Takes back run number `run`, or the last run if that is 0. Without `applies` it only lists what
 * it would do. Returns false after any error.
 */
bool refilter_undo(const struct settings *settings, uint64_t run, bool applies);

#endif
