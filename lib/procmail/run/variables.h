/*
 * The variables of a run, in layers. A clone, or a recipe that may not have matched, assigns in a
 * layer of its own, which hides the values below it.
 */
#ifndef PROCMAIL_RUN_VARIABLES_H
#define PROCMAIL_RUN_VARIABLES_H

#include "procmail/run/state.h"

struct rc_variable {
    str name; /* starts the allocation that holds the value too */
    struct rc_text value;
};

struct rc_variables {
    struct rc_variables *outer;
    struct rc_variable *items;
    size_t count;
};

void rc_layer_push(struct rc_run *run, struct rc_variables *layer);
/* Forgets what was assigned in the layer. */
void rc_layer_free(struct rc_variables *layer);

/* A value is valid until the variable is set again. */
struct rc_text rc_variable(const struct rc_run *run, str name);
/* The value, or an empty string. It ends in NUL. */
str rc_value(const struct rc_run *run, const char *name);
/* These read values as procmail does. */
long rc_number(const struct rc_run *run, const char *name, long otherwise);
bool rc_is_true(const struct rc_run *run, const char *name, bool otherwise);
/* All that are set, as NAME=value, in the scratch arena. */
struct str_list rc_environment(const struct rc_run *run);

/* Has no side effects. */
void rc_set(struct rc_run *run, str name, struct rc_text value);
/* Stands for any text of the message, in a run without one. */
struct rc_text rc_tainted_placeholder(void);
/* Gives the variable this value or leaves it, as `is_assigned` says. */
void rc_set_if(struct rc_run *run, str name, struct rc_text value, struct rc_answer is_assigned);

#endif
