/* Keys that are not in the form which RFC 5260 gives to a part of a date. */
#include "sieve/compile/warnings/key.h"

#include <string.h>

struct date_part {
    const char *name;
    const char *shape; /* each 9 stands for a digit, and "+" for a sign */
    const char *example;
    unsigned lowest, highest; /* of a part that is one number; else 0 */
};

static const struct date_part parts[] = {
    {"year", "9999", "\"2026\"", 1000, 9999},
    {"month", "99", "\"01\" to \"12\"", 1, 12},
    {"day", "99", "\"01\" to \"31\"", 1, 31},
    {"hour", "99", "\"00\" to \"23\"", 0, 23},
    {"minute", "99", "\"00\" to \"59\"", 0, 59},
    {"second", "99", "\"00\" to \"60\"", 0, 60},
    {"weekday", "9", "\"0\" for Sunday to \"6\"", 0, 6},
    {"julian", "99999", "\"61041\" for 1 January 2026", 10000, 99999},
    {"date", "9999-99-99", "\"2026-01-31\"", 0, 0},
    {"time", "99:99:99", "\"09:30:00\"", 0, 0},
    {"iso8601", "9999-99-99T99:99:99", "\"2026-01-31T09:30:00+01:00\"", 0, 0},
    {"zone", "+9999", "\"+0100\"", 0, 0},
};

static uint64_t number_at(str text, size_t at)
{
    uint64_t number = 0;
    text = str_skip(text, at);
    return str_cut_number(&text, &number) ? number : 0;
}

/* Whether the key holds a character that this date part never has. Regexes are not judged. */
static bool has_foreign_character(const struct key *key, const struct date_part *part)
{
    for (size_t i = 0; key->syntax != KEYS_REGEX && i < key->text.len; i++) {
        const char c = key->text.data[i];
        if (part->highest ? is_alpha(c) : c == '/' || c == '.')
            return true;
    }
    return false;
}

/* Whether the key fits the shape. One that need not be equal may end after any of its numbers. */
static bool has_shape(const struct key *key, str shape)
{
    const str text = key->text;
    for (size_t i = 0; i < text.len && i < shape.len; i++)
        if (shape.data[i] == '9'   ? !is_digit(text.data[i])
            : shape.data[i] == '+' ? !is_one_of(text.data[i], "+-")
                                   : to_upper(text.data[i]) != shape.data[i])
            return false;
    if (str_has(shape, "-") && (number_at(text, strlen("2026-")) > 12 ||
                                (key->must_equal && number_at(text, strlen("2026-01-")) > 31)))
        return false;
    if (text.len < shape.len)
        return !key->must_equal && shape.data[text.len] != '9';
    return str_has(shape, "T") ? text.len > shape.len || !key->must_equal : text.len == shape.len;
}

static bool is_in_form(const struct key *key, const struct date_part *part)
{
    str rest = key->text;
    uint64_t number;
    if (!key->is_numeric && !has_shape(key, str_from(part->shape)))
        return false;
    if (!part->highest)
        return true;
    return str_cut_number(&rest, &number) &&
           (!key->must_equal || (number >= part->lowest && number <= part->highest));
}

const char *date_mistake(const struct key *key)
{
    const bool orders = !key->is_count && str_in(key->relation, "gt ge lt le");
    if (orders && key_is_for_fields(key, "Date Resent-Date Delivery-Date"))
        return "this field does not sort by time; use the test date with the part \"date\"";
    if (!key_is_for(key, "date currentdate") || key->is_count)
        return NULL;
    const str name = node_argument(key->test, key_is_for(key, "date"))->string;
    if (orders && str_is(name, "std11"))
        return "\"std11\" does not sort by time; use the part \"date\" or \"iso8601\"";
    const struct date_part *part = parts;
    while (part < parts + COUNT_OF(parts) && !str_is(name, part->name))
        part++;
    if (part == parts + COUNT_OF(parts))
        return NULL;
    if (key->is_numeric && !part->highest)
        return "i;ascii-numeric reads only the first number of this part; leave it out";
    if (!has_foreign_character(key, part) &&
        ((key->syntax != KEYS_WHOLE && !key->must_equal) || is_in_form(key, part)))
        return NULL;
    return arena_printf(&key->checker->script->arena,
                        "\"%s\" is compared as text; write the key like %s", part->name,
                        part->example)
        .data;
}
