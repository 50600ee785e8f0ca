/* The standard tests that stand for a pattern on the header. */
#ifndef PROCMAIL_TRANSLATE_FIELDS_H
#define PROCMAIL_TRANSLATE_FIELDS_H

#include "procmail/translate/form.h"

/* Returns false if no standard tests will do. It adds none if no field can match. */
bool add_header_tests(struct form *form, str pattern);

#endif
