/* What the two halves of the preloaded library share. A call's arguments are six longs. */
#ifndef FAULTS_SHIM_H
#define FAULTS_SHIM_H

#pragma GCC visibility push(hidden)

/* Makes the C library's own call. */
long pass_on(const char *name, const long arguments[6]);

/* Picks the file system to imitate. An unknown name aborts. */
void imitation_choose(const char *name);
/* Makes the call as that file system would. If it is refused, `failure` is returned. */
long imitation_call(const char *name, long failure, const long arguments[6]);

#pragma GCC visibility pop

#endif
