/*
 * The file is a row of hash tables, each four times as large as the one before. A digest goes into
 * its bucket of the first table where that has room. So the file grows without being rewritten, a
 * look-up reads one bucket of a few tables, and an addition is one small write, which a kill cannot
 * tear.
 */
#include "modes/refilter/decided.h"

#include "system/bsd.h"
#include "system/dotlock.h"
#include "system/io.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#define FIRST_LINE "sieve-deliver decided messages, format 1\n"

enum { SLOTS = 32, BUCKET_BYTES = SLOTS * DIGEST_BYTES, FIRST_BUCKETS = 256, TABLES = 12 };

struct file_header {
    char first_line[sizeof FIRST_LINE - 1];
    char id[sizeof(uint64_t)];
};

static int create(const char *path)
{
    struct file_header header;
    memcpy(header.first_line, FIRST_LINE, sizeof header.first_line);
    arc4random_buf(header.id, sizeof header.id);
    return replace_locked_file(path, (str){(const char *)&header, sizeof header});
}

int decided_open(struct decided *decided, const char *path, bool writes)
{
    struct file_header header;
    size_t len = 0;
    *decided = (struct decided){path, open_file(path, writes ? O_RDWR : O_RDONLY), 0, false};
    if (decided->fd < 0 && errno == ENOENT) {
        const int error = writes ? create(path) : 0;
        if (error || !writes)
            return error;
        decided->fd = open_file(path, O_RDWR);
    }
    const int error =
        decided->fd < 0 ? errno : read_at(decided->fd, 0, (char *)&header, sizeof header, &len);
    if (error)
        return error;
    if (len < sizeof header || memcmp(header.first_line, FIRST_LINE, sizeof header.first_line) != 0)
        return EPROTO;
    memcpy(&decided->id, header.id, sizeof decided->id);
    return 0;
}

/*
 * Looks for the digest, and sets `*free_offset` to the first free slot for it, or to 0. After a
 * power cut a later write may have outlived an earlier one, so a free slot does not end the search;
 * the end of the file does.
 */
static int find_slot(const struct decided *decided, struct digest digest, bool *is_there,
                     uint64_t *free_offset)
{
    static const struct digest empty;
    uint64_t hash = 0, table_offset = BUCKET_BYTES, buckets = FIRST_BUCKETS;
    for (size_t i = 0; i < sizeof hash; i++)
        hash = hash << 8 | digest.bytes[i];
    *is_there = false;
    *free_offset = 0;
    size_t len = 1;
    for (int table = 0; table < TABLES && len && !*is_there; table++, buckets *= 4) {
        struct digest slots[SLOTS] = {0};
        const uint64_t offset = table_offset + hash % buckets * BUCKET_BYTES;
        const int error = read_at(decided->fd, offset, (char *)slots, sizeof slots, &len);
        if (error)
            return error;
        for (size_t i = 0; i < SLOTS; i++) {
            *is_there |= digest_compare(&slots[i], &digest) == 0;
            if (!*free_offset && digest_compare(&slots[i], &empty) == 0)
                *free_offset = offset + i * DIGEST_BYTES;
        }
        table_offset += buckets * BUCKET_BYTES;
    }
    return 0;
}

int decided_has(const struct decided *decided, struct digest digest, bool *is_there)
{
    *is_there = false;
    return decided->fd < 0 ? 0 : find_slot(decided, digest, is_there, &(uint64_t){0});
}

int decided_add(struct decided *decided, struct digest digest)
{
    bool is_there;
    uint64_t offset;
    const int error = find_slot(decided, digest, &is_there, &offset);
    if (error || is_there)
        return error;
    decided->has_grown = true;
    return offset ? write_at(decided->fd, offset, (str){(const char *)digest.bytes, DIGEST_BYTES})
                  : EFBIG;
}

int decided_sync(struct decided *decided)
{
    return decided->has_grown ? sync_file(decided->fd) : 0;
}

void decided_close(struct decided *decided)
{
    close_quietly(decided->fd);
}
