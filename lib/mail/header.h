/* A header block, indexed by field. Values are decoded on first use, and once. */
#ifndef MAIL_HEADER_H
#define MAIL_HEADER_H

#include "mail/address.h"

/* One header field. A line that is not a valid field is kept as a field with an empty name. */
struct field {
    const char *raw; /* name, value, continuation lines and line end */
    uint32_t len;
    uint16_t name_len;
    /*
     * The name's offset in `raw`: 3 after a byte order mark, and else 0. Fetchers put their own
     * fields before the byte order mark of a message.
     */
    unsigned name_at : 2;
    unsigned cache : 11;   /* its index in the header's `caches` plus 1, or 0 for none */
    bool is_protected : 1; /* editheader must not delete the field */
    bool is_plain : 1;     /* Sieve tests have found that the text has only one form to try */
    bool is_ascii : 1;     /* `is_plain` holds, and the text is ASCII */
};

struct header {
    struct field *fields;
    size_t count, capacity; /* a capacity of 0 means that `fields` is borrowed */
    size_t headroom;        /* free places before the first field */
    struct field_caches *caches;
    str separator; /* the empty line; empty if there is none, and so no body */
    struct arena *arena;
    /*
     * Caches the charset in Content-Type. It is STR_NONE until it is needed, and after each edit.
     */
    str own_charset;
    /* The charset of the message's text, used if the header names none. It may be null. */
    const char *outer_charset;
};

/* The length of the header with its empty line, or 0 if `text` does not hold all of it. */
size_t header_length(str text);
/* Whether the header passes LIMIT_HEADER_BYTES, not counting its empty line. */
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
/* Makes a copy that shares the fields of `source` until the copy is changed. */
void header_borrow(struct header *header, const struct header *source, struct arena *arena);
/* The same as header_raw, for a header that has not been parsed. */
str header_raw_in(str text, const char *name);

/* Returns the next field with this name after `after`, or the first if `after` is null; or null. */
struct field *header_next(const struct header *header, str name, const struct field *after);
/*
 * Both functions read the first field with this name, and return STR_NONE if there is none.
 * header_raw gives the raw value. header_text decodes at most 32 KiB of it, for display.
 */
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
/* Returns the value unfolded and decoded to UTF-8. The text lasts at least as long as `scratch`. */
str field_text(struct header *header, struct field *field, struct arena *scratch);
/* Like field_text, but a fold that has a tab becomes a space, as mail readers show it. */
str field_spaced_text(const struct header *header, const struct field *field,
                      struct arena *scratch);
/* Returns the charset to assume for raw 8-bit text in the header, or STR_NONE if none is known. */
str header_charset(const struct header *header);
bool field_visit_addresses(struct header *header, struct field *field,
                           struct address_visitor *visitor);

/*
 * Inserts `whole`, a complete field that must outlive the header. Pointers to the header's fields
 * become invalid.
 */
struct field *header_insert(struct header *header, size_t position, str whole);
/* Removes the fields whose entry in `to_remove` is true. The array has an entry for each field. */
void header_remove(struct header *header, const bool *to_remove);

#endif
