#include "mime/documents/cell_values.h"

#include "base/clock.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIGNIFICANT_DIGITS = 15, LONGEST_NUMBER = 63, MOST_DECIMALS = 30 };
/* Day numbers. Excel takes 1900 for a leap year, so those before March 1900 are one too low. */
enum { FIRST_OF_MARCH_1900 = 61, UNIX_EPOCH_DAY = 25569, DAYS_TO_1904 = 1462 };
enum { FIRST_DAY = -693593, DAY_AFTER_9999 = 2958466 };

/* How much of a code's start is literal text, a colour, a condition or a locale. */
static size_t literal_len(str code)
{
    const char c = code.data[0];
    if (is_one_of(c, "\\_*"))
        return 2;
    if (c == '"')
        return 2 + str_find(str_skip(code, 1), '"');
    if (c != '[')
        return 0;
    const size_t end = str_find(code, ']');
    return str_in(str_slice(code, 1, end), "h hh m mm s ss") ? 0 : end + 1;
}

struct number_format number_format_of_code(str code)
{
    bool has_date = false, has_time = false, has_month = false, is_percent = false;
    size_t decimals = 0;
    for (size_t len; code.len && code.data[0] != ';'; code = str_skip(code, len ? len : 1)) {
        if ((len = literal_len(code)) != 0)
            continue;
        const char c = to_lower(code.data[0]);
        has_date |= c == 'y' || c == 'd';
        has_time |= c == 'h' || c == 's';
        has_month |= c == 'm';
        is_percent |= c == '%';
        while (c == '.' && decimals < MOST_DECIMALS && str_at(code, decimals + 1) == '0')
            decimals++;
        if (c == 'e' && is_one_of(str_at(code, 1), "+-"))
            return (struct number_format){0};
    }
    return (struct number_format){has_date && has_time    ? FORMAT_DATE_TIME
                                  : has_time              ? FORMAT_TIME
                                  : has_date || has_month ? FORMAT_DATE
                                  : is_percent            ? FORMAT_PERCENT
                                                          : FORMAT_NUMBER,
                                  (uint8_t)decimals};
}

struct number_format number_format_of_id(uint64_t id)
{
    static const struct {
        unsigned first, last;
        struct number_format format;
    } ranges[] = {
        {2, 2, {FORMAT_NUMBER, 2}},   {4, 4, {FORMAT_NUMBER, 2}},      {7, 8, {FORMAT_NUMBER, 2}},
        {9, 9, {FORMAT_PERCENT, 0}},  {10, 10, {FORMAT_PERCENT, 2}},   {14, 17, {FORMAT_DATE, 0}},
        {18, 21, {FORMAT_TIME, 0}},   {22, 22, {FORMAT_DATE_TIME, 0}}, {27, 31, {FORMAT_DATE, 0}},
        {32, 33, {FORMAT_TIME, 0}},   {34, 36, {FORMAT_DATE, 0}},      {39, 40, {FORMAT_NUMBER, 2}},
        {43, 44, {FORMAT_NUMBER, 2}}, {45, 47, {FORMAT_TIME, 0}},      {50, 58, {FORMAT_DATE, 0}},
    };
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        if (id >= ranges[i].first && id <= ranges[i].last)
            return ranges[i].format;
    return (struct number_format){0};
}

static bool parse_number(str text, double *number)
{
    char copy[LONGEST_NUMBER + 1], *end;
    if (!text.len || text.len > LONGEST_NUMBER)
        return false;
    memcpy(copy, text.data, text.len);
    copy[text.len] = '\0';
    *number = strtod(copy, &end);
    return !*end && isfinite(*number);
}

/* Writes the number times ten to the power of `shift`. */
static void add_number(struct buf *out, double number, int shift, int fewest_decimals)
{
    char text[sizeof "1.23456789012345e+308"];
    if (snprintf(text, sizeof text, "%.*e", SIGNIFICANT_DIGITS - 1, fabs(number)) < 0)
        return;
    const int exponent =
        number == 0 ? 0 : (int)strtol(text + SIGNIFICANT_DIGITS + 2, NULL, 10) + shift;
    char *digits = text + 1; /* the first one moves over the point */
    digits[0] = text[0];
    int count = SIGNIFICANT_DIGITS;
    while (count && digits[count - 1] == '0')
        count--;
    const int last =
        exponent + 1 - count < -fewest_decimals ? exponent + 1 - count : -fewest_decimals;
    if (number < 0)
        buf_add_char(out, '-');
    for (int power = exponent > 0 ? exponent : 0; power >= last; power--) {
        const int index = exponent - power;
        if (power == -1)
            buf_add_char(out, '.');
        buf_add_char(out, (char)(index >= 0 && index < count ? digits[index] : '0'));
    }
}

static void add_moment(struct buf *out, double days, enum format_kind kind)
{
    const int64_t seconds = (int64_t)(days * SECONDS_PER_DAY + (days < 0 ? -0.5 : 0.5));
    const struct civil_time time =
        civil_from_seconds(seconds - (int64_t)UNIX_EPOCH_DAY * SECONDS_PER_DAY);
    if (kind != FORMAT_TIME)
        buf_printf(out, "%04d-%02d-%02d%s", time.year, time.month, time.day,
                   kind == FORMAT_DATE ? "" : "T");
    if (kind != FORMAT_DATE)
        buf_printf(out, "%02d:%02d:%02d", time.hour, time.minute, time.second);
}

void cell_value_add(struct buf *out, str value, struct number_format format, bool counts_from_1904)
{
    /* A duration may be longer than a day, and a moment may be shown as its time alone. */
    enum { LONGEST_DURATION_DAYS = 3650 };
    double number;
    value = str_trim(value);
    const bool is_plain = format.kind == FORMAT_NUMBER && !format.decimals &&
                          value.len <= SIGNIFICANT_DIGITS && str_all(value, is_digit);
    if (is_plain || !parse_number(value, &number)) {
        buf_add(out, value);
    } else if (format.kind == FORMAT_PERCENT) {
        add_number(out, number, 2, format.decimals);
        buf_add_char(out, '%');
    } else if (format.kind == FORMAT_NUMBER || number < FIRST_DAY ||
               number >= DAY_AFTER_9999 - (counts_from_1904 ? DAYS_TO_1904 : 0)) {
        add_number(out, number, 0, format.decimals);
    } else if (format.kind == FORMAT_TIME && fabs(number) < LONGEST_DURATION_DAYS) {
        const int seconds = (int)(fabs(number) * SECONDS_PER_DAY + 0.5);
        buf_printf(out, "%s%02d:%02d:%02d", number < 0 ? "-" : "", seconds / 3600,
                   seconds / 60 % 60, seconds % 60);
    } else {
        add_moment(out,
                   number + (counts_from_1904 ? DAYS_TO_1904
                                              : number >= 1 && number < FIRST_OF_MARCH_1900 - 1),
                   format.kind);
    }
}
