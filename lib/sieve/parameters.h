/* Kinds of value that several extensions take. */
#ifndef SIEVE_PARAMETERS_H
#define SIEVE_PARAMETERS_H

#include "sieve/language.h"

extern const struct parameter number_parameter, text_parameter, texts_parameter;
extern const struct parameter folder_parameter, mailboxes_parameter;

/* What keywords and special uses are made of (RFC 3501, ATOM-CHAR). */
bool is_imap_atom_char(char c);

#endif
