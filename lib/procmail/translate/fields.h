/* The standard tests that stand for a pattern on the header. */
#ifndef PROCMAIL_TRANSLATE_FIELDS_H
#define PROCMAIL_TRANSLATE_FIELDS_H

#include "procmail/translate/form.h"

/* Adds the tests to the form, or none if no field can match. Returns false if none will do. */
bool add_header_tests(struct form *form, str pattern);

#endif
