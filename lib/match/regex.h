/*
 * Regular expressions on regcomp and regexec, which are called as rarely as can be: only for
 * text that holds the literals a match needs, and for long lines in a form that takes linear time.
 */
#ifndef MATCH_REGEX_H
#define MATCH_REGEX_H

#include "match/ere.h"
#include "match/glob.h"

enum regex_option {
    REGEX_IGNORE_CASE = 1,
    REGEX_BYTES = 2, /* each byte is a character; implied by a pattern that is not UTF-8 */
    REGEX_PLAIN = 4, /* no shortcuts; the tests hold the shortcuts against this */
};

struct regex {
    struct ere ere;
    str pattern;
    unsigned options;
    struct regex_compiled *compiled; /* null until it is needed */
    const char *failure;             /* set if the C library could not do its part */
};

struct patterns {
    size_t count;
    struct regex items[];
};

/* `pattern` must outlive the regex. See `ere.error` before using it. */
void regex_init(struct regex *regex, str pattern, unsigned options, struct arena *arena);
void regex_free(struct regex *regex);
/* `captures` may be null. Groups that took no part in the match are empty. */
bool regex_match(struct regex *regex, str text, struct captures *captures);

/*
 * Cuts a stream into the pieces that could hold a match, and hands each to `examine`, which
 * returns false to stop. A piece is a line, or the whole text for a regex that can span lines.
 */
struct regex_stream {
    struct sink sink;
    struct regex *regex;
    bool (*examine)(struct regex_stream *stream, str piece);
    struct buf pending;
    bool stopped;
};

struct sink *regex_stream_init(struct regex_stream *stream, struct regex *regex,
                               bool (*examine)(struct regex_stream *, str));

#endif
