/* Calendar arithmetic, without time zones. All of it is async-signal-safe. */
#ifndef BASE_CIVIL_TIME_H
#define BASE_CIVIL_TIME_H

#include "base/str.h"

enum { SECONDS_PER_DAY = 86400, DECIMAL_BYTES = 21 };

struct civil_time {
    int year, month, day, hour, minute, second;
    int weekday; /* 0 is Sunday */
};

extern const char month_names[12][4], weekday_names[7][4];

/* The days from 1970-01-01 to a Gregorian date. `month` and `day` count from 1. */
int64_t days_since_epoch(int year, int month, int day);
struct civil_time civil_from_seconds(int64_t seconds);

/* Writes `value` in decimal, padded with zeros to `width`, and returns `out`. */
const char *decimal(char out[DECIMAL_BYTES], uint64_t value, size_t width);

#endif
