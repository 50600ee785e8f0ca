/*
 * Remembers which files of one folder hold decided messages, so that --new need not read them
 * again. A stamp is a hash of a file's name, inode, size and times, so any change to the file makes
 * it unknown. This is only a cache: without it, a run is slower and does the same.
 */
#ifndef MODES_REFILTER_STAMPS_H
#define MODES_REFILTER_STAMPS_H

#include "maildir/index.h"

struct stamps {
    char path[PATH_MAX];
    uint64_t decided_id; /* the `id` of the struct decided that the stamps are valid for */
    uint64_t *known;     /* the stamps that were loaded, sorted */
    bool *is_renewed;    /* for each known stamp, whether this run has met its file */
    size_t known_count, renewed_count;
    uint64_t *added;
    size_t added_count;
};

void stamps_load(struct stamps *stamps, const char *directory, const char *folder,
                 uint64_t decided_id);
/* Whether the file's stamp is known. If it is, stamps_save keeps it for the next run. */
bool stamps_know(struct stamps *stamps, const struct message_file *file);
void stamps_add(struct stamps *stamps, const struct message_file *file);
/* Saves the stamps, if any were added. Call it only once the files' digests are durable. */
void stamps_save(struct stamps *stamps);
void stamps_free(struct stamps *stamps);

#endif
