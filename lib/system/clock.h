/* The local time zone, and deadlines. The functions for deadlines are async-signal-safe. */
#ifndef SYSTEM_CLOCK_H
#define SYSTEM_CLOCK_H

#include "base/civil_time.h"

/* The local zone's distance from UTC at a moment, in minutes. */
int local_offset(int64_t seconds);

struct deadline {
    int64_t at_ms;
    int pause_us;
};

struct deadline deadline_in(unsigned seconds);
int deadline_remaining_ms(const struct deadline *deadline);
/* Sleeps, a little longer each time. False once the deadline has passed. */
bool deadline_pause(struct deadline *deadline);

#endif
