/* Turns bytes into the characters that a text mode asks for, one byte at a time. */
#ifndef MATCH_AUTOMATON_DECODER_H
#define MATCH_AUTOMATON_DECODER_H

#include "base/utf8.h"
#include "match/automaton/chars.h"

/* A byte that is not UTF-8 is read as this control character. */
enum { BAD_BYTE = 0x1a };

/* Set `take` and `mode` in a zeroed one. Each `at` is an offset in the text. */
struct decoder {
    void (*take)(struct decoder *decoder, uint32_t code, uint64_t at);
    unsigned mode;
    size_t carried;
    char carry[UTF8_MAX_BYTES];
    bool is_holding; /* a character that the next may join */
    uint32_t held;
    uint64_t held_at;
};

void decoder_push(struct decoder *decoder, char byte, uint64_t at);
void decoder_finish(struct decoder *decoder, uint64_t at);

/* Gives up what it holds, and returns true, unless `next` may belong to that. */
static inline bool decoder_flush_before(struct decoder *decoder, char next, uint64_t at)
{
    if (!decoder->carried && !decoder->is_holding)
        return true;
    if (!is_ascii(next) || next == '\n')
        return false;
    decoder_finish(decoder, at);
    return true;
}

#endif
