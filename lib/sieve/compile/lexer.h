/* Cuts a script into tokens (RFC 5228, section 8.1). */
#ifndef SIEVE_COMPILE_LEXER_H
#define SIEVE_COMPILE_LEXER_H

#include "sieve/script.h"

#define HINT_FOR_AND "Sieve has no \"and\": write allof (TEST, TEST)"
#define HINT_FOR_OR "Sieve has no \"or\": write anyof (TEST, TEST), or a list of keys in [ ]"

/* The kinds of token. For punctuation, the token is the character itself. */
enum {
    TOKEN_END,
    TOKEN_IDENTIFIER,
    TOKEN_TAG,
    TOKEN_NUMBER,
    TOKEN_STRING,
    TOKEN_BAD /* already reported */
};

struct lexer {
    struct script *script;
    uint32_t at; /* the offset of the next byte to read */
    uint32_t previous_end;
    bool gave_up; /* the rest of the script is skipped, so later syntax errors are not reported */
    /* The current token. */
    char token;
    uint32_t offset;
    str text; /* a name, or a string's value with CRLF line ends */
    uint64_t number;
};

void lexer_advance(struct lexer *lexer);

#endif
