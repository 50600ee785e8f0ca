/*
 * Carries a plan out, and returns the exit status. Files are stored first, since they can be
 * withdrawn. Then mail is sent and piped, and last the state entries are written.
 */
#ifndef DELIVER_COMMIT_H
#define DELIVER_COMMIT_H

#include "deliver/delivery.h"

enum exit_status commit(struct delivery *delivery, const struct plan *plan);

#endif
