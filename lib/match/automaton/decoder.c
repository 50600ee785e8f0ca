#include "match/automaton/decoder.h"

#include "match/casemap.h"

#include <string.h>

/*
 * Passes on the held character. A ligature is passed on as its letters, of which all but the first
 * get the offset `end`.
 */
static void release(struct decoder *decoder, uint64_t end)
{
    uint32_t pieces[CASEMAP_MAX_CHARACTERS];
    if (!decoder->is_holding)
        return;
    decoder->is_holding = false;
    const size_t count = decoder->held < 0x80 ? 1 : casemap_characters(decoder->held, pieces);
    for (size_t i = 0; i < count; i++)
        decoder->take(decoder, count == 1 ? decoder->held : pieces[i], i ? end : decoder->held_at);
}

static void offer(struct decoder *decoder, uint32_t code, uint64_t at)
{
    const bool composes = decoder->mode & TEXT_CASEMAP;
    if (decoder->is_holding && decoder->held == '\r' && code == '\n') {
        decoder->is_holding = false;
        decoder->take(decoder, '\n', decoder->held_at);
        return;
    }
    const uint32_t whole =
        decoder->is_holding && composes ? casemap_compose(decoder->held, code) : 0;
    if (whole) {
        decoder->held = whole;
        return;
    }
    release(decoder, at);
    decoder->is_holding = code == '\r' ? decoder->mode & TEXT_JOINS_CRLF : composes;
    decoder->held = code;
    decoder->held_at = at;
    if (!decoder->is_holding)
        decoder->take(decoder, code, at);
}

static void decode_carried(struct decoder *decoder, uint64_t end, bool is_last)
{
    while (decoder->carried) {
        uint32_t code;
        const size_t len = utf8_decode((str){decoder->carry, decoder->carried}, &code);
        if (code == UTF8_CUT_SHORT && !is_last)
            return;
        offer(decoder, code > UNICODE_MAX ? BAD_BYTE : code, end - decoder->carried);
        decoder->carried -= len;
        if (decoder->carried)
            memmove(decoder->carry, decoder->carry + len, decoder->carried);
    }
}

void decoder_push(struct decoder *decoder, char byte, uint64_t at)
{
    if (!decoder->carried && is_narrow((unsigned char)byte, decoder->mode)) {
        offer(decoder, (unsigned char)byte, at);
        return;
    }
    decoder->carry[decoder->carried++] = byte;
    if (decoder->carried > 1)
        decode_carried(decoder, at + 1, false);
}

void decoder_finish(struct decoder *decoder, uint64_t at)
{
    decode_carried(decoder, at, true);
    release(decoder, at);
}
