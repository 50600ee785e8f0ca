/* Carries a plan out: first what can be taken back, then what cannot. */
#ifndef DELIVER_COMMIT_H
#define DELIVER_COMMIT_H

#include "deliver/delivery.h"

enum exit_status commit(struct delivery *delivery, const struct plan *plan);

#endif
