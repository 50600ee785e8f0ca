/* Explains a run step by step. Call these only if the host has a trace. */
#ifndef SIEVE_RUN_TRACE_H
#define SIEVE_RUN_TRACE_H

#include "sieve/run/run.h"

void trace_comparison(struct run *run, str value, const char *relation, str key, bool result);
void trace_result(struct run *run, bool result);
void trace_value(struct run *run, const char *label, str value);
void trace_variable(struct run *run, str name, str value);

#endif
