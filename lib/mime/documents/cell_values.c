#include "mime/documents/cell_values.h"

#include "base/civil_time.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SIGNIFICANT_DIGITS = 15, LONGEST_NUMBER = 63, MOST_DECIMALS = 30, LARGEST_EXPONENT = 324 };
/* Day numbers. Excel takes 1900 for a leap year, so those before March 1900 are one too low. */
enum { FIRST_OF_MARCH_1900 = 61, UNIX_EPOCH_DAY = 25569, DAYS_TO_1904 = 1462 };
enum { FIRST_DAY = -693593, DAY_AFTER_9999 = 2958466 };

/* The length of the literal text, colour, condition or locale that starts `code`, or 0. */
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
    size_t digits = 0, decimals = 0;
    bool is_in_fraction = false;
    for (size_t len; code.len && code.data[0] != ';'; code = str_skip(code, len ? len : 1)) {
        if ((len = literal_len(code)) != 0)
            continue;
        const char c = to_lower(code.data[0]);
        has_date |= c == 'y' || c == 'd';
        has_time |= c == 'h' || c == 's';
        has_month |= c == 'm';
        is_percent |= c == '%';
        is_in_fraction |= c == '.';
        *(is_in_fraction ? &decimals : &digits) += c == '0';
        if (c == 'e' && is_one_of(str_at(code, 1), "+-"))
            return (struct number_format){0};
    }
    return (struct number_format){has_date && has_time    ? FORMAT_DATE_TIME
                                  : has_time              ? FORMAT_TIME
                                  : has_date || has_month ? FORMAT_DATE
                                  : is_percent            ? FORMAT_PERCENT
                                                          : FORMAT_NUMBER,
                                  (uint8_t)min_size(decimals, MOST_DECIMALS),
                                  (uint8_t)min_size(digits, MOST_DECIMALS)};
}

struct number_format number_format_of_id(uint64_t id)
{
    static const struct {
        unsigned first, last;
        struct number_format format;
    } ranges[] = {
        {2, 2, {FORMAT_NUMBER, 2, 1}},    {4, 4, {FORMAT_NUMBER, 2, 1}},
        {7, 8, {FORMAT_NUMBER, 2, 1}},    {9, 9, {FORMAT_PERCENT, 0, 1}},
        {10, 10, {FORMAT_PERCENT, 2, 1}}, {14, 17, {FORMAT_DATE, 0, 1}},
        {18, 21, {FORMAT_TIME, 0, 1}},    {22, 22, {FORMAT_DATE_TIME, 0, 1}},
        {27, 31, {FORMAT_DATE, 0, 1}},    {32, 33, {FORMAT_TIME, 0, 1}},
        {34, 36, {FORMAT_DATE, 0, 1}},    {39, 40, {FORMAT_NUMBER, 2, 1}},
        {43, 44, {FORMAT_NUMBER, 2, 1}},  {45, 47, {FORMAT_TIME, 0, 1}},
        {50, 58, {FORMAT_DATE, 0, 1}},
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

/* A number kept as decimal digits, which is exact, and faster to print than a double. */
struct decimal {
    char digits[SIGNIFICANT_DIGITS + 1]; /* from the first that is not 0 */
    int count;
    int exponent; /* of ten, for the first digit */
    bool is_negative;
};

static void round_decimal(struct decimal *number)
{
    if (number->count > SIGNIFICANT_DIGITS && number->digits[--number->count] >= '5') {
        while (number->count && number->digits[number->count - 1] == '9')
            number->count--;
        if (number->count) {
            number->digits[number->count - 1]++;
        } else {
            number->digits[number->count++] = '1';
            number->exponent++;
        }
    }
    while (number->count && number->digits[number->count - 1] == '0')
        number->count--;
}

static bool parse_decimal(str text, struct decimal *number)
{
    *number = (struct decimal){.exponent = -1, .is_negative = str_starts(text, "-")};
    text = str_skip(text, number->is_negative);
    bool has_digits = false, is_in_fraction = false;
    for (char c; is_digit(c = str_at(text, 0)) || (c == '.' && !is_in_fraction);
         text = str_skip(text, 1)) {
        is_in_fraction |= c == '.';
        has_digits |= c != '.';
        if (c == '0' && !number->count)
            number->exponent -= is_in_fraction;
        else if (c != '.')
            number->exponent += !is_in_fraction;
        if (c != '.' && (c != '0' || number->count) && number->count <= SIGNIFICANT_DIGITS)
            number->digits[number->count++] = c;
    }
    if (to_lower(str_at(text, 0)) == 'e') {
        const char sign = str_at(text, 1);
        uint64_t power;
        text = str_skip(text, is_one_of(sign, "+-") ? 2 : 1);
        if (!str_cut_number(&text, &power) || power > LARGEST_EXPONENT)
            return false;
        number->exponent += sign == '-' ? -(int)power : (int)power;
    }
    round_decimal(number);
    return has_digits && !text.len;
}

static void add_decimal(struct buf *out, const struct decimal *number, struct number_format format)
{
    const int shift = format.kind == FORMAT_PERCENT ? 2 : 0,
              exponent = number->count ? number->exponent + shift : 0,
              first = format.digits ? format.digits - 1 : 0, last = exponent + 1 - number->count;
    if (number->is_negative && number->count)
        buf_add_char(out, '-');
    for (int power = exponent > first ? exponent : first;
         power >= last || power >= -format.decimals; power--) {
        const int index = exponent - power;
        if (power == -1)
            buf_add_char(out, '.');
        buf_add_char(out,
                     (char)(index >= 0 && index < number->count ? number->digits[index] : '0'));
    }
    if (format.kind == FORMAT_PERCENT)
        buf_add_char(out, '%');
}

static void add_date_time(struct buf *out, double days, enum format_kind kind)
{
    const int64_t seconds = (int64_t)(days * (double)SECONDS_PER_DAY + (days < 0 ? -0.5 : 0.5));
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
    /*
     * A value in a time format is a duration up to this many days, and is shown with all its hours.
     * A larger value is a date, of which only the time of day is shown.
     */
    enum { LONGEST_DURATION_DAYS = 3650 };
    struct decimal decimal;
    double number;
    value = str_trim(value);
    if (!parse_decimal(value, &decimal)) {
        buf_add(out, value);
    } else if (format.kind <= FORMAT_PERCENT || !parse_number(value, &number) ||
               number < (double)FIRST_DAY ||
               number >= DAY_AFTER_9999 - (counts_from_1904 ? DAYS_TO_1904 : 0)) {
        add_decimal(out, &decimal, format);
    } else if (format.kind == FORMAT_TIME && fabs(number) < (double)LONGEST_DURATION_DAYS) {
        const int seconds = (int)(fabs(number) * (double)SECONDS_PER_DAY + 0.5);
        buf_printf(out, "%s%02d:%02d:%02d", number < 0 ? "-" : "", seconds / 3600,
                   seconds / 60 % 60, seconds % 60);
    } else {
        add_date_time(out,
                      number + (counts_from_1904 ? DAYS_TO_1904
                                                 : number >= 1 && number < FIRST_OF_MARCH_1900 - 1),
                      format.kind);
    }
}
