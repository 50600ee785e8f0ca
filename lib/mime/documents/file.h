/* An attachment's decoded bytes, which can be read at any offset. */
#ifndef MIME_DOCUMENTS_FILE_H
#define MIME_DOCUMENTS_FILE_H

#include "base/str.h"

/* Embed this as the first member of the struct that implements `read`. */
struct file {
    /* Returns the bytes read: fewer than `size` at the end, or after an error. */
    size_t (*read)(const struct file *file, uint64_t from, char *into, size_t size);
};

static inline str file_read(const struct file *file, uint64_t from, char *into, size_t size)
{
    return (str){into, file->read(file, from, into, size)};
}

/* The little-endian number of `len` bytes at `at`. Bytes past the end count as 0. */
static inline uint64_t little_endian(str bytes, size_t at, size_t len)
{
    uint64_t number = 0;
    while (len--)
        number = number << 8 | (unsigned char)str_at(bytes, at + len);
    return number;
}

/*
 * `*room` is the number of bytes that may still be unpacked from a message's attachments, which
 * bounds the cost of a zip bomb. This subtracts `bytes`, and returns whether any room is left.
 */
static inline bool spend_room(uint64_t *room, uint64_t bytes)
{
    *room -= bytes < *room ? bytes : *room;
    return *room > 0;
}

#endif
