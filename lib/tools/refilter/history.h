/* --history: lists the last runs of --refilter that changed anything. */
#ifndef TOOLS_REFILTER_HISTORY_H
#define TOOLS_REFILTER_HISTORY_H

#include "base/settings.h"

/* False after any error. */
bool print_history(const struct settings *settings, bool as_json);

#endif
