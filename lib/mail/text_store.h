/* Holds the text that edits add: the first 128 KiB in memory, and the rest in a nameless file. */
#ifndef MAIL_TEXT_STORE_H
#define MAIL_TEXT_STORE_H

#include "mail/span.h"

/* To set up a store, zero it and set `arena`. */
struct text_store {
    struct arena *arena;
    /* Opens a nameless file in `folder`, or returns -1. If this is null, open_anonymous_file is
     * used. */
    int (*open_in)(const char *folder);
    const char *folder;
    struct source file; /* open only if `file.error` is not null */
    uint64_t file_size;
    size_t memory_size;
    bool is_file_unusable;
    int error;         /* the first read error, if `shared_error` is null */
    int *shared_error; /* where the message's own file records read errors, or null */
    str last;          /* the text last stored in memory; an equal text reuses it */
};

/* Stores a copy of the text. The copy stays in memory if the file cannot be written. */
struct span text_store_add(struct text_store *store, str text);
/* Opens another nameless file in the same place, or returns -1. */
int text_store_open_file(const struct text_store *store);
void text_store_close(struct text_store *store);

#endif
