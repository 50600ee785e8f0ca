/* The :matches wildcards. Time is the text's length times a 64th of the pattern's, at worst. */
#ifndef MATCH_GLOB_H
#define MATCH_GLOB_H

#include "match/comparator.h"

/* A piece of the text that a wildcard or a group matched. */
struct capture {
    size_t from, to;
};

struct captures {
    struct capture *items; /* the first is the whole match */
    size_t count, capacity;
};

/* Turns positions in the folded text into positions in `text`. */
void captures_unfold(struct captures *captures, enum comparator comparator, str text);

/* `captures` may be null. Stars match as little as they can. */
bool glob_match(enum comparator comparator, str pattern, str text, struct captures *captures);

/* Matches a stream. For i;unicode-casemap the stream must be folded already. */
struct glob_stream;
struct glob_stream *glob_stream_new(enum comparator comparator, str pattern);
/* Returns false once more text cannot change the result. */
bool glob_stream_feed(struct glob_stream *stream, str text);
bool glob_stream_matches(const struct glob_stream *stream);
void glob_stream_reset(struct glob_stream *stream);
void glob_stream_free(struct glob_stream *stream);

#endif
