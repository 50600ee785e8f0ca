#include "deliver/state.h"

#include "base/limits.h"
#include "system/io.h"
#include "system/log.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define STATE_HEADER "sieve-deliver state, format 1\n"

enum { BUCKETS = 4096, SLOTS = 16, BUCKET_BYTES = 512, FILE_BYTES = (1 + BUCKETS) * BUCKET_BYTES };

/* Times are milliseconds since the epoch, little-endian. One write never crosses a sector. */
struct slot {
    uint8_t key[STATE_KEY_BYTES];
    uint64_t made, expires;
};

_Static_assert(SLOTS * sizeof(struct slot) == BUCKET_BYTES, "the file's layout is fixed");

struct state_file {
    struct state_file *next;
    const char *kind, *path;
    int fd;
};

static uint64_t now_ms(void)
{
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_REALTIME, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

/*
 * Returns 0 or an errno, which is EBADMSG if the file is damaged. A file that is new, or that a
 * kill left with part of its header, gets the header written.
 */
static int check_header(const struct state *state, int fd)
{
    char header[sizeof STATE_HEADER - 1];
    size_t len;
    struct stat status;
    if (fstat(fd, &status) != 0)
        return errno;
    if (!S_ISREG(status.st_mode) || status.st_size > FILE_BYTES)
        return EBADMSG;
    const int error = read_at(fd, 0, header, sizeof header, &len);
    if (error || memcmp(header, STATE_HEADER, len) != 0)
        return error ? error : EBADMSG;
    return len == sizeof header || state->is_read_only ? 0 : write_at(fd, 0, STR(STATE_HEADER));
}

static int open_checked(const struct state *state, struct state_file *file)
{
    file->fd = state->is_read_only ? open_file(file->path, O_RDONLY | O_NONBLOCK)
                                   : open_creating(file->path, O_RDWR | O_NONBLOCK);
    const int error = file->fd >= 0     ? check_header(state, file->fd)
                      : errno == EISDIR ? EBADMSG
                                        : errno;
    if (error) {
        close_quietly(file->fd);
        file->fd = -1;
    }
    return error;
}

/* Opens the file of this kind on first use. Its `fd` is -1 if it cannot be used. */
static struct state_file *file_for(struct state *state, const char *kind)
{
    struct state_file *file = state->files;
    while (file && strcmp(file->kind, kind) != 0)
        file = file->next;
    if (file)
        return file;
    file = NEW(&state->arena, struct state_file);
    *file = (struct state_file){
        state->files, kind, arena_printf(&state->arena, "%s/%s", state->directory, kind).data, -1};
    state->files = file;
    int error = open_checked(state, file);
    if (error == EBADMSG && !state->is_read_only) {
        const char *aside = arena_printf(&state->arena, "%s.damaged", file->path).data;
        log_problem(false, "%s is damaged; it is set aside as %s", file->path, aside);
        error =
            rename(file->path, aside) == 0 || errno == ENOENT ? open_checked(state, file) : errno;
    }
    if (error && !state->is_read_only)
        log_problem(false, "cannot use %s: %s", file->path, strerror(error));
    return file;
}

static uint64_t bucket_offset(const struct state_entry *entry)
{
    return (uint64_t)(1 + (entry->key[0] << 8 | entry->key[1]) % BUCKETS) * BUCKET_BYTES;
}

static bool read_bucket(const struct state *state, const struct state_file *file,
                        const struct state_entry *entry, struct slot slots[SLOTS])
{
    size_t len;
    memset(slots, 0, BUCKET_BYTES);
    if (file->fd < 0)
        return false;
    int error =
        state->is_read_only ? 0 : lock_range(file->fd, F_WRLCK, bucket_offset(entry), BUCKET_BYTES);
    if (!error || error_means_no_locks(error))
        error = read_at(file->fd, bucket_offset(entry), (char *)slots, BUCKET_BYTES, &len);
    if (error)
        log_problem(false, "cannot read %s: %s", file->path, strerror(error));
    return !error;
}

/* An expiry that is more than twice the longest period away is damage, and frees the slot. */
static bool is_live(const struct slot *slot, uint64_t now)
{
    return now < le64toh(slot->expires) &&
           le64toh(slot->expires) - now <= 2000 * (uint64_t)LIMIT_STATE_SECONDS;
}

static bool holds(const struct slot *slot, const struct state_entry *entry)
{
    return memcmp(slot->key, entry->key, STATE_KEY_BYTES) == 0;
}

/* The script may have shortened the period since the entry was made. */
static bool is_current(const struct slot *slot, const struct state_entry *entry, uint64_t now)
{
    return holds(slot, entry) && is_live(slot, now) &&
           now < le64toh(slot->made) + entry->seconds * 1000;
}

enum seen_result state_seen(struct state *state, const struct state_entry *entry)
{
    struct slot slots[SLOTS];
    if (!read_bucket(state, file_for(state, entry->kind), entry, slots))
        return state->is_read_only ? NOT_SEEN : CANNOT_TELL;
    const uint64_t now = now_ms();
    for (size_t i = 0; i < SLOTS; i++)
        if (is_current(&slots[i], entry, now))
            return SEEN;
    return NOT_SEEN;
}

/* Chooses the slot that already holds the entry, or else a free one, or else the oldest. */
static size_t choose_slot(const struct slot slots[SLOTS], const struct state_entry *entry,
                          uint64_t now)
{
    size_t chosen = 0;
    for (size_t i = 0; i < SLOTS; i++) {
        if (holds(&slots[i], entry))
            return i;
        if (is_live(&slots[chosen], now) &&
            (!is_live(&slots[i], now) || le64toh(slots[i].made) < le64toh(slots[chosen].made)))
            chosen = i;
    }
    return chosen;
}

void state_record(struct state *state, const struct state_entry *entry)
{
    const struct state_file *file = file_for(state, entry->kind);
    const uint64_t now = now_ms();
    struct slot slots[SLOTS];
    if (!read_bucket(state, file, entry, slots))
        return;
    const size_t chosen = choose_slot(slots, entry, now);
    if (is_current(&slots[chosen], entry, now) && !entry->refreshes)
        return;
    struct slot slot = {.made = htole64(now), .expires = htole64(now + entry->seconds * 1000)};
    memcpy(slot.key, entry->key, STATE_KEY_BYTES);
    const int error = write_at(file->fd, bucket_offset(entry) + chosen * sizeof slot,
                               (str){(const char *)&slot, sizeof slot});
    if (error)
        log_problem(false, "cannot write %s: %s", file->path, strerror(error));
}

void state_close(struct state *state)
{
    for (const struct state_file *file = state->files; file; file = file->next)
        close_quietly(file->fd);
    state->files = NULL;
    arena_free(&state->arena);
}
