/* One JSON object a line, on standard output. */
#ifndef MODES_JSON_H
#define MODES_JSON_H

#include "base/buf.h"
#include "sieve/script.h"

#include <stdio.h>

/* These add a member to an object, which starts as an empty buffer. Absent text is left out. */
void json_text(struct buf *object, const char *name, str text);
void json_number(struct buf *object, const char *name, uint64_t number);
void json_flag(struct buf *object, const char *name, bool value);
void json_list(struct buf *object, const char *name, struct str_list texts);
/* Adds the members "file" and "line", unless the place is empty. */
void json_place(struct buf *object, struct place place);
/* Prints the object as one line, and frees the buffer. */
void json_print(struct buf *object, FILE *stream);

#endif
