#include "mail/date.h"

#include "mime/params.h"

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

static bool cut_time(str *rest, struct civil_time *time)
{
    return cut_int(rest, &time->hour) && accept(rest, ':') && cut_int(rest, &time->minute) &&
           (!accept(rest, ':') || cut_int(rest, &time->second)) && time->hour < 24 &&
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

/* RFC 5322 reads a zone name that it does not define as UTC. So do we a missing zone. */
static bool parse_any_zone(str text, int *zone)
{
    static const char *const west_from_4_hours[] = {"EDT", "EST CDT", "CST MDT", "MST PDT", "PST"};
    const str name = cut_run(&text, is_alpha);
    *zone = 0;
    for (int i = 0; i < (int)COUNT_OF(west_from_4_hours); i++)
        if (str_in(name, west_from_4_hours[i]))
            *zone = -60 * (4 + i);
    return name.len || !text.len ||
           date_parse_zone(str_head(text, 1 + str_span(str_skip(text, 1), is_digit)), zone);
}

static bool parse_whole(str rest, struct date *date)
{
    struct civil_time time = {0};
    int zone;
    cut_run(&rest, is_alpha);
    accept(&rest, ',');
    if (!cut_int(&rest, &time.day))
        return false;
    accept(&rest, '-');
    if (!cut_month(&rest, &time.month))
        return false;
    accept(&rest, '-');
    const size_t year_digits = cut_int(&rest, &time.year);
    if (year_digits < 4)
        time.year += year_digits == 2 && time.year < 50 ? 2000 : 1900;
    return year_digits >= 2 && cut_time(&rest, &time) && parse_any_zone(rest, &zone) &&
           to_date(time, zone, date);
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
