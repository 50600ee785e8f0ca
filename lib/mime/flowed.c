#include "mime/flowed.h"

#include <string.h>

static str held_text(const struct flowed_stage *self)
{
    return (str){self->held, self->held_len};
}

static void hold(struct flowed_stage *self, str text)
{
    memmove(self->held, text.data, text.len);
    self->held_len = text.len;
}

/*
 * Writes the line's quote prefix, unless the line continues a paragraph. A paragraph ends where the
 * quote depth changes or a signature starts.
 */
static void open_line(struct flowed_stage *self, bool is_stuffed, bool is_signature)
{
    if (self->is_flowing && self->depth == self->previous_depth && !is_signature)
        return;
    stage_add(&self->stage, self->is_flowing ? STR("\r\n") : STR(""));
    for (size_t i = 0; i < self->depth; i++)
        stage_put(&self->stage, '>');
    if (self->depth && is_stuffed)
        stage_put(&self->stage, ' ');
}

/* `rest` is what has not been written of the line, with at least its last two bytes. */
static void close_line(struct flowed_stage *self, str rest, bool is_signature)
{
    const str text = str_chomp(rest);
    self->is_flowing = !is_signature && str_ends(text, " ");
    stage_add(&self->stage,
              self->is_flowing ? str_head(text, text.len - self->deletes_spaces) : rest);
    self->previous_depth = self->depth;
    self->depth = self->held_len = 0;
    self->state = FLOWED_QUOTES;
}

/* Writes a piece of a line, but holds back a final space or CR, which may start a soft break. */
static void take_text(struct flowed_stage *self, str text)
{
    if (str_ends(text, "\n")) {
        close_line(self, text, false);
        return;
    }
    size_t len = text.len - str_ends(text, "\r");
    len -= str_ends(str_head(text, len), " ");
    stage_add(&self->stage, str_head(text, len));
    hold(self, str_skip(text, len));
}

/*
 * Takes the start of a line. Returns false, doing nothing, while the line may still turn out to be
 * the signature separator "-- ".
 */
static bool take_start(struct flowed_stage *self, str start, bool is_last)
{
    const bool is_stuffed = str_starts(start, " ");
    const str text = str_skip(start, is_stuffed);
    if (!is_last && text.len < 5 && str_equal(text, str_head(STR("-- \r"), text.len)))
        return false;
    const bool is_signature =
        str_equal(str_chomp(text), STR("-- ")) && (self->depth || !is_stuffed);
    open_line(self, is_stuffed, is_signature);
    self->state = FLOWED_TEXT;
    if (is_signature)
        close_line(self, text, true);
    else
        take_text(self, text);
    return true;
}

/* Writes the held bytes, which have turned out to be ordinary text. */
static void release_held(struct flowed_stage *self)
{
    const bool is_stuffed = self->state == FLOWED_START && self->held[0] == ' ';
    if (self->state == FLOWED_START)
        open_line(self, is_stuffed, false);
    stage_add(&self->stage, str_skip(held_text(self), is_stuffed));
    self->held_len = 0;
    self->state = FLOWED_TEXT;
}

static void take_piece(struct flowed_stage *self, str piece)
{
    if (self->state == FLOWED_TEXT)
        take_text(self, piece);
    else if (!take_start(self, piece, false))
        hold(self, piece);
}

static bool write_flowed(struct sink *sink, str block)
{
    struct flowed_stage *self = (struct flowed_stage *)sink;
    while (block.len) {
        if (self->state == FLOWED_QUOTES) {
            self->state = block.data[0] == '>' ? FLOWED_QUOTES : FLOWED_START;
            self->depth += block.data[0] == '>';
            block = str_skip(block, block.data[0] == '>');
        } else if (!self->held_len) {
            take_piece(self, str_cut_line(&block));
        } else if (is_one_of(block.data[0], "- \r\n")) {
            self->held[self->held_len++] = block.data[0];
            block = str_skip(block, 1);
            take_piece(self, held_text(self));
        } else {
            release_held(self);
        }
    }
    return !self->stage.stopped;
}

static void close_flowed(struct sink *sink)
{
    struct flowed_stage *self = (struct flowed_stage *)sink;
    if (self->state != FLOWED_TEXT)
        take_start(self, held_text(self), true);
    stage_add(&self->stage, held_text(self));
    stage_close(sink);
}

struct sink *flowed_stage_init(struct flowed_stage *self, bool deletes_spaces, struct sink *next)
{
    self->deletes_spaces = deletes_spaces;
    self->state = FLOWED_QUOTES;
    self->is_flowing = false;
    self->depth = self->previous_depth = self->held_len = 0;
    return stage_init(&self->stage, write_flowed, close_flowed, next);
}
