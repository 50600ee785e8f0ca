#include "match/comparator.h"

#include "base/scan.h"
#include "base/utf8.h"
#include "match/casemap.h"

#include <stdlib.h>
#include <string.h>

const char *const comparator_names[COMPARATOR_COUNT] = {"i;ascii-casemap", "i;octet",
                                                        "i;ascii-numeric", "i;unicode-casemap"};

/* Under i;unicode-casemap, text that is not UTF-8 is compared as it is (RFC 5051, section 2). */
static enum comparator folding_for(enum comparator comparator, str text)
{
    return comparator == COMPARATOR_ASCII_CASEMAP ||
                   (comparator == COMPARATOR_UNICODE_CASEMAP && is_valid_utf8(text))
               ? comparator
               : COMPARATOR_OCTET;
}

/*
 * Folds the start of `*text` into `out` and advances `*text`, until `out` holds `limit` bytes or
 * just more.
 */
static void fold_start(enum comparator folding, str *text, size_t limit, struct buf *out)
{
    if (folding == COMPARATOR_UNICODE_CASEMAP) {
        for (size_t used = 1; used && text->len && out->len < limit;
             *text = str_skip(*text, used)) {
            const size_t room = min_size(limit - out->len, text->len);
            char *to = buf_reserve(out, room + CASEMAP_MAX_BYTES);
            used = casemap_fold_start(*text, &to, to + room);
            out->len = (size_t)(to - out->data);
        }
        return;
    }
    const str start = str_head(*text, limit - out->len);
    buf_add(out, start);
    for (size_t i = out->len - start.len; folding == COMPARATOR_ASCII_CASEMAP && i < out->len; i++)
        out->data[i] = to_upper(out->data[i]);
    *text = str_skip(*text, start.len);
}

str comparator_fold(enum comparator comparator, str text, struct buf *scratch)
{
    scratch->len = 0;
    fold_start(folding_for(comparator, text), &text, SIZE_MAX, scratch);
    return buf_str(scratch);
}

enum { PIECE_BYTES = 32 << 10 };

void folded_open(struct folded *folded, enum comparator comparator, str text)
{
    *folded = (struct folded){.text = text, .folding = folding_for(comparator, text)};
    for (str rest = text; rest.len; folded->len += folded->piece.len) {
        folded->starts = xgrow(folded->starts, folded->count, sizeof *folded->starts);
        folded->starts[folded->count++] = (struct folded_start){text.len - rest.len, folded->len};
        folded->from = folded->len;
        folded->piece.len = 0;
        fold_start(folded->folding, &rest, PIECE_BYTES, &folded->piece);
    }
}

static struct folded_start start_of_piece(const struct folded *folded, size_t at)
{
    size_t index = min_size(at / PIECE_BYTES, folded->count - 1);
    while (folded->starts[index].folded > at)
        index--;
    return folded->starts[index];
}

/*
 * Loads a piece that extends to both sides of `at`, so that moving back and forth there is cheap.
 */
void folded_seek(struct folded *folded, size_t at)
{
    const struct folded_start start = start_of_piece(folded, at - min_size(at, PIECE_BYTES / 2));
    str rest = str_skip(folded->text, start.original);
    folded->from = start.folded;
    folded->piece.len = 0;
    fold_start(folded->folding, &rest, 3 * (size_t)PIECE_BYTES, &folded->piece);
}

size_t folded_origin(const struct folded *folded, size_t at)
{
    if (folded->folding != COMPARATOR_UNICODE_CASEMAP || !at)
        return at;
    const struct folded_start start = start_of_piece(folded, at);
    str rest = str_skip(folded->text, start.original);
    struct buf unused = {0};
    fold_start(folded->folding, &rest, at - start.folded, &unused);
    buf_free(&unused);
    return folded->text.len - rest.len;
}

void folded_close(struct folded *folded)
{
    buf_free(&folded->piece);
    free(folded->starts);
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
    right = comparator_fold(comparator, right, &second);
    fold_start(folding_for(comparator, left), &left, right.len + 1, &first);
    const int order = order_bytes(buf_str(&first), right);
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

/* A naive search. For a key of at most SHORT_KEY bytes, that is cheaper than folding the text. */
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
    const enum comparator folding = folding_for(comparator, text);
    bool found = false;
    key = comparator_fold(comparator, key, &second);
    while (text.len && !found) {
        if (first.len > key.len) { /* a match may begin in the end of the last piece */
            memmove(first.data, first.data + first.len - key.len, key.len);
            first.len = key.len;
        }
        fold_start(folding, &text, 2 * key.len + PIECE_BYTES, &first);
        found = str_search(buf_str(&first), key) < first.len;
    }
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
    for (size_t used; block.len; block = str_skip(block, used)) {
        char *out = stage_room(&self->stage, STAGE_BYTES / 2);
        used = self->carried ? 0
                             : casemap_fold_start(
                                   block, &out, self->stage.out + STAGE_BYTES - CASEMAP_MAX_BYTES);
        stage_fill_to(&self->stage, out);
        if (!used) {
            self->carry[self->carried++] = block.data[used++];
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
