#include "base/civil_time.h"

const char month_names[12][4] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                 "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
const char weekday_names[7][4] = {"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"};

int64_t days_since_epoch(int year, int month, int day)
{
    /* Years start in March, so that a leap day comes last. Adding 400 keeps them positive. */
    const int64_t years = year + 400 - (month <= 2), months = (month + 9) % 12;
    const int64_t days_to_epoch = 865565;
    return years * 365 + years / 4 - years / 100 + years / 400 + (months * 153 + 2) / 5 + day - 1 -
           days_to_epoch;
}

/* gmtime would load the time zone, and may not be called from a signal handler. */
struct civil_time civil_from_seconds(int64_t seconds)
{
    const int64_t days = seconds / SECONDS_PER_DAY - (seconds % SECONDS_PER_DAY < 0);
    const int in_day = (int)(seconds - days * SECONDS_PER_DAY);
    struct civil_time time = {.year = (int)(1971 + days / 365),
                              .month = 12,
                              .hour = in_day / 3600,
                              .minute = in_day / 60 % 60,
                              .second = in_day % 60,
                              .weekday = (int)((days % 7 + 11) % 7)};
    while (days_since_epoch(time.year + 1, 1, 1) <= days)
        time.year++;
    while (days_since_epoch(time.year, 1, 1) > days)
        time.year--;
    while (days_since_epoch(time.year, time.month, 1) > days)
        time.month--;
    time.day = (int)(days - days_since_epoch(time.year, time.month, 1)) + 1;
    return time;
}

const char *decimal(char out[DECIMAL_BYTES], uint64_t value, size_t width)
{
    size_t len = 1;
    for (uint64_t rest = value / 10; rest || len < width; rest /= 10)
        len++;
    for (out[len] = '\0'; len; value /= 10)
        out[--len] = (char)('0' + value % 10);
    return out;
}
