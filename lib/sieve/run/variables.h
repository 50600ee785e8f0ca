/* Variables and their expansion (RFC 5229). */
#ifndef SIEVE_RUN_VARIABLES_H
#define SIEVE_RUN_VARIABLES_H

#include "sieve/run/run.h"

/* The origin of text that has been decoded from the message. */
unsigned origin_of_decoded(str text);

/*
 * Expands the variables in `text`. The result lasts as long as the command, and its origin is added
 * to `run->origin`.
 */
struct value variables_expand(struct run *run, str text);
/* As variables_expand, but drops invisible characters from decoded text of the message. */
struct value variables_expand_name(struct run *run, str text);
/* The text is STR_NONE if the variable was never set. It lasts until the variable changes. */
struct value variable_get(struct run *run, str name);
/*
 * Sets a variable to a copy of the value. The variable remembers `run->unrun_program`, so that
 * whatever reads it later also counts as depending on that program.
 */
void variable_set(struct run *run, str name, struct value value);
/* As variable_set, after applying the modifiers among the node's tags. */
void variable_set_modified(struct run *run, const struct node *node, str name, struct value value);
/* False if the script has already set a variable of that name. */
bool variable_declare_global(struct run *run, str name);

void match_variables_set(struct run *run, str text, const struct captures *captures,
                         unsigned origin);

#endif
