/* The local time zone, and deadlines. The functions for deadlines are async-signal-safe. */
#ifndef SYSTEM_CLOCK_H
#define SYSTEM_CLOCK_H

#include "base/civil_time.h"

/* The local zone's distance from UTC at a moment, in minutes. */
int local_offset(int64_t seconds);

struct deadline {
    int64_t at_ms;
    int pause_us; /* how long the next deadline_pause sleeps */
};

struct deadline deadline_in(unsigned seconds);
int deadline_remaining_ms(const struct deadline *deadline);
/* Sleeps between two attempts, with exponential backoff. False once the deadline has passed. */
bool deadline_pause(struct deadline *deadline);

#endif
