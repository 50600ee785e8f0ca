/* Finds the standard test that a person would write for a pattern. */
#ifndef PROCMAIL_TRANSLATE_PATTERNS_H
#define PROCMAIL_TRANSLATE_PATTERNS_H

#include "procmail/translate/translator.h"

/*
 * `area` is "header", "body" or "message". If `variable` is not empty, that variable is searched
 * instead. The result's text is null if no standard test will do.
 */
struct test standard_test_for(struct translator *translator, const char *area, str variable,
                              str pattern, bool heeds_case, struct strictness strictness);

#endif
