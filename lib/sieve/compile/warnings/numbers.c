/* Numbers that are compared as text, and text that is compared as a number. */
#include "sieve/compile/warnings/key.h"

static bool is_zero(char c)
{
    return c == '0';
}

static bool is_in_number(char c)
{
    return is_digit(c) || c == '.' || c == ',';
}

/* Whether the text is a number such as 5, -0.5, 5,0 or 1M, and no version with several dots. */
static bool is_decimal(str text)
{
    text = str_skip(text, is_one_of(str_at(text, 0), "+-"));
    const size_t len = str_span(text, is_in_number);
    return str_any(text, is_digit) && str_find(text, '.') == str_find_last(text, '.') &&
           (len == text.len || str_in(str_skip(text, len), "K M G %"));
}

/* Whether comparing as text probably gives the same order as comparing as numbers would. */
static bool sorts_as_text(const struct key *key)
{
    enum { DATE_DIGITS = 8 };
    if (str_in(key->text, "0 1") || str_starts(key->text, "0.") ||
        (str_all(key->text, is_digit) &&
         (key->text.len >= DATE_DIGITS || is_zero(*key->text.data))))
        return true;
    if (key->is_count)
        return false;
    if (key_is_for(key, "string")) /* the parts of a date have a fixed width */
        return capabilities_have_named(key->checker->enabled, "date") && key->text.len % 2 == 0;
    return key_is_for(key, "virustest date currentdate") ||
           key_is_for_fields(key, "X-Priority X-Spam-Probability");
}

static const char *numeric_key_mistake(const struct key *key)
{
    str fraction = key->text;
    const str whole = str_cut(&fraction, '.');
    if (key_is_for_fields(key, "X-Spam-Status X-Spam-Flag X-Spamd-Result") && !key->is_count)
        return "this field starts with no digit, so it counts as above every number; use spamtest";
    if (!str_any(key->text, is_digit) ||
        (whole.len && str_all(whole, is_digit) && str_all(fraction, is_zero)))
        return NULL;
    return is_digit(*key->text.data)
               ? "i;ascii-numeric reads only the leading digits; write a whole number"
               : "i;ascii-numeric takes this for infinity; write a whole number without a sign";
}

static const char *scale_mistake(const struct key *key)
{
    const bool is_percent = node_tag(key->test, "percent");
    const unsigned highest = key_is_for(key, "virustest") ? 5 : is_percent ? 100 : 10;
    uint64_t number;
    if (!key_is_for(key, "spamtest virustest") ||
        !str_cut_number(&(str){key->text.data, key->text.len}, &number) || number <= highest)
        return NULL;
    return arena_printf(&key->checker->script->arena, "this test gives at most %u; %s", highest,
                        highest == 10 ? "use a lower value, or :percent" : "use a lower value")
        .data;
}

const char *number_mistake(const struct key *key)
{
    if (key->is_count && str_is(key->text, "0") && str_in(key->relation, "ge lt"))
        return "no count is below 0, so the result is always the same; compare with \"1\"";
    if (scale_mistake(key))
        return scale_mistake(key);
    if (key->is_numeric)
        return numeric_key_mistake(key);
    if (str_in(key->relation, "gt ge lt le") && is_decimal(key->text) && !sorts_as_text(key))
        return "this is compared as text, where \"10\" is less than \"5\"; add :comparator "
               "\"i;ascii-numeric\", and require \"comparator-i;ascii-numeric\"";
    return NULL;
}
