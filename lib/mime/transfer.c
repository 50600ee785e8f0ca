#include "mime/transfer.h"

#include <string.h>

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

static size_t decode_quoted_printable(struct line_stage *self, str line, bool whole)
{
    str text = whole ? str_trim_end(line) : line;
    const bool soft_break = whole && str_ends(text, "=");
    text.len -= soft_break;
    while (text.len) {
        const str plain = str_head(text, str_find(text, '='));
        stage_add(&self->stage, plain);
        text = str_skip(text, plain.len);
        if (!whole && text.len < 3)
            return line.len - text.len; /* the escape goes on in the next piece */
        if (!text.len)
            break;
        const int byte = hex_pair(str_skip(text, 1));
        stage_put(&self->stage, (char)(byte < 0 ? '=' : byte));
        text = str_skip(text, byte < 0 ? 1 : 3);
    }
    if (whole && !soft_break && str_ends(line, "\n"))
        stage_add(&self->stage, STR("\r\n"));
    return line.len;
}

/* Missing digits count as zero: transports strip the trailing spaces that stand for it. */
static unsigned uu_digit(str line, size_t at)
{
    return at < line.len ? ((unsigned char)line.data[at] - 0x20U) & 63 : 0;
}

static size_t decode_uuencode(struct line_stage *self, str line, bool whole)
{
    const str text = str_chomp(line);
    if (!self->in_data || str_is(str_trim(text), "end")) {
        self->in_data = str_starts(text, "begin ");
    } else if (whole) {
        for (size_t i = 0; i < uu_digit(text, 0); i++) {
            const size_t at = 1 + i * 8 / 6;
            const unsigned pair = uu_digit(text, at) << 6 | uu_digit(text, at + 1);
            stage_put(&self->stage, (char)(pair >> (4 - i * 8 % 6)));
        }
    }
    return line.len;
}

static bool write_lines(struct sink *sink, str block)
{
    struct line_stage *self = (struct line_stage *)sink;
    while (block.len) {
        str room = str_head(block, sizeof self->line - self->len);
        const str piece = str_cut_line(&room);
        const bool whole = piece.data[piece.len - 1] == '\n';
        block = str_skip(block, piece.len);
        if (whole && !self->len) {
            self->decode(self, piece, true);
            continue;
        }
        memcpy(self->line + self->len, piece.data, piece.len);
        self->len += piece.len;
        if (whole || self->len == sizeof self->line) {
            const size_t used = self->decode(self, (str){self->line, self->len}, whole);
            self->len -= used;
            memmove(self->line, self->line + used, self->len);
        }
    }
    return !self->stage.stopped;
}

static void close_lines(struct sink *sink)
{
    struct line_stage *self = (struct line_stage *)sink;
    self->decode(self, (str){self->line, self->len}, true);
    stage_close(sink);
}

struct sink *transfer_stage_init(union transfer_stage *self, enum transfer_encoding encoding,
                                 struct sink *next)
{
    if (encoding == TRANSFER_PLAIN)
        return next;
    if (encoding == TRANSFER_BASE64)
        return base64_stage_init(&self->base64, next);
    self->lines.decode = encoding == TRANSFER_UUENCODE ? decode_uuencode : decode_quoted_printable;
    self->lines.in_data = false;
    self->lines.len = 0;
    return stage_init(&self->lines.stage, write_lines, close_lines, next);
}

struct transfer_mark transfer_pause(union transfer_stage *self, enum transfer_encoding encoding)
{
    stage_flush(&self->lines.stage);
    if (encoding == TRANSFER_BASE64)
        return (struct transfer_mark){.digits = (uint8_t)self->base64.digits,
                                      .bits = self->base64.bits};
    return (struct transfer_mark){.pending = (uint16_t)self->lines.len,
                                  .in_data = self->lines.in_data};
}

void transfer_resume(union transfer_stage *self, enum transfer_encoding encoding,
                     struct transfer_mark mark)
{
    if (encoding == TRANSFER_BASE64) {
        self->base64.digits = mark.digits;
        self->base64.bits = mark.bits;
    } else {
        self->lines.in_data = mark.in_data;
    }
}

static bool write_crlf(struct sink *sink, str block)
{
    struct crlf_stage *self = (struct crlf_stage *)sink;
    size_t from = 0;
    for (size_t at = 0; (at += str_find(str_skip(block, at), '\n')) < block.len; at++) {
        if ((at ? block.data[at - 1] : self->previous) == '\r')
            continue;
        stage_add(&self->stage, str_slice(block, from, at));
        stage_put(&self->stage, '\r');
        from = at;
    }
    stage_add(&self->stage, str_skip(block, from));
    self->previous = block.data[block.len - 1];
    return !self->stage.stopped;
}

struct sink *crlf_stage_init(struct crlf_stage *self, struct sink *next)
{
    self->previous = '\0';
    return stage_init(&self->stage, write_crlf, NULL, next);
}
