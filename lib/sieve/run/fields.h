/* Finds the header fields that a test is about, heeding :index, :mime and :anychild. */
#ifndef SIEVE_RUN_FIELDS_H
#define SIEVE_RUN_FIELDS_H

#include "mail/address.h"
#include "sieve/run/matcher.h"

struct field_walk {
    struct run *run;
    struct str_list names;
    const struct argument *index;
    bool counts_from_last;
    const struct part *top, *part;
    bool enters_children;
    struct header *header; /* that of the current part */
    size_t name;           /* the index in `names` that is being searched for */
    struct field *field;
    uint64_t seen, wanted; /* for :index: the fields passed in this header, and the one to return */
};

void field_walk_begin(struct field_walk *walk, struct run *run, const struct node *node,
                      struct str_list names);
/* Returns null at the end. */
struct field *field_walk_next(struct field_walk *walk);
/* Moves on to the next part's header, for tests that look at one header at a time. */
bool field_walk_next_header(struct field_walk *walk);

/* Offers the address part that the node asks for, if the address has one. */
bool matcher_offer_address(struct matcher *matcher, const struct address *address);
/* Offers the field's text in each of its readings; see readings.h. */
bool matcher_offer_field(struct matcher *matcher, struct header *header, struct field *field);

#endif
