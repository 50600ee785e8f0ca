/* Builds the syntax tree. After an error it goes on with the next command. */
#ifndef SIEVE_COMPILE_PARSER_H
#define SIEVE_COMPILE_PARSER_H

#include "sieve/script.h"

void script_parse(struct script *script);

#endif
