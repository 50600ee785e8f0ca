#include "mime/transfer.h"

#include "base/vector.h"

bool transfer_encoding_is_known(str name)
{
    return !name.len || str_in(name, "7bit 8bit binary 7-bit 8-bit") ||
           transfer_encoding_named(name) != TRANSFER_PLAIN;
}

enum transfer_encoding transfer_encoding_named(str name)
{
    if (str_is(name, "base64"))
        return TRANSFER_BASE64;
    if (str_is(name, "quoted-printable"))
        return TRANSFER_QUOTED_PRINTABLE;
    return str_in(name, "x-uuencode uuencode x-uue uue") ? TRANSFER_UUENCODE : TRANSFER_PLAIN;
}

/* Missing digits count as zero: a space stands for zero, and transports strip trailing spaces. */
static unsigned uu_digit(str line, size_t at)
{
    return at < line.len ? ((unsigned char)line.data[at] - 0x20U) & 63 : 0;
}

static void decode_uuencode(struct line_stage *self, bool whole)
{
    const str text = str_chomp((str){self->held, self->len});
    if (!self->in_data || str_is(str_trim(text), "end")) {
        self->in_data = str_starts(text, "begin ");
    } else if (whole) {
        for (size_t i = 0; i < uu_digit(text, 0); i++) {
            const size_t at = 1 + i * 8 / 6;
            const unsigned pair = uu_digit(text, at) << 6 | uu_digit(text, at + 1);
            stage_put(&self->stage, (char)(pair >> (4 - i * 8 % 6)));
        }
    }
    self->len = 0;
}

static bool write_uuencode(struct sink *sink, str block)
{
    struct line_stage *self = (struct line_stage *)sink;
    while (block.len) {
        str room = str_head(block, sizeof self->held - self->len);
        const str piece = str_cut_line(&room);
        const bool whole = str_ends(piece, "\n");
        block = str_skip(block, piece.len);
        memcpy(self->held + self->len, piece.data, piece.len);
        self->len += piece.len;
        if (whole || self->len == sizeof self->held)
            decode_uuencode(self, whole);
    }
    return !self->stage.stopped;
}

static void close_uuencode(struct sink *sink)
{
    decode_uuencode((struct line_stage *)sink, true);
    stage_close(sink);
}

struct sink *transfer_stage_init(union transfer_stage *self, enum transfer_encoding encoding,
                                 struct sink *next)
{
    if (encoding == TRANSFER_PLAIN)
        return next;
    if (encoding == TRANSFER_BASE64)
        return base64_stage_init(&self->base64, next);
    if (encoding == TRANSFER_QUOTED_PRINTABLE)
        return quoted_stage_init(&self->lines, next);
    self->lines.in_data = false;
    self->lines.len = 0;
    return stage_init(&self->lines.stage, write_uuencode, close_uuencode, next);
}

struct transfer_state transfer_pause(union transfer_stage *self, enum transfer_encoding encoding)
{
    stage_flush(&self->lines.stage);
    if (encoding == TRANSFER_BASE64)
        return (struct transfer_state){.digits = (uint8_t)self->base64.digits,
                                       .bits = self->base64.bits};
    return (struct transfer_state){.pending = (uint16_t)self->lines.len,
                                   .in_data = self->lines.in_data};
}

void transfer_resume(union transfer_stage *self, enum transfer_encoding encoding,
                     struct transfer_state state)
{
    if (encoding == TRANSFER_BASE64) {
        self->base64.digits = state.digits;
        self->base64.bits = state.bits;
    } else {
        self->lines.in_data = state.in_data;
    }
}

/* The byte before the text must be readable. */
INLINED size_t lf_to_crlf_kernel(struct vectors vectors, void *stage, str text)
{
    const char *window = text.data;
    for (size_t left = text.len; left >= 2 * (size_t)WINDOW; left -= WINDOW, window += WINDOW) {
        char *out = stage_room(stage, 3 * (size_t)WINDOW);
        uint64_t bare = vectors.among(window, STR("\n")) & ~vectors.among(window - 1, STR("\r"));
        memcpy(out, window, WINDOW);
        for (; bare; bare &= bare - 1) {
            const size_t at = first_bit(bare);
            out++[at] = '\r';
            memcpy(out + at, window + at, WINDOW);
        }
        stage_fill_to(stage, out + WINDOW);
    }
    return (size_t)(window - text.data);
}
DEFINE_KERNEL(lf_to_crlf)

static void add_as_crlf(struct crlf_stage *self, str text)
{
    for (size_t i = 0; i < text.len; self->previous = text.data[i++]) {
        if (text.data[i] == '\n' && self->previous != '\r')
            stage_put(&self->stage, '\r');
        stage_put(&self->stage, text.data[i]);
    }
}

static bool write_crlf(struct sink *sink, str block)
{
    struct crlf_stage *self = (struct crlf_stage *)sink;
    add_as_crlf(self, str_head(block, 1));
    const size_t taken = 1 + lf_to_crlf(&self->stage, str_skip(block, 1));
    self->previous = block.data[taken - 1];
    add_as_crlf(self, str_skip(block, taken));
    return !self->stage.stopped;
}

struct sink *crlf_stage_init(struct crlf_stage *self, struct sink *next)
{
    self->previous = '\0';
    return stage_init(&self->stage, write_crlf, NULL, next);
}
