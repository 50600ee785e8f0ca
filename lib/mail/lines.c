#include "mail/lines.h"

static bool write_lines(struct sink *sink, str block)
{
    struct line_end_stage *self = (struct line_end_stage *)sink;
    if (!self->unfolds && !self->held && str_find(block, '\r') == block.len) {
        stage_flush(&self->stage);
        return !self->stage.stopped && sink_write(self->stage.next, block);
    }
    for (size_t i = 0; i < block.len; i++) {
        const char c = block.data[i];
        if (self->held && (self->held != '\r' || c != '\n'))
            stage_put(&self->stage, (char)(self->held == '\n' && is_blank(c) ? ' ' : self->held));
        self->held = (char)(c == '\r' || (c == '\n' && self->unfolds) ? c : '\0');
        if (!self->held)
            stage_put(&self->stage, c);
    }
    return !self->stage.stopped;
}

static void close_lines(struct sink *sink)
{
    struct line_end_stage *self = (struct line_end_stage *)sink;
    if (self->held)
        stage_put(&self->stage, self->held);
    stage_close(sink);
}

struct sink *line_end_stage_init(struct line_end_stage *self, bool unfolds, struct sink *next)
{
    self->unfolds = unfolds;
    self->held = '\0';
    return stage_init(&self->stage, write_lines, close_lines, next);
}

int stream_as_lines(const struct snapshot *snapshot, bool unfolds, struct sink *sink)
{
    struct open_sink open_end;
    struct line_end_stage lines;
    sink = line_end_stage_init(&lines, unfolds, open_sink_init(&open_end, sink));
    const int error = snapshot_stream(snapshot, sink);
    sink_close(sink);
    return error;
}

struct tail_sink {
    struct sink sink;
    char last[2];
};

static bool note_tail(struct sink *sink, str block)
{
    struct tail_sink *tail = (struct tail_sink *)sink;
    tail->last[0] = (char)(block.len > 1 ? block.data[block.len - 2] : tail->last[1]);
    tail->last[1] = block.data[block.len - 1];
    return true;
}

const struct snapshot *snapshot_with_empty_line(struct arena *arena,
                                                const struct snapshot *snapshot)
{
    struct tail_sink tail = {.sink.write = note_tail};
    const bool has_one =
        snapshot_stream(snapshot_tail(arena, snapshot, sizeof tail.last), &tail.sink) == 0 &&
        tail.last[0] == '\n' && tail.last[1] == '\n';
    return has_one ? snapshot : snapshot_with_suffix(arena, snapshot, STR("\n"));
}

static bool write_range(struct sink *sink, str block)
{
    struct range_sink *self = (struct range_sink *)sink;
    const size_t skipped = self->skip < block.len ? (size_t)self->skip : block.len;
    self->skip -= skipped;
    buf_add(&self->text, str_head(str_skip(block, skipped), (size_t)self->len - self->text.len));
    return self->text.len < self->len;
}

struct sink *range_sink_init(struct range_sink *self, uint64_t from, uint64_t to, size_t limit)
{
    *self = (struct range_sink){
        .sink.write = write_range, .skip = from, .len = to - from < limit ? to - from : limit};
    return &self->sink;
}
