/* Prints what a delivery would do. Nothing is written, sent or run. */
#ifndef DELIVER_DRY_RUN_H
#define DELIVER_DRY_RUN_H

#include "deliver/delivery.h"

/* False if the message cannot be read or the script has an error. */
bool dry_run(const struct request *request);

#endif
