#include "mime/utf7.h"

#include "base/base64.h"
#include "base/utf8.h"

static void add_unit(struct utf7 *state, uint32_t unit, struct stage *out)
{
    const bool is_high = unit >> 10 == 0xd800 >> 10, is_low = unit >> 10 == 0xdc00 >> 10;
    if (is_low != (state->high_surrogate != 0))
        stage_add_code(out, UNICODE_REPLACEMENT);
    if (is_low && state->high_surrogate)
        stage_add_code(out, 0x10000 + ((state->high_surrogate & 0x3ff) << 10 | (unit & 0x3ff)));
    else if (!is_low && !is_high)
        stage_add_code(out, unit);
    state->high_surrogate = is_high ? unit : 0;
}

static void add_digit(struct utf7 *state, int digit, struct stage *out)
{
    state->mode = UTF7_SHIFTED;
    state->bits = state->bits << 6 | (uint32_t)digit;
    state->bit_count += 6;
    if (state->bit_count >= 16) {
        state->bit_count -= 16;
        add_unit(state, state->bits >> state->bit_count & 0xffff, out);
    }
}

static void end_shift(struct utf7 *state, struct stage *out)
{
    if (state->mode == UTF7_AFTER_PLUS)
        stage_add_code(out, '+');
    else if (state->high_surrogate || state->bit_count >= 6)
        stage_add_code(out, UNICODE_REPLACEMENT);
    *state = (struct utf7){0};
}

size_t utf7_convert(struct utf7 *state, str text, bool last, struct stage *out)
{
    for (size_t i = 0; i < text.len; i++) {
        const char c = text.data[i];
        const bool is_shifted = state->mode != UTF7_DIRECT;
        if (is_shifted && base64_value(c) >= 0) {
            add_digit(state, base64_value(c), out);
            continue;
        }
        end_shift(state, out);
        if (c == '+')
            state->mode = UTF7_AFTER_PLUS;
        else if (c != '-' || !is_shifted)
            stage_add_code(out, is_ascii(c) ? (uint32_t)c : UNICODE_REPLACEMENT);
    }
    if (last)
        end_shift(state, out);
    return text.len;
}
