/*
 * Which files of one folder held decided messages at the end of the last run, so that --new need
 * not read them again. A stamp covers a file's name, inode, size and times, so any change to the
 * file makes it unknown. This is only a cache: without it, a run is slower and does the same.
 */
#ifndef MODES_REFILTER_STAMPS_H
#define MODES_REFILTER_STAMPS_H

#include "maildir/index.h"

struct stamps {
    char path[PATH_MAX];
    uint64_t decided_id; /* the ID of the file of decided messages that the stamps hold for */
    uint64_t *known;     /* sorted */
    bool *is_renewed;    /* for each of those */
    size_t known_count, renewed_count;
    uint64_t *added;
    size_t added_count;
};

void stamps_load(struct stamps *stamps, const char *directory, const char *folder,
                 uint64_t decided_id);
/* If so, the stamp is kept for the next run. */
bool stamps_know(struct stamps *stamps, const struct message_file *file);
void stamps_add(struct stamps *stamps, const struct message_file *file);
/* Call only when the digests of all the files are durable. */
void stamps_save(struct stamps *stamps);
void stamps_free(struct stamps *stamps);

#endif
