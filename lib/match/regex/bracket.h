/* Bracket expressions. */
#ifndef MATCH_REGEX_BRACKET_H
#define MATCH_REGEX_BRACKET_H

#include "match/regex/reader.h"

/* Reads what follows a "[", and adds it to the sequence. */
void read_bracket(struct reader *reader, struct term *sequence);

#endif
