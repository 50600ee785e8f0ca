/* One delivery, from the first byte read to the line in the log. */
#ifndef DELIVER_DELIVER_H
#define DELIVER_DELIVER_H

#include "deliver/request.h"
#include "deliver/rescue.h"

enum exit_status deliver(const struct request *request, struct rescue *rescue);

#endif
