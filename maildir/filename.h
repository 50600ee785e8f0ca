/*
 * The parts of a message file's name. In "17.M1.host,S=90,U=4:2,FS" the unique name is
 * "17.M1.host", the base name runs up to the colon, and the rest is the info, with the flags.
 */
#ifndef MAILDIR_FILENAME_H
#define MAILDIR_FILENAME_H

#include "base/memory.h"

static inline str message_base_name(str name)
{
    return str_head(name, str_find(name, ':'));
}

static inline str message_info(str name)
{
    return str_skip(name, str_find(name, ':'));
}

/* The part that no mail reader or synchroniser changes when it renames the file. */
str message_unique_name(str name);
/*
 * The ",X=..." fields that follow the unique name, without U (the IMAP UID) and FMD5, which
 * synchronisers write and which are valid only in the file's present folder.
 */
str message_portable_fields(str name, struct arena *arena);
/* Reads the size from the name's ",S=" field. Returns false if there is no such field. */
bool message_stated_size(str name, uint64_t *size);

#endif
