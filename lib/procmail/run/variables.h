/*
 * The variables of a run, in layers. A clone, or a recipe that may not have matched, assigns in a
 * layer of its own, which hides the values below it.
 */
#ifndef PROCMAIL_RUN_VARIABLES_H
#define PROCMAIL_RUN_VARIABLES_H

#include "procmail/run/state.h"

struct rc_variable {
    str name; /* shares one allocation with the value, so freeing it frees both */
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

/* Returns the value, which is valid until the variable is set again; STR_NONE if it is unset. */
struct rc_text rc_variable(const struct rc_run *run, str name);
/* The value, or an empty string. It ends in NUL. */
str rc_value(const struct rc_run *run, const char *name);
/* These parse a value as procmail does, and return `otherwise` if that fails. */
long rc_number(const struct rc_run *run, const char *name, long otherwise);
bool rc_is_true(const struct rc_run *run, const char *name, bool otherwise);
/*
 * Returns NAME=value for each variable that is set. The list is in the scratch arena; the strings
 * are the variables' own.
 */
struct str_list rc_environment(const struct rc_run *run);

/* Stores a copy of the value. Unlike rc_assign, it does not act on special variables. */
void rc_set(struct rc_run *run, str name, struct rc_text value);
/* Returns a tainted byte that stands for any text of the message, in a run without one. */
struct rc_text rc_tainted_placeholder(void);
/*
 * Sets the variable if `is_assigned` is yes. If that answer is a guess, the variable becomes
 * unknown unless its old and new values agree.
 */
void rc_set_if(struct rc_run *run, str name, struct rc_text value, struct rc_answer is_assigned);

#endif
