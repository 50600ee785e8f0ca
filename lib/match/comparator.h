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

/* Returns the folded text: in `scratch`, which is overwritten, or `text` itself. */
str comparator_fold(enum comparator comparator, str text, struct buf *scratch);
/* The position in `text` of the character that gave the folded byte at `folded_offset`. */
size_t comparator_unfold_offset(enum comparator comparator, str text, size_t folded_offset);
/* Below, at or above zero, like strcmp. */
int comparator_order(enum comparator comparator, str left, str right);
bool comparator_equal(enum comparator comparator, str left, str right);
/* Linear in the sum of the lengths. */
bool comparator_contains(enum comparator comparator, str text, str key);

/* Folds a stream by i;unicode-casemap. Bytes that are not UTF-8 pass unchanged. */
struct unicode_fold_stage {
    struct stage stage;
    size_t carried;
    char carry[4];
};
struct sink *unicode_fold_stage_init(struct unicode_fold_stage *self, struct sink *next);

#endif
