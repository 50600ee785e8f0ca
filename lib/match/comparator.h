/* Comparators (RFC 4790, RFC 5051). Each folds text, after which bytes are compared. */
#ifndef MATCH_COMPARATOR_H
#define MATCH_COMPARATOR_H

#include "base/sink.h"

enum comparator {
    COMPARATOR_ASCII_CASEMAP,
    COMPARATOR_OCTET,
    COMPARATOR_ASCII_NUMERIC,
    COMPARATOR_UNICODE_CASEMAP,
    COMPARATOR_COUNT
};

extern const char *const comparator_names[COMPARATOR_COUNT];

/* Returns the folded text, in `scratch`, which is overwritten. */
str comparator_fold(enum comparator comparator, str text, struct buf *scratch);

/*
 * Gives random access to the folded form of a text. Only one piece is held at a time, since the
 * folded text can be eleven times as large.
 */
struct folded {
    size_t len; /* of the whole folded text */
    str text;
    enum comparator folding;
    struct buf piece;
    size_t from;  /* the offset of `piece` in the folded text */
    size_t count; /* of `starts`, the places at which folding can resume */
    struct folded_start {
        size_t original, folded;
    } * starts;
};

void folded_open(struct folded *folded, enum comparator comparator, str text);
void folded_seek(struct folded *folded, size_t at);
/* The position in the text of the character that gave the folded byte at `at`. */
size_t folded_origin(const struct folded *folded, size_t at);
void folded_close(struct folded *folded);

/* Returns the folded byte at `at`, which must be below `len`. */
static inline char folded_at(struct folded *folded, size_t at)
{
    if (at - folded->from >= folded->piece.len)
        folded_seek(folded, at);
    return folded->piece.data[at - folded->from];
}
/* Returns a number below, at or above zero, like strcmp. */
int comparator_order(enum comparator comparator, str left, str right);
bool comparator_equal(enum comparator comparator, str left, str right);
/* Whether `key` occurs in `text`. The time is linear in the sum of their lengths. */
bool comparator_contains(enum comparator comparator, str text, str key);

/* Folds a stream by i;unicode-casemap. Bytes that are not UTF-8 pass unchanged. */
struct unicode_fold_stage {
    struct stage stage;
    size_t carried;
    char carry[4];
};
struct sink *unicode_fold_stage_init(struct unicode_fold_stage *self, struct sink *next);

#endif
