/* --undo: takes back what the journal holds. */
#ifndef TOOLS_REFILTER_UNDO_H
#define TOOLS_REFILTER_UNDO_H

#include "base/settings.h"

/* Only lists, unless it applies. False after any error. */
bool refilter_undo(const struct settings *settings, bool applies);

#endif
