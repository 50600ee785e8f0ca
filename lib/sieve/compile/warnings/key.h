/* One key of a test, and the functions that each look for one kind of mistake in it. */
#ifndef SIEVE_COMPILE_WARNINGS_KEY_H
#define SIEVE_COMPILE_WARNINGS_KEY_H

#include "sieve/compile/checker.h"

/* One key of a test. It holds no variables. */
struct key {
    struct checker *checker;
    const struct node *test;
    str text;
    enum key_syntax syntax;
    bool must_equal; /* the whole value has to be this text */
    str relation;    /* of :value or :count; otherwise absent */
    bool is_count, is_numeric;
};

/* Whether the key's test is one of `names`, which are separated by spaces. */
bool key_is_for(const struct key *key, const char *names);
/* Whether the test is `header` on whole fields, and every field that it names is among these. */
bool key_is_for_fields(const struct key *key, const char *names);
/* The address part that the test compares, such as "domain"; empty if it compares no addresses. */
str key_address_part(const struct key *key);

/* Each of these returns a warning, or null. */
const char *catch_all_mistake(const struct key *key);
const char *address_mistake(const struct key *key);
const char *text_mistake(const struct key *key);
const char *number_mistake(const struct key *key);
const char *date_mistake(const struct key *key);

void warn_of_backslashes(struct checker *checker, const struct node *node,
                         const struct argument *argument);

#endif
