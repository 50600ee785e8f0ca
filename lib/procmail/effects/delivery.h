/* Delivers by an rc file: the effects that act. */
#ifndef PROCMAIL_EFFECTS_DELIVERY_H
#define PROCMAIL_EFFECTS_DELIVERY_H

#include "deliver/deliver.h"

extern const struct method rc_method;

#endif
