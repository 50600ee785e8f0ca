/* Holds the text that edits bring: the first of it in memory, and the rest in a nameless file. */
#ifndef MAIL_TEXT_STORE_H
#define MAIL_TEXT_STORE_H

#include "mail/span.h"

/* Set `arena` in a zeroed store first. */
struct text_store {
    struct arena *arena;
    /* Opens a nameless file in `folder`, or returns -1. If null, open_nameless does it. */
    int (*open_in)(const char *folder);
    const char *folder;
    struct source file; /* it is open if its `error` is set */
    uint64_t file_size;
    size_t memory_size;
    bool is_file_unusable;
    int error; /* of reading back, unless the message's own file has a place for that */
    int *shared_error;
    str last; /* the latest text in memory, which an equal one shares */
};

/* Copies the text. It stays in memory if the file cannot be written. */
struct span text_store_add(struct text_store *store, str text);
/* Opens another nameless file in the same place, or returns -1. */
int text_store_open_file(const struct text_store *store);
void text_store_close(struct text_store *store);

#endif
