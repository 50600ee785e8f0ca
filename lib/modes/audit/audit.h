/* --audit: what the rules do to stored mail, or where two sets of rules differ. */
#ifndef MODES_AUDIT_AUDIT_H
#define MODES_AUDIT_AUDIT_H

#include "deliver/request.h"

/*
 * Audits the named folders or mboxes, or all mail if `count` is 0. `against` is the path of an old
 * script or rc file to compare with, or null. Returns false after errors, and if the two sets of
 * rules treat any message differently.
 */
bool audit(const struct request *request, char *const *folders, size_t count, const char *against);

#endif
