/* Expands variables in a MIME entity, so that the message cannot change its structure. */
#ifndef SIEVE_RUN_ENTITIES_H
#define SIEVE_RUN_ENTITIES_H

#include "sieve/run/values.h"

/*
 * As run_value, but text from the message cannot leave the field or parameter in which the script
 * has put it, and cannot form one of the entity's boundaries.
 */
struct value run_entity(struct run *run, const struct argument *argument);

#endif
