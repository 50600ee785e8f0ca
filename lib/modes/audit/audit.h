/* --audit: what the rules do to stored mail, or where two sets of rules differ. */
#ifndef MODES_AUDIT_AUDIT_H
#define MODES_AUDIT_AUDIT_H

#include "deliver/request.h"

/* `against` may be null. False after errors, and if any message's fate differs. */
bool audit(const struct request *request, char *const *folders, size_t count, const char *against);

#endif
