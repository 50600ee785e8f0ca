/* A message as procmail looks at it: lines of text, with nothing decoded. */
#ifndef MAIL_LINES_H
#define MAIL_LINES_H

#include "mail/snapshot.h"

struct line_end_stage {
    struct stage stage;
    bool unfolds;
    char held; /* a CR or LF whose meaning depends on the next byte */
};

/* Sets up a stage that turns CRLF into LF. With `unfolds`, a folded field becomes one line. */
struct sink *line_end_stage_init(struct line_end_stage *self, bool unfolds, struct sink *next);
/*
 * Streams the snapshot through a line_end_stage, and leaves the sink open. Returns 0 or an errno.
 */
int stream_as_lines(const struct snapshot *snapshot, bool unfolds, struct sink *sink);
/* Returns the snapshot with one more LF at its end, unless it already ends in two. */
const struct snapshot *snapshot_with_empty_line(struct arena *arena,
                                                const struct snapshot *snapshot);

/*
 * Collects the bytes `from` to `to` of a stream, at most `limit` of them. The caller frees `text`.
 */
struct range_sink {
    struct sink sink;
    uint64_t skip, len;
    struct buf text;
};
struct sink *range_sink_init(struct range_sink *self, uint64_t from, uint64_t to, size_t limit);

#endif
