#include "sieve/ext/procmail/egrep_test.h"

#include "base/limits.h"
#include "sieve/ext/procmail/feed.h"
#include "sieve/run/values.h"

/* Gives lines that end in LF. In a header, a folded field becomes one line. */
struct line_end_stage {
    struct stage stage;
    bool unfolds;
    char held; /* a CR or LF whose meaning depends on the next byte */
};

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

static void stream_section(struct run *run, str section, struct sink *sink)
{
    struct line_end_stage lines = {.unfolds = str_is(section, "header")};
    stage_init(&lines.stage, write_lines, NULL, sink);
    if (lines.unfolds)
        sink_write(&lines.stage.sink, feed_from_line(run));
    (void)snapshot_stream(feed_section(run, section),
                          &lines.stage.sink); /* the spool keeps errors */
    if (lines.held)
        stage_put(&lines.stage, lines.held);
    stage_flush(&lines.stage);
}

static void stream_area(struct run *run, const struct node *node, struct sink *sink)
{
    if (node_tag(node, "string")) {
        sink_write(sink, run_string(run, node_tag(node, "string")));
        return;
    }
    if (!node_tag(node, "body"))
        stream_section(run, STR("header"), sink);
    if (node_tag(node, "body") || node_tag(node, "message"))
        stream_section(run, STR("body"), sink);
}

struct range_sink {
    struct sink sink;
    uint64_t skip, len;
    struct buf text;
};

static bool write_range(struct sink *sink, str block)
{
    struct range_sink *self = (struct range_sink *)sink;
    const size_t skipped = self->skip < block.len ? (size_t)self->skip : block.len;
    self->skip -= skipped;
    buf_add(&self->text, str_head(str_skip(block, skipped), (size_t)self->len - self->text.len));
    return self->text.len < self->len;
}

static void extract(struct run *run, const struct node *node, const struct rc_search *search)
{
    struct range_sink range = {
        .sink.write = write_range, .skip = search->from, .len = search->to - search->from};
    if (range.len > LIMIT_VARIABLE_BYTES)
        range.len = LIMIT_VARIABLE_BYTES;
    stream_area(run, node, &range.sink);
    variable_set(run, node_tag(node, "extract")->string,
                 (struct value){buf_finish(&range.text, &run->scratch), 0});
}

bool egrep_run(struct run *run, const struct node *node, struct rc_search *search)
{
    const str pattern = run_string(run, node_argument(node, 0));
    struct rc_pattern egrep;
    if (pattern.len > LIMIT_VARIABLE_BYTES)
        return run_fail(run, "the pattern is longer than 64 KiB");
    if (!rc_pattern_parse(&egrep, pattern, !node_tag(node, "case"), &run->scratch))
        run_fail(run, "the pattern's groups nest deeper than %d levels", LIMIT_REGEX_NESTING);
    struct sink *sink = rc_search_init(search, &egrep, search->counted);
    stream_area(run, node, sink);
    sink_close(sink);
    if (search->found && search->from <= search->to && node_tag(node, "extract"))
        extract(run, node, search);
    return search->found;
}
