/* A message as procmail looks at it: lines of text, with nothing decoded. */
#ifndef MAIL_LINES_H
#define MAIL_LINES_H

#include "mail/snapshot.h"

struct line_end_stage {
    struct stage stage;
    bool unfolds;
    char held; /* a CR or LF whose meaning depends on the next byte */
};

/* Gives lines that end in LF. With `unfolds`, a folded field is one line. */
struct sink *line_end_stage_init(struct line_end_stage *self, bool unfolds, struct sink *next);
/* Streams the message through that stage. Returns 0 or an errno. */
int stream_as_lines(const struct snapshot *snapshot, bool unfolds, struct sink *sink);
/* Adds one LF, unless the text ends in two. */
const struct snapshot *snapshot_with_empty_line(struct arena *arena,
                                                const struct snapshot *snapshot);

/* Collects one stretch of a stream, cut to `limit` bytes. */
struct range_sink {
    struct sink sink;
    uint64_t skip, len;
    struct buf text;
};
struct sink *range_sink_init(struct range_sink *self, uint64_t from, uint64_t to, size_t limit);

#endif
