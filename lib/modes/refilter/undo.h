/* --undo: takes back the changes in the journal of one run. */
#ifndef MODES_REFILTER_UNDO_H
#define MODES_REFILTER_UNDO_H

#include "system/settings.h"

/* A `run` of 0 stands for the last. Only lists, unless it applies. False after any error. */
bool refilter_undo(const struct settings *settings, uint64_t run, bool applies);

#endif
