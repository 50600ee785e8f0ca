#include "mime/calendar.h"

static void release(struct calendar_stage *self)
{
    stage_add(&self->stage, (str){self->held, self->held_len});
    self->held_len = 0;
}

static bool write_folded(struct sink *sink, str block)
{
    struct calendar_stage *self = (struct calendar_stage *)sink;
    for (size_t i = 0; i < block.len; i++) {
        const char c = block.data[i],
                   last = (char)(self->held_len ? self->held[self->held_len - 1] : 0);
        if (last == '\n' && is_blank(c)) {
            self->held_len = 0;
            continue;
        }
        if (last && !(last == '\r' && c == '\n'))
            release(self);
        if (c == '\r' || c == '\n')
            self->held[self->held_len++] = c;
        else
            stage_put(&self->stage, c);
    }
    return !self->stage.stopped;
}

/* This uses stage_add and not stage_put, so that no output block ends inside a character. */
static bool write_escaped(struct sink *sink, str block)
{
    struct calendar_stage *self = (struct calendar_stage *)sink;
    while (block.len) {
        size_t used = 1;
        if (self->held_len && is_one_of(block.data[0], "nN,;\\")) {
            self->held_len = 0;
            stage_add(&self->stage, is_alpha(block.data[0]) ? STR("\r\n") : str_head(block, 1));
        } else if (block.data[0] == '\\') {
            self->held[self->held_len++] = '\\';
        } else {
            release(self);
            stage_add(&self->stage, str_head(block, used = str_find(block, '\\')));
        }
        block = str_skip(block, used);
    }
    return !self->stage.stopped;
}

static void close_calendar(struct sink *sink)
{
    release((struct calendar_stage *)sink);
    stage_close(sink);
}

struct sink *unfolding_stage_init(struct calendar_stage *self, struct sink *next)
{
    self->held_len = 0;
    return stage_init(&self->stage, write_folded, close_calendar, next);
}

struct sink *unescaping_stage_init(struct calendar_stage *self, struct sink *next)
{
    self->held_len = 0;
    return stage_init(&self->stage, write_escaped, close_calendar, next);
}
