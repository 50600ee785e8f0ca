/* Stores the parts that savepart has asked for. They are withdrawn with the copies, if need be. */
#ifndef DELIVER_SAVING_H
#define DELIVER_SAVING_H

#include "deliver/delivery.h"

/* Returns 0, or the errno of a failure, which is logged: a temporary one if there was any. */
int save_parts(struct delivery *delivery, const struct plan *plan);

#endif
