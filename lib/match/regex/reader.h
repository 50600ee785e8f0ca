/* Reads the characters and escapes of a regular expression, for parse.c and bracket.c. */
#ifndef MATCH_REGEX_READER_H
#define MATCH_REGEX_READER_H

#include "match/regex/parse.h"

struct reader {
    str rest;
    struct tree tree;
    struct ere *ere;
    size_t depth, expansion;
};

/* Keeps the first error, and ends the input. */
void reader_fail(struct reader *reader, const char *error);

static inline char reader_peek(const struct reader *reader, size_t ahead)
{
    return str_at(reader->rest, ahead);
}

static inline void reader_skip(struct reader *reader, size_t count)
{
    reader->rest = str_skip(reader->rest, count);
}

static inline bool reader_accept(struct reader *reader, char c)
{
    const bool found = reader_peek(reader, 0) == c;
    reader_skip(reader, found);
    return found;
}

/* Takes a character as it is written. CRLF is one, as in the text. */
uint32_t reader_take(struct reader *reader);
/* Skips a backslash and its letter, and records in `extension` that POSIX lacks this escape. */
void reader_take_escape(struct reader *reader);
/* Takes an escape such as \n or \x41, if one comes next. */
bool reader_take_coded(struct reader *reader, uint32_t *code);
/* Fails, naming the escape that comes next. */
void reader_refuse_escape(struct reader *reader);
/* Adds the character to a sequence. Under TEXT_CASEMAP, a ligature is added as its letters. */
void reader_add_character(struct reader *reader, struct term *sequence, uint32_t code);

#endif
