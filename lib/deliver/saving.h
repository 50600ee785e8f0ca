/* Saves the files that savepart has asked for. Like stored copies, they can be withdrawn. */
#ifndef DELIVER_SAVING_H
#define DELIVER_SAVING_H

#include "deliver/delivery.h"

/*
 * Returns 0 or an errno, and logs each failure. A temporary error is returned at once; after a
 * permanent one the remaining parts are still saved.
 */
int save_parts(struct delivery *delivery, const struct plan *plan);

#endif
