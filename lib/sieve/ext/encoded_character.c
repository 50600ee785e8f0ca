/* encoded-character: RFC 5228, section 2.4.2.4. */
#include "base/utf8.h"
#include "sieve/language.h"

static bool is_hex_digit(char c)
{
    return hex_value(c) >= 0;
}

static bool is_sequence_char(char c)
{
    return is_hex_digit(c) || is_space(c);
}

static bool is_well_formed(str numbers, bool unicode)
{
    if (!str_trim(numbers).len)
        return false;
    for (str number; (number = str_cut_word(&numbers)).len;)
        if (!unicode && number.len > 2)
            return false;
    return true;
}

/* Adds the bytes or characters of the hex numbers. Returns false if one is no Unicode scalar. */
static bool add_numbers(struct buf *out, str numbers, bool unicode)
{
    for (str number; (number = str_cut_word(&numbers)).len;) {
        uint32_t code = 0;
        for (size_t i = 0; i < number.len && code <= UNICODE_MAX; i++)
            code = code * 16 + (uint32_t)hex_value(number.data[i]);
        if (!unicode_is_scalar(code))
            return false;
        if (unicode)
            buf_add_utf8(out, code);
        else
            buf_add_char(out, (char)code);
    }
    return true;
}

static str decode_string(struct script *script, str text, uint32_t offset)
{
    if (!str_has(text, "${"))
        return text;
    struct buf out = {0};
    while (text.len) {
        const bool unicode = str_starts_nocase(text, "${unicode:");
        const str rest = str_skip(text, unicode ? 10 : 6);
        const str numbers = str_head(rest, unicode || str_starts_nocase(text, "${hex:")
                                               ? str_span(rest, is_sequence_char)
                                               : 0);
        if (str_at(rest, numbers.len) == '}' && is_well_formed(numbers, unicode)) {
            if (!add_numbers(&out, numbers, unicode))
                script_error(script, offset, "${unicode:...} takes 0 to D7FF and E000 to 10FFFF");
            text = str_skip(rest, numbers.len + 1);
        } else {
            buf_add_char(&out, text.data[0]);
            text = str_skip(text, 1);
        }
    }
    return buf_finish(&out, &script->arena);
}

const struct extension encoded_character_extension = {"encoded-character", .changes_syntax = true,
                                                      .decode_string = decode_string};
