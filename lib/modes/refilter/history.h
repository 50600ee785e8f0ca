/* --history: lists the last runs of --refilter that changed anything. */
#ifndef MODES_REFILTER_HISTORY_H
#define MODES_REFILTER_HISTORY_H

#include "system/settings.h"

/* Returns false after any error. */
bool print_history(const struct settings *settings, bool as_json);

#endif
