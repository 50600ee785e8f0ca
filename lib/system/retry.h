/* Repeats a system call for as long as a signal interrupts it, and gives its result. */
#ifndef SYSTEM_RETRY_H
#define SYSTEM_RETRY_H

#include <errno.h>

#define RETRY(call)                                                                                \
    __extension__({                                                                                \
        __typeof__(call) retried;                                                                  \
        do                                                                                         \
            retried = (call);                                                                      \
        while (retried == -1 && errno == EINTR);                                                   \
        retried;                                                                                   \
    })

#endif
