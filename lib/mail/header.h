/* A header block, indexed by field. Values are decoded on first use, and once. */
#ifndef MAIL_HEADER_H
#define MAIL_HEADER_H

#include "mail/address.h"

/* A line that is no field is kept as one without a name. */
struct field {
    const char *raw; /* name, value, continuation lines and line end */
    uint32_t len;
    uint16_t name_len;
    unsigned name_at : 2;  /* past a byte order mark, which fetchers bury under their own fields */
    unsigned cache : 11;   /* its number among the header's caches, from 1; or 0 */
    bool is_protected : 1; /* editheader must leave it */
    bool is_plain : 1;     /* tests have found that its text has only one reading */
    bool is_ascii : 1;     /* and that it is ASCII */
};

struct header {
    struct field *fields;
    size_t count, capacity; /* a capacity of 0 means that the fields are another header's */
    size_t headroom;        /* free places before the first field */
    struct field_caches *caches;
    str separator; /* the empty line; empty if there is none, and so no body */
    struct arena *arena;
    str own_charset; /* from Content-Type; absent until asked for, and after a field is removed */
    const char *outer_charset; /* of the message's text, for a header that names none; or null */
};

/* The length of the header with its empty line, or 0 if `text` does not hold all of it. */
size_t header_length(str text);
/* The empty line does not count. */
bool header_is_too_large(str text);
/* The field name that starts a line, perhaps after a byte order mark; empty if there is none. */
str header_line_name(str line);
bool header_name_is_valid(str name);
bool is_mime_field_name(str name);
/* Takes one field, with its continuation lines, or the empty line off the front of `*rest`. */
str header_cut_field(str *rest);
/* The bytes that the header takes when written, with its empty line. */
uint64_t header_size(const struct header *header, str eol);
bool header_has_too_many_fields(str text);
/* `text` must outlive the header. */
void header_parse(struct header *header, str text, struct arena *arena);
/* A copy that shares the fields of `source` until it is changed. */
void header_borrow(struct header *header, const struct header *source, struct arena *arena);
/* The same as header_raw, for a header that has not been parsed. */
str header_raw_in(str text, const char *name);

/* The first field of a name after `after`, which may be null. */
struct field *header_next(const struct header *header, str name, const struct field *after);
/* The first such field's raw value, or enough of its decoded text to show; or STR_NONE. */
str header_raw(const struct header *header, const char *name);
str header_text(const struct header *header, const char *name);

static inline str field_whole(const struct field *field)
{
    return (str){field->raw, field->len};
}
static inline str field_name(const struct field *field)
{
    return (str){field->raw + field->name_at, field->name_len};
}

str field_raw(const struct field *field); /* the value, trimmed but still folded and encoded */
/* The text lasts at least as long as `scratch`. */
str field_text(struct header *header, struct field *field, struct arena *scratch);
/* The same with a space for each fold that has a tab, as readers show it. */
str field_spaced_text(const struct header *header, const struct field *field,
                      struct arena *scratch);
/* The charset of the header's raw 8-bit text. It may be absent. */
str header_charset(const struct header *header);
bool field_visit_addresses(struct header *header, struct field *field,
                           struct address_visitor *visitor);

/* `whole` is a complete field that outlives the header. Earlier field pointers become invalid. */
struct field *header_insert(struct header *header, size_t position, str whole);
/* Removes the fields whose entry in `to_remove` is set. */
void header_remove(struct header *header, const bool *to_remove);

#endif
