/* Kinds of value that several extensions take. */
#ifndef SIEVE_COMPILE_PARAMETERS_H
#define SIEVE_COMPILE_PARAMETERS_H

#include "sieve/language.h"

extern const struct parameter number_parameter, text_parameter, texts_parameter;
extern const struct parameter folder_parameter, mailboxes_parameter;

/* What keywords and special uses are made of (RFC 3501, ATOM-CHAR). */
bool is_imap_atom_char(char c);

extern const struct parameter variable_name_parameter, plain_names_parameter;
void check_variable_name(struct checker *checker, str name, uint32_t offset);
/* A `repair` function for a tag that its command can do without: the value becomes STR_NONE. */
str leave_out(str value, struct arena *arena);
const char *variable_name_fault(str name);

extern const struct parameter keys_parameter, field_names_parameter, field_name_parameter;
void warn_of_field_name(struct checker *checker, str name, uint32_t offset);

#endif
