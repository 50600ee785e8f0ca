#include "match/comparator.h"

#include "base/scan.h"
#include "base/utf8.h"
#include "match/casemap.h"

#include <string.h>

const char *const comparator_names[COMPARATOR_COUNT] = {"i;ascii-casemap", "i;octet",
                                                        "i;ascii-numeric", "i;unicode-casemap"};

static void fold_ascii(char *out, str text)
{
    for (size_t i = 0; i < text.len; i++)
        out[i] = to_upper(text.data[i]);
}

str comparator_fold(enum comparator comparator, str text, struct buf *scratch)
{
    scratch->len = 0;
    if (comparator == COMPARATOR_ASCII_CASEMAP) {
        fold_ascii(buf_reserve(scratch, text.len), text);
        scratch->len = text.len;
    } else if (comparator == COMPARATOR_UNICODE_CASEMAP && is_valid_utf8(text)) {
        for (uint32_t code; text.len;) {
            text = str_skip(text, utf8_decode(text, &code));
            scratch->len += casemap_fold(code, buf_reserve(scratch, CASEMAP_MAX_BYTES));
        }
    } else {
        return text;
    }
    return buf_str(scratch);
}

size_t comparator_unfold_offset(enum comparator comparator, str text, size_t folded_offset)
{
    if (comparator != COMPARATOR_UNICODE_CASEMAP || !is_valid_utf8(text))
        return folded_offset;
    size_t at = 0;
    for (size_t folded = 0; folded < folded_offset && at < text.len;) {
        uint32_t code;
        char unused[CASEMAP_MAX_BYTES];
        at += utf8_decode(str_skip(text, at), &code);
        folded += casemap_fold(code, unused);
    }
    return at;
}

static int order_bytes(str left, str right)
{
    const size_t common = min_size(left.len, right.len);
    const int order = common ? memcmp(left.data, right.data, common) : 0;
    return order ? order : (left.len > right.len) - (left.len < right.len);
}

static bool is_zero(char c)
{
    return c == '0';
}

/* Text that does not start with a digit is positive infinity. */
static int order_numbers(str left, str right)
{
    left = str_head(left, str_span(left, is_digit));
    right = str_head(right, str_span(right, is_digit));
    if (!left.len || !right.len)
        return !left.len - !right.len;
    left = str_skip(left, str_span(left, is_zero));
    right = str_skip(right, str_span(right, is_zero));
    if (left.len != right.len)
        return left.len < right.len ? -1 : 1;
    return order_bytes(left, right);
}

int comparator_order(enum comparator comparator, str left, str right)
{
    if (comparator == COMPARATOR_ASCII_NUMERIC)
        return order_numbers(left, right);
    struct buf first = {0}, second = {0};
    const int order = order_bytes(comparator_fold(comparator, left, &first),
                                  comparator_fold(comparator, right, &second));
    buf_free(&first);
    buf_free(&second);
    return order;
}

bool comparator_equal(enum comparator comparator, str left, str right)
{
    if (comparator == COMPARATOR_ASCII_CASEMAP)
        return str_equal_nocase(left, right);
    return comparator_order(comparator, left, right) == 0;
}

enum { SHORT_KEY = 64 };

/* Quadratic only in a key of at most SHORT_KEY bytes, and cheaper than folding first. */
static bool contains_short_key(str text, str key)
{
    const char first = (char)(key.data[0] | 0x20), last = (char)(key.data[key.len - 1] | 0x20);
    for (size_t at = 0; at + key.len <= text.len; at++)
        if ((text.data[at] | 0x20) == first && (text.data[at + key.len - 1] | 0x20) == last &&
            str_equal_nocase((str){text.data + at, key.len}, key))
            return true;
    return false;
}

bool comparator_contains(enum comparator comparator, str text, str key)
{
    if (!key.len)
        return true;
    if (comparator == COMPARATOR_ASCII_CASEMAP && key.len <= SHORT_KEY)
        return contains_short_key(text, key);
    struct buf first = {0}, second = {0};
    text = comparator_fold(comparator, text, &first);
    const bool found = str_search(text, comparator_fold(comparator, key, &second)) < text.len;
    buf_free(&first);
    buf_free(&second);
    return found;
}

static void fold_carried(struct unicode_fold_stage *self, bool last)
{
    while (self->carried) {
        uint32_t code;
        const size_t len = utf8_decode((str){self->carry, self->carried}, &code);
        char folded[CASEMAP_MAX_BYTES];
        if (code == UTF8_CUT_SHORT && !last)
            return;
        stage_add(&self->stage, code > UNICODE_MAX ? (str){self->carry, 1}
                                                   : (str){folded, casemap_fold(code, folded)});
        self->carried -= len;
        memmove(self->carry, self->carry + len, self->carried);
    }
}

static bool write_folded(struct sink *sink, str block)
{
    struct unicode_fold_stage *self = (struct unicode_fold_stage *)sink;
    for (size_t i = 0; i < block.len; i++) {
        if (is_ascii(block.data[i]) && !self->carried) {
            stage_put(&self->stage, to_upper(block.data[i]));
        } else {
            self->carry[self->carried++] = block.data[i];
            fold_carried(self, false);
        }
    }
    return !self->stage.stopped;
}

static void close_folded(struct sink *sink)
{
    fold_carried((struct unicode_fold_stage *)sink, true);
    stage_close(sink);
}

struct sink *unicode_fold_stage_init(struct unicode_fold_stage *self, struct sink *next)
{
    self->carried = 0;
    return stage_init(&self->stage, write_folded, close_folded, next);
}
