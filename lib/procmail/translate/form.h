/*
 * Collects the standard Sieve tests for one pattern. The script is not changed before form_finish,
 * so a form that turns out not to fit can be dropped.
 */
#ifndef PROCMAIL_TRANSLATE_FORM_H
#define PROCMAIL_TRANSLATE_FORM_H

#include "procmail/translate/differences.h"
#include "procmail/translate/keys.h"

/* A test that is true if any of the added tests is. */
struct form {
    struct translator *translator;
    bool heeds_case;
    struct strictness strictness;
    const char *tests; /* their Sieve text, joined by commas */
    size_t count;
    unsigned match_group;
    bool is_always_true;
    unsigned differences; /* a bit for each enum difference that applies */
    struct name_list *capabilities;
};

void form_add_difference(struct form *form, enum difference difference);
void form_needs(struct form *form, const char *capability);
/*
 * These return false if the keys have no type, or if the tests would leave MATCH in different match
 * variables.
 */
bool form_add_test(struct form *form, const char *test);
bool form_add_keys(struct form *form, const char *name, const char *subject, struct keys keys);
/* Requires the capabilities, reports the differences, and returns the combined test. */
struct test form_finish(const struct form *form);

#endif
