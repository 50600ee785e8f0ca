/* Turns bytes into the characters that a text mode asks for, one byte at a time. */
#ifndef MATCH_AUTOMATON_DECODER_H
#define MATCH_AUTOMATON_DECODER_H

#include "base/utf8.h"
#include "match/automaton/chars.h"

/* A byte that is not UTF-8 is read as this control character. */
enum { BAD_BYTE = 0x1a };

/*
 * To set up a decoder, zero it and set `take` and `mode`. Each `at` is a byte offset in the text.
 */
struct decoder {
    void (*take)(struct decoder *decoder, uint32_t code, uint64_t at);
    unsigned mode;
    size_t carried; /* the bytes of an unfinished UTF-8 sequence in `carry` */
    char carry[UTF8_MAX_BYTES];
    bool is_holding; /* `held` waits, since an LF or a combining mark may join it */
    uint32_t held;
    uint64_t held_at;
};

void decoder_push(struct decoder *decoder, char byte, uint64_t at);
void decoder_finish(struct decoder *decoder, uint64_t at);

/*
 * Passes on any buffered input and returns true, unless the byte `next` might continue that input.
 * After true, the caller may read ASCII without the decoder.
 */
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
