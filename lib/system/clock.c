#include "system/clock.h"

#include <time.h>

int local_offset(int64_t seconds)
{
    const time_t moment = (time_t)seconds;
    struct tm local;
    return localtime_r(&moment, &local) ? (int)(local.tm_gmtoff / 60) : 0;
}

static int64_t monotonic_ms(void)
{
    struct timespec now;
    if (clock_gettime(CLOCK_MONOTONIC, &now) != 0)
        return (int64_t)time(NULL) * 1000;
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

struct deadline deadline_in(unsigned seconds)
{
    return (struct deadline){monotonic_ms() + (int64_t)seconds * 1000, 100};
}

int deadline_remaining_ms(const struct deadline *deadline)
{
    const int64_t remaining = deadline->at_ms - monotonic_ms();
    return remaining > 0 ? (int)remaining : 0;
}

bool deadline_pause(struct deadline *deadline)
{
    if (!deadline_remaining_ms(deadline))
        return false;
    (void)nanosleep(&(struct timespec){0, deadline->pause_us * 1000L}, NULL);
    if (deadline->pause_us < 20000)
        deadline->pause_us *= 2;
    return true;
}
