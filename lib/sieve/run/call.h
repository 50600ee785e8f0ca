/* A command's start of a program, which any extension may adjust through `prepare_call`. */
#ifndef SIEVE_RUN_CALL_H
#define SIEVE_RUN_CALL_H

#include "sieve/host.h"

struct call {
    struct program *program;
    bool takes_message; /* `program->input` is then the message as it came, unless adjusted */
    bool may_repeat;    /* the message may be piped to it more than once */
    /* as in a shell's `...`, output counts at any status, less final line ends */
    bool is_backquote;
    bool sees_tainted_text; /* text from the message reaches it otherwise than by input or arguments
                             */
};

#endif
