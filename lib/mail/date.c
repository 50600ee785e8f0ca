#include "mail/date.h"

#include "mime/params.h"
#include "system/clock.h"

#include <stdlib.h>

/* Skips comments, then `punctuation` if it is there. */
static bool accept(str *rest, char punctuation)
{
    *rest = skip_comments(*rest);
    const bool found = str_at(*rest, 0) == punctuation;
    *rest = str_skip(*rest, found);
    return found;
}

static str cut_run(str *rest, bool (*predicate)(char))
{
    *rest = skip_comments(*rest);
    const str run = str_head(*rest, str_span(*rest, predicate));
    *rest = str_skip(*rest, run.len);
    return run;
}

/* Returns the number of digits, or 0 if there are none or more than four. */
static size_t cut_int(str *rest, int *value)
{
    str digits = cut_run(rest, is_digit);
    const size_t len = digits.len;
    uint64_t number = 0;
    const bool valid = len <= 4 && str_cut_number(&digits, &number);
    *value = (int)number;
    return valid ? len : 0;
}

static bool cut_month(str *rest, int *month)
{
    const str name = str_head(cut_run(rest, is_alpha), 3);
    for (*month = 1; *month <= 12; ++*month)
        if (str_is(name, month_names[*month - 1]))
            return true;
    return false;
}

static bool accept_colon(str *rest)
{
    return accept(rest, ':') || accept(rest, '.');
}

static bool cut_time(str *rest, struct civil_time *time)
{
    return cut_int(rest, &time->hour) && accept_colon(rest) && cut_int(rest, &time->minute) &&
           (!accept_colon(rest) || cut_int(rest, &time->second)) && time->hour < 24 &&
           time->minute < 60 && time->second <= 60;
}

static bool to_date(struct civil_time time, int zone, struct date *date)
{
    const int64_t days = days_since_epoch(time.year, time.month, time.day);
    const bool leap = time.second == 60;
    const int in_day = time.hour * 3600 + (time.minute - zone) * 60 + time.second - leap;
    *date = (struct date){days * SECONDS_PER_DAY + in_day, zone, leap};
    return civil_from_seconds(days * SECONDS_PER_DAY).month == time.month && time.day <= 31;
}

bool date_parse_zone(str text, int *zone)
{
    str digits = str_skip(text, 1);
    int hhmm;
    if (text.len != 5 || !is_one_of(text.data[0], "+-") || cut_int(&digits, &hhmm) != 4 ||
        hhmm % 100 > 59)
        return false;
    *zone = (hhmm / 100 * 60 + hhmm % 100) * (text.data[0] == '-' ? -1 : 1);
    return true;
}

/* Reads +hhmm, +hh:mm or +hh, or the same with a minus. */
static bool cut_offset(str *rest, int *zone)
{
    const int sign = accept(rest, '-') ? -1 : accept(rest, '+');
    int hours, minutes = 0;
    const size_t digits = cut_int(rest, &hours);
    if (digits > 2) {
        minutes = hours % 100;
        hours /= 100;
    } else if (accept(rest, ':') && cut_int(rest, &minutes) != 2) {
        return false;
    }
    *zone = sign * (hours * 60 + minutes);
    return sign && digits && minutes < 60;
}

/* An unknown zone name means UTC, as RFC 5322 says. A missing zone is taken as UTC too. */
static bool cut_zone(str *rest, int *zone)
{
    static const char *const west_from_4_hours[] = {"EDT", "EST CDT", "CST MDT", "MST PDT", "PST"};
    const str name = cut_run(rest, is_alpha);
    *zone = 0;
    for (int i = 0; i < (int)COUNT_OF(west_from_4_hours); i++)
        if (str_in(name, west_from_4_hours[i]))
            *zone = -60 * (4 + i);
    if (name.len && !str_in(name, "GMT UTC UT"))
        return true;
    return !is_one_of(str_at(skip_comments(*rest), 0), "+-") || cut_offset(rest, zone) || name.len;
}

/* Reads a time of day, perhaps with a fraction or AM or PM, and its zone. */
static bool cut_clock(str *rest, struct civil_time *time, int *zone)
{
    if (!cut_time(rest, time))
        return false;
    if (is_one_of(str_at(*rest, 0), ".,") && is_digit(str_at(*rest, 1)))
        *rest = str_skip(*rest, 1 + str_span(str_skip(*rest, 1), is_digit));
    str after = *rest;
    const str half = cut_run(&after, is_alpha);
    if (str_in(half, "AM PM")) {
        time->hour = time->hour > 12 ? time->hour : time->hour % 12 + (str_is(half, "PM") ? 12 : 0);
        *rest = after;
    }
    return cut_zone(rest, zone);
}

static bool cut_year(str *rest, int *year)
{
    const size_t digits = cut_int(rest, year);
    if (digits < 4)
        *year += digits == 2 && *year < 50 ? 2000 : 1900;
    return digits >= 2;
}

/* "20 Dec 2026 10:00", as RFC 5322 has it, or "20-Dec-26 10:00". */
static bool read_day_first(str rest, struct civil_time *time, int *zone)
{
    cut_run(&rest, is_alpha);
    accept(&rest, '.');
    accept(&rest, ',');
    if (!cut_int(&rest, &time->day))
        return false;
    accept(&rest, '-');
    if (!cut_month(&rest, &time->month))
        return false;
    accept(&rest, '-');
    if (!cut_year(&rest, &time->year))
        return false;
    accept(&rest, ',');
    return cut_clock(&rest, time, zone);
}

/* "Dec 20 10:00:00 2026" with a zone on either side of the year, or "December 20, 2026 10:00". */
static bool read_month_first(str rest, struct civil_time *time, int *zone)
{
    if (!cut_month(&rest, &time->month)) { /* the first word was the weekday */
        accept(&rest, ',');
        if (!cut_month(&rest, &time->month))
            return false;
    }
    if (!cut_int(&rest, &time->day))
        return false;
    accept(&rest, ',');
    str after_year = rest;
    if (cut_int(&after_year, &time->year) == 4) {
        accept(&after_year, ',');
        cut_run(&after_year, is_alpha); /* "at" */
        return cut_clock(&after_year, time, zone);
    }
    return cut_clock(&rest, time, zone) && cut_int(&rest, &time->year) == 4 &&
           (*zone || cut_zone(&rest, zone));
}

/* ISO 8601: "2026-12-20T10:00:00Z". */
static bool read_year_first(str rest, struct civil_time *time, int *zone)
{
    cut_run(&rest, is_alpha);
    accept(&rest, ',');
    if (cut_int(&rest, &time->year) != 4 || !(accept(&rest, '-') || accept(&rest, '/')) ||
        !cut_int(&rest, &time->month) || !(accept(&rest, '-') || accept(&rest, '/')) ||
        !cut_int(&rest, &time->day))
        return false;
    cut_run(&rest, is_alpha);
    return time->month >= 1 && time->month <= 12 && cut_clock(&rest, time, zone);
}

static bool parse_whole(str text, struct date *date)
{
    static bool (*const forms[])(str, struct civil_time *,
                                 int *) = {read_day_first, read_month_first, read_year_first};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        struct civil_time time = {0};
        int zone;
        if (forms[i](text, &time, &zone))
            return to_date(time, zone, date);
    }
    return false;
}

bool date_parse(str field, struct date *date)
{
    /* The last semicolon may sit in a comment after the date, so try a few. */
    str before = field;
    for (int tries = 0; tries < 4 && str_has(before, ";"); tries++) {
        before = str_head(before, str_find_last(before, ';'));
        if (parse_whole(str_skip(field, before.len + 1), date))
            return true;
    }
    return parse_whole(field, date);
}

bool date_parse_from_line(str line, int64_t *seconds)
{
    for (line = str_head(line, 1000); str_cut_word(&line).len;) {
        str rest = line;
        struct civil_time time = {0};
        struct date date;
        if (!cut_month(&rest, &time.month) || !cut_int(&rest, &time.day) || !cut_time(&rest, &time))
            continue;
        int zone = 0;
        str year = str_cut_word(&rest);
        const bool has_zone = date_parse_zone(year, &zone);
        if (!str_all(year, is_digit))
            year = rest;
        if (cut_int(&year, &time.year) != 4 || !to_date(time, zone, &date))
            return false;
        *seconds = date.seconds - (has_zone ? 0 : (int64_t)local_offset(date.seconds) * 60);
        return true;
    }
    return false;
}

struct date date_local(int64_t seconds)
{
    return (struct date){seconds, local_offset(seconds), false};
}

struct civil_time date_civil(struct date date)
{
    struct civil_time time = civil_from_seconds(date.seconds + (int64_t)date.zone * 60);
    time.second += date.leap_second;
    return time;
}

void date_add_zone(struct buf *out, int zone, const char *separator)
{
    buf_printf(out, "%c%02d%s%02d", zone < 0 ? '-' : '+', abs(zone) / 60, separator,
               abs(zone) % 60);
}

void date_add_rfc5322(struct buf *out, struct date date)
{
    const struct civil_time t = date_civil(date);
    buf_printf(out, "%s, %02d %s %04d %02d:%02d:%02d ", weekday_names[t.weekday], t.day,
               month_names[t.month - 1], t.year, t.hour, t.minute, t.second);
    date_add_zone(out, date.zone, "");
}

void date_add_from_line(struct buf *out, struct date date)
{
    const struct civil_time t = date_civil(date);
    buf_printf(out, "%s %s %2d %02d:%02d:%02d %04d", weekday_names[t.weekday],
               month_names[t.month - 1], t.day, t.hour, t.minute, t.second, t.year);
}
