/* Prints what a delivery would do. Nothing is written, sent or run. */
#ifndef TOOLS_DRY_RUN_H
#define TOOLS_DRY_RUN_H

#include "deliver/request.h"

/* False if the message cannot be read or the script has an error. */
bool dry_run(const struct request *request);

#endif
