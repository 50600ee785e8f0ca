/* A standard test in the making. Until it is finished, the translation is not touched. */
#ifndef PROCMAIL_TRANSLATE_FORM_H
#define PROCMAIL_TRANSLATE_FORM_H

#include "procmail/translate/keys.h"
#include "procmail/translate/shifts.h"

/* It is true if any of the tests that were added is. */
struct form {
    struct translator *translator;
    bool heeds_case;
    struct strictness strictness;
    const char *tests;
    size_t count;
    unsigned match_group;
    bool is_always_true;
    unsigned differences;
    struct name_list *capabilities;
};

void form_add_difference(struct form *form, enum difference difference);
void form_needs(struct form *form, const char *capability);
/* These fail if the keys have no type, or if the tests would leave MATCH in different variables. */
bool form_add_test(struct form *form, const char *test);
bool form_add_keys(struct form *form, const char *name, const char *subject, struct keys keys);
/* Declares the capabilities and tells the shifts. */
struct test form_finish(const struct form *form);

#endif
