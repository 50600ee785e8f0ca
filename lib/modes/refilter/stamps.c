/*
 * The file holds its first line, then `decided_id` and the stamps: 64 bits each, in host byte
 * order.
 */
#include "modes/refilter/stamps.h"

#include "base/civil_time.h"
#include "system/dotlock.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_LINE "sieve-deliver file stamps, format 1\n"

enum { HEADER_BYTES = sizeof FIRST_LINE - 1 + sizeof(uint64_t) };

/* Each step is a bijection of the sum, so texts that differ in one place never collide. */
static uint64_t hash(uint64_t sum, const void *bytes, size_t len)
{
    for (size_t at = 0; at < len; at += sizeof sum) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, min_size(len - at, sizeof word));
        sum = (sum ^ word) * 0x9e3779b97f4a7c15U;
        sum ^= sum >> 29;
    }
    return sum;
}

static uint64_t hash_text(str text)
{
    return hash(text.len, text.data, text.len);
}

static uint64_t stamp_of(const struct message_file *file)
{
    const struct stat *status = &file->status;
    const uint64_t facts[] = {status->st_ino, (uint64_t)status->st_size,
                              (uint64_t)status->st_mtim.tv_sec, (uint64_t)status->st_ctim.tv_sec,
                              (uint64_t)status->st_ctim.tv_nsec};
    return hash(hash_text(message_file_in_folder(file)), facts, sizeof facts);
}

static void write_header(char out[HEADER_BYTES], uint64_t decided_id)
{
    memcpy(out, FIRST_LINE, sizeof FIRST_LINE - 1);
    memcpy(out + sizeof FIRST_LINE - 1, &decided_id, sizeof decided_id);
}

static void read_stamps(struct stamps *stamps, int fd)
{
    char wanted[HEADER_BYTES], header[HEADER_BYTES];
    struct stat status;
    size_t len;
    write_header(wanted, stamps->decided_id);
    if (fstat(fd, &status) != 0 || status.st_size > INT32_MAX ||
        read_at(fd, 0, header, sizeof header, &len) ||
        !str_equal((str){header, len}, (str){wanted, sizeof wanted}))
        return;
    stamps->known = xresize(stamps->known, (size_t)status.st_size, 1);
    if (!read_at(fd, HEADER_BYTES, (char *)stamps->known, (size_t)status.st_size, &len))
        stamps->known_count = len / sizeof *stamps->known;
}

void stamps_load(struct stamps *stamps, const char *directory, const char *folder,
                 uint64_t decided_id)
{
    char digits[DECIMAL_BYTES];
    *stamps = (struct stamps){.decided_id = decided_id, .known = xcalloc(1, sizeof *stamps->known)};
    PATH_OF(stamps->path, directory, "/stamps-", decimal(digits, hash_text(str_from(folder)), 1));
    const int fd = open_file(stamps->path, O_RDONLY);
    if (fd >= 0)
        read_stamps(stamps, fd);
    close_quietly(fd);
    stamps->is_renewed = xcalloc(stamps->known_count, sizeof *stamps->is_renewed);
}

bool stamps_know(struct stamps *stamps, const struct message_file *file)
{
    const uint64_t stamp = stamp_of(file),
                   *found = bsearch(&stamp, stamps->known, stamps->known_count, sizeof stamp,
                                    compare_u64);
    if (found && !stamps->is_renewed[found - stamps->known]) {
        stamps->is_renewed[found - stamps->known] = true;
        stamps->renewed_count++;
    }
    return found;
}

/* A symbolic link gets no stamp, since its target can change without a trace in the link. */
void stamps_add(struct stamps *stamps, const struct message_file *file)
{
    if (S_ISLNK(file->status.st_mode))
        return;
    stamps->added = xgrow(stamps->added, stamps->added_count, sizeof *stamps->added);
    stamps->added[stamps->added_count++] = stamp_of(file);
}

void stamps_save(struct stamps *stamps)
{
    if (!stamps->added_count)
        return;
    struct buf file = {0};
    write_header(buf_reserve(&file, HEADER_BYTES + (stamps->renewed_count + stamps->added_count) *
                                                       sizeof(uint64_t)),
                 stamps->decided_id);
    file.len = HEADER_BYTES;
    qsort(stamps->added, stamps->added_count, sizeof *stamps->added, compare_u64);
    for (size_t known = 0, added = 0; known < stamps->known_count || added < stamps->added_count;) {
        const bool takes_known =
            known < stamps->known_count &&
            (added == stamps->added_count || stamps->known[known] < stamps->added[added]);
        const uint64_t *stamp = takes_known ? &stamps->known[known++] : &stamps->added[added++];
        if (!takes_known || stamps->is_renewed[known - 1])
            buf_add(&file, (str){(const char *)stamp, sizeof *stamp});
    }
    /* A failed write is harmless: the next run reads the files again. */
    (void)replace_locked_file(stamps->path, buf_str(&file));
    buf_free(&file);
}

void stamps_free(struct stamps *stamps)
{
    free(stamps->known);
    free(stamps->is_renewed);
    free(stamps->added);
}
