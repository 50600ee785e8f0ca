/* date and currentdate: RFC 5260. */
#include "mail/date.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/fields.h"
#include "sieve/run/values.h"
#include "system/clock.h"

enum { EPOCH_AS_MODIFIED_JULIAN_DAY = 40587 };

static const char *zone_fault(str text)
{
    return date_parse_zone(text, &(int){0}) ? NULL : "is not a time zone like \"+0100\"";
}

static const char *part_fault(str name)
{
    return str_in(name,
                  "year month day date julian hour minute second time iso8601 std11 zone weekday")
               ? NULL
               : "is not a date part: use year, month, day, date, julian, hour, minute, second, "
                 "time, iso8601, std11, zone or weekday";
}

static bool add_number(struct buf *out, str part, struct civil_time time)
{
    const struct {
        const char *name;
        int value, width;
    } numbers[] = {
        {"year", time.year, 4},
        {"month", time.month, 2},
        {"day", time.day, 2},
        {"hour", time.hour, 2},
        {"minute", time.minute, 2},
        {"second", time.second, 2},
        {"weekday", time.weekday, 1},
        {"julian",
         (int)days_since_epoch(time.year, time.month, time.day) + EPOCH_AS_MODIFIED_JULIAN_DAY, 1},
    };
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (str_is(part, numbers[i].name))
            buf_printf(out, "%0*d", numbers[i].width, numbers[i].value);
    return out->len;
}

static void add_part(struct buf *out, str part, struct date date)
{
    const struct civil_time time = date_civil(date);
    const bool is_iso = str_is(part, "iso8601");
    if (add_number(out, part, time))
        return;
    if (is_iso || str_is(part, "date"))
        buf_printf(out, "%04d-%02d-%02d%s", time.year, time.month, time.day, is_iso ? "T" : "");
    if (is_iso || str_is(part, "time"))
        buf_printf(out, "%02d:%02d:%02d", time.hour, time.minute, time.second);
    if (is_iso && !date.zone)
        buf_add_char(out, 'Z');
    else if (is_iso || str_is(part, "zone"))
        date_add_zone(out, date.zone, is_iso ? ":" : "");
    else if (str_is(part, "std11"))
        date_add_rfc5322(out, date);
}

static bool match_date(struct run *run, const struct node *node, const struct argument *part,
                       struct date date)
{
    if (node_tag(node, "zone"))
        date_parse_zone(run_string(run, node_tag(node, "zone")), &date.zone);
    else if (!node_tag(node, "originalzone"))
        date.zone = local_offset(date.seconds);
    struct buf value = {0};
    add_part(&value, run_string(run, part), date);
    return match_single(run, node, buf_finish(&value, &run->scratch));
}

static bool test_date(struct run *run, const struct node *node)
{
    struct field_walk walk;
    struct date date;
    field_walk_begin(&walk, run, node, run_strings(run, node_argument(node, 0)));
    const struct field *field = field_walk_next(&walk);
    if (!field || !date_parse(field_raw(field), &date))
        return match_single(run, node, STR_NONE);
    return match_date(run, node, node_argument(node, 1), date);
}

static bool test_currentdate(struct run *run, const struct node *node)
{
    return match_date(run, node, node_argument(node, 0),
                      (struct date){.seconds = run->envelope->now});
}

static const struct parameter zone = {VALUE_STRING, "a time zone", .fault = zone_fault};
static const struct parameter part = {VALUE_STRING, "a date part", .fault = part_fault};

static const struct command commands[] = {
    {"date", USE_TEST, {&field_name_parameter, &part, &keys_parameter}, .test = test_date},
    {"currentdate", USE_TEST, {&part, &keys_parameter}, .test = test_currentdate},
    {0},
};

static const struct tag tags[] = {
    {"zone", "date currentdate", GROUP_CHOICE, .value = &zone},
    {"originalzone", "date", .group = GROUP_CHOICE},
    {0},
};

const struct extension date_extension = {"date", .commands = commands, .tags = tags};
