/* The values of a command's arguments while it runs. */
#ifndef SIEVE_RUN_VALUES_H
#define SIEVE_RUN_VALUES_H

#include "sieve/run/run.h"

/* An argument's value with variables expanded. A null argument gives STR_NONE or no items. */
str run_string(struct run *run, const struct argument *argument);
struct str_list run_strings(struct run *run, const struct argument *argument);
struct value run_value(struct run *run, const struct argument *argument);
/*
 * A value for compose_field. Encoded words that the script or a program wrote stay such. What only
 * looks like one, in text that was decoded, is not decoded a second time by readers.
 */
str run_field_value(struct run *run, const struct argument *argument);
str run_as_field_value(struct run *run, str text, unsigned origin);
/* The resolved path. `*fault` says why text from the message has spoiled it, or is null. */
str run_path(struct run *run, const struct argument *argument, const char *base, bool is_folder,
             const char **fault);

#endif
