/* The values of a command's arguments while it runs. */
#ifndef SIEVE_RUN_VALUES_H
#define SIEVE_RUN_VALUES_H

#include "sieve/run/run.h"

/* An argument's value with variables expanded. A null argument gives STR_NONE or no items. */
str run_string(struct run *run, const struct argument *argument);
struct str_list run_strings(struct run *run, const struct argument *argument);
struct value run_value(struct run *run, const struct argument *argument);
/*
 * Expands an argument for compose_field. Encoded words that the script or a program wrote stay
 * encoded words. Decoded text of the message that only looks like one is protected, so that mail
 * readers do not decode it a second time.
 */
str run_field_value(struct run *run, const struct argument *argument);
str run_as_field_value(struct run *run, str text, unsigned origin);
/*
 * Expands a path and resolves it against `base`. `*fault` is set to why the path must not be used,
 * such as text from the message that leads out of its directory, or to null.
 */
str run_path(struct run *run, const struct argument *argument, const char *base, bool is_folder,
             const char **fault);

#endif
