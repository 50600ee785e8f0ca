/* Expands variables in the text of a MIME entity, so that the message cannot change its structure.
 */
#ifndef SIEVE_RUN_ENTITIES_H
#define SIEVE_RUN_ENTITIES_H

#include "sieve/run/values.h"

/*
 * As run_value, but the message's text stays inside the field or parameter in which the script has
 * put it, and forms none of the entity's boundaries.
 */
struct value run_entity(struct run *run, const struct argument *argument);

#endif
