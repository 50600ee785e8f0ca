/*
 * The processor time that rules may use. When it is spent, long loops stop early, and the
 * interpreter then ends the run with an error.
 */
#ifndef BASE_BUDGET_H
#define BASE_BUDGET_H

#include <signal.h>

/* Set by the SIGPROF handler in deliver/rescue.c after LIMIT_CPU_SECONDS. */
extern volatile sig_atomic_t budget_is_spent;

#define BUDGET_FAULT "the script used more than 10 seconds of processor time"

#endif
