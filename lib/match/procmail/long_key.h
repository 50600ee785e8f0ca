/*
 * Finds every occurrence of one key in a stream, in linear time. In place of Knuth, Morris and
 * Pratt's table it keeps only the periods of the prefixes that repeat, as Galil and Seiferas do.
 */
#ifndef MATCH_PROCMAIL_LONG_KEY_H
#define MATCH_PROCMAIL_LONG_KEY_H

#include "base/str.h"

/* Periods grow at least like Fibonacci numbers, so a key under 4 GiB has no more than this. */
enum { MOST_PERIODS = 48 };

struct long_key {
    str text;
    bool ignores_case;
    size_t period_count;
    struct {
        /* The key's prefixes of 2 * `length` to `reach` bytes have the period `length`. */
        uint32_t length, reach;
    } periods[MOST_PERIODS];
};

/* The text is borrowed. It must not be empty, and must be shorter than 4 GiB. */
void long_key_init(struct long_key *key, str text, bool ignores_ascii_case);
/*
 * `matched` is the length of the longest prefix of the key with which the stream ends. Returns that
 * length once `byte` has been appended to the stream.
 */
size_t long_key_advance(const struct long_key *key, size_t matched, char byte);

#endif
