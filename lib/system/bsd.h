/* Functions that the BSDs have in their C library, and other systems in libbsd; and `environ`. */
#ifndef SYSTEM_BSD_H
#define SYSTEM_BSD_H

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __linux__
#include <bsd/stdlib.h>
#include <bsd/string.h>
#include <bsd/unistd.h>
#else
extern char **environ;
#endif

#endif
