/*
 * Parses the addresses in received mail, and tolerates bad syntax. mailbox.h is the strict parser.
 */
#ifndef MAIL_ADDRESS_H
#define MAIL_ADDRESS_H

#include "base/buf.h"

struct address {
    bool valid;
    str all;           /* local@domain, quoted only if it must be; for an invalid one, its text */
    str local, domain; /* unquoted; empty for an invalid address */
};

/*
 * Parses an address field into a binary list, which only address_visit_list can read. Group names,
 * comments and source routes are dropped.
 */
str address_parse_list(struct arena *arena, str field);

struct address_visitor {
    /* Returns true to stop. The address lasts only for the call. */
    bool (*visit)(struct address_visitor *visitor, const struct address *address);
};

/*
 * Both functions call the visitor for each address, and return true if it stopped them.
 * address_visit_field takes a raw field value, and holds only one address at a time.
 */
bool address_visit_list(str list, struct address_visitor *visitor);
bool address_visit_field(str field, struct address_visitor *visitor);

/* Splits an envelope address, whose local part may hold anything, quoted or not. */
struct address address_from_envelope(struct arena *arena, str text);
/* Reads a Return-Path value or the like. The null sender gives an empty string. */
str address_from_path(struct arena *arena, str text);

/* Adds a local part or a phrase without its quotes, backslashes and folding. */
void address_add_unquoted(struct buf *out, str text);

/*
 * Returns the length of the user in "user+detail" (RFC 5233). Any byte of `delimiters` starts the
 * detail.
 */
size_t address_user_length(str local, const char *delimiters);
str address_without_detail(struct arena *arena, str text, const char *delimiters);

/* Pieces of RFC 5322's grammar. */
bool is_atom_or_dot(char c);
bool is_domain(str text);
/* The length of the quoted string or comment that starts `text`, or 0 if it never ends. */
size_t enclosed_len(str text);

#endif
