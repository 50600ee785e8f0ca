/*
 * readdir may miss a file that is renamed meanwhile, or give it twice. So a folder that changes
 * while it is listed is listed again, until no further file turns up, and each file is kept once.
 */
#include "maildir/index.h"

#include "maildir/filename.h"
#include "maildir/listing.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_PASSES = 16, IDLE_PASSES = 2, MOST_SEARCHES = 16, MOST_ENDINGS = 64 };

/* File times advance in steps: of whole seconds on old file systems, else of a clock tick. */
enum { COARSE_STEP_MS = 2000, FINE_STEP_MS = 20 };

static int compare_bytes(str first, str second)
{
    const int order = memcmp(first.data, second.data, min_size(first.len, second.len));
    return order ? order : (first.len > second.len) - (first.len < second.len);
}

static int compare_entries(const void *first, const void *second)
{
    const struct index_entry *one = first, *other = second;
    const int order = compare_bytes(index_entry_unique_name(one), index_entry_unique_name(other));
    return order ? order : (one->inode > other->inode) - (one->inode < other->inode);
}

/*
 * Returns the first entry whose unique name, cut to `len` bytes, is >= `key`; with `above`, >
 * `key`.
 */
static struct index_entry *bisect(const struct folder_index *index, str key, size_t len, bool above)
{
    size_t low = 0;
    for (size_t high = index->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        const str name = str_head(index_entry_unique_name(&index->entries[middle]), len);
        if (compare_bytes(name, key) < (int)above)
            low = middle + 1;
        else
            high = middle;
    }
    return index->entries + low;
}

struct index_range folder_index_named(const struct folder_index *index, str unique_name)
{
    struct index_entry *first = bisect(index, unique_name, SIZE_MAX, false);
    const bool is_there = first < index->entries + index->count &&
                          str_equal(index_entry_unique_name(first), unique_name);
    return (struct index_range){first,
                                is_there ? bisect(index, unique_name, SIZE_MAX, true) : first};
}

struct index_range folder_index_prefixed(const struct folder_index *index, str prefix)
{
    return (struct index_range){bisect(index, prefix, prefix.len, false),
                                bisect(index, prefix, prefix.len, true)};
}

static int lstat_file(const struct folder_index *index, const char *file,
                      struct message_file *found)
{
    found->folder_len = strlen(index->folder);
    if (!PATH_OF(found->path, index->folder, "/", file))
        return ENAMETOOLONG;
    return RETRY(lstat(found->path, &found->status)) == 0 ? 0 : errno;
}

/*
 * Two entries with the same unique name and inode are the old and the new name of one renamed file,
 * unless both names exist as hard links.
 */
static bool are_one_file(const struct folder_index *index, const struct index_entry *first,
                         const struct index_entry *second)
{
    struct message_file file;
    return compare_entries(first, second) == 0 &&
           (strcmp(first->file, second->file) == 0 || lstat_file(index, first->file, &file) ||
            lstat_file(index, second->file, &file) || file.status.st_nlink < 2);
}

static void sort_entries(struct folder_index *index)
{
    size_t kept = 0;
    qsort(index->entries, index->count, sizeof *index->entries, compare_entries);
    for (size_t i = 0; i < index->count; i++)
        if (!kept || !are_one_file(index, &index->entries[kept - 1], &index->entries[i]))
            index->entries[kept++] = index->entries[i];
    index->count = kept;
}

/* Adds the files that are not in the index yet. */
static int add_pass(struct folder_index *index)
{
    struct listing listing = {.folder = index->folder};
    size_t count = index->count, room = count;
    char file[PATH_MAX];
    for (const char *name; (name = listing_next(&listing));) {
        PATH_OF(file, listing.directory, "/", name);
        struct index_entry entry = {file, (uint32_t)listing.inode,
                                    (uint16_t)message_unique_name(str_from(name)).len,
                                    .is_link = listing.is_link};
        if (bsearch(&entry, index->entries, index->count, sizeof entry, compare_entries))
            continue;
        if (count == room) {
            room += room / 4 + 64;
            index->entries = xresize(index->entries, room, sizeof entry);
        }
        entry.file = arena_copy(&index->arena, str_from(file)).data;
        index->entries[count++] = entry;
    }
    if (count > index->count) {
        index->count = count;
        sort_entries(index);
    }
    return listing.error;
}

static int64_t milliseconds(struct timespec time)
{
    return (int64_t)time.tv_sec * 1000 + time.tv_nsec / 1000000;
}

/*
 * Returns when a file was last added to, renamed in or removed from the folder. Sets `*step_ms` to
 * the resolution of that time.
 */
static int64_t last_change_ms(const char *folder, int64_t *step_ms)
{
    static const char *const subdirs[] = {"/new", "/cur"};
    int64_t latest = 0;
    *step_ms = FINE_STEP_MS;
    for (size_t i = 0; i < COUNT_OF(subdirs); i++) {
        char path[PATH_MAX];
        struct stat status;
        if (!PATH_OF(path, folder, subdirs[i]) || stat(path, &status) != 0)
            continue; /* the listing reports what is wrong */
        if (milliseconds(status.st_ctim) > latest)
            latest = milliseconds(status.st_ctim);
        if (!status.st_ctim.tv_nsec)
            *step_ms = COARSE_STEP_MS;
    }
    return latest;
}

int folder_index_read(struct folder_index *index, const char *folder)
{
    *index = (struct folder_index){.folder = folder, .entries = xcalloc(1, sizeof *index->entries)};
    for (int pass = 0, idle = 0; pass < MOST_PASSES && idle < IDLE_PASSES; pass++) {
        struct timespec start = {0};
        int64_t step_ms;
        (void)clock_gettime(CLOCK_REALTIME, &start); /* a failure only causes more passes */
        const int64_t changed_ms = last_change_ms(folder, &step_ms);
        const size_t count = index->count;
        const int error = add_pass(index);
        if (error || (changed_ms + step_ms < milliseconds(start) &&
                      last_change_ms(folder, &step_ms) == changed_ms))
            return error;
        idle = index->count == count ? idle + 1 : 0;
    }
    return 0;
}

static void free_newer(struct folder_index *index)
{
    if (index->newer)
        folder_index_free(index->newer);
    free(index->newer);
    index->newer = NULL;
}

void folder_index_free(struct folder_index *index)
{
    free_newer(index);
    free(index->entries);
    free((void *)index->by_inode);
    arena_free(&index->arena);
    *index = (struct folder_index){0};
}

static int compare_inodes(const void *first, const void *second)
{
    const uint32_t one = (*(const struct index_entry *const *)first)->inode,
                   other = (*(const struct index_entry *const *)second)->inode;
    return (one > other) - (one < other);
}

struct index_entry *folder_index_by_inode(struct folder_index *index, ino_t inode, size_t skipped)
{
    if (!index->by_inode) {
        index->by_inode = (struct index_entry **)xcalloc(index->count, sizeof(void *));
        for (size_t i = 0; i < index->count; i++)
            index->by_inode[i] = &index->entries[i];
        qsort((void *)index->by_inode, index->count, sizeof(void *), compare_inodes);
    }
    size_t low = 0;
    for (size_t high = index->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (index->by_inode[middle]->inode < (uint32_t)inode)
            low = middle + 1;
        else
            high = middle;
    }
    low += skipped;
    return low < index->count && index->by_inode[low]->inode == (uint32_t)inode
               ? index->by_inode[low]
               : NULL;
}

static int list_again(struct folder_index *index)
{
    free_newer(index);
    index->newer = xcalloc(1, sizeof *index->newer);
    const int error = folder_index_read(index->newer, index->folder);
    size_t endings = 0;
    for (const struct name_list *ending = index->endings; ending; ending = ending->next)
        endings++;
    for (size_t i = 0; i < index->newer->count && endings < MOST_ENDINGS; i++) {
        const char *file = index->newer->entries[i].file;
        char ending[PATH_MAX];
        PATH_OF(ending, *file == 'c' ? "cur" : "new", message_info(str_from(file)).data);
        endings += name_list_add(&index->endings, &index->arena, str_from(ending)) > endings;
    }
    if (error)
        free_newer(index);
    return error;
}

/* Like lstat_file, but returns EEXIST if `inode` is not 0 and the file has another inode. */
static int lstat_with_inode(const struct folder_index *index, const char *file, uint32_t inode,
                            struct message_file *found)
{
    const int error = lstat_file(index, file, found);
    return !error && inode && (uint32_t)found->status.st_ino != inode ? EEXIST : error;
}

/*
 * Tries the base name with each directory and info in `endings`. A mail reader gives many files the
 * same flags, so this usually avoids listing the folder again.
 */
static bool guess_name(const struct folder_index *index, str name, uint32_t inode,
                       struct message_file *found)
{
    for (const struct name_list *ending = index->endings; ending; ending = ending->next) {
        char file[PATH_MAX];
        const int len = snprintf(file, sizeof file, "%.3s/%.*s%s", ending->name.data,
                                 STR_ARG(message_base_name(name)), ending->name.data + 3);
        if (len > 0 && len < PATH_MAX && lstat_with_inode(index, file, inode, found) == 0)
            return true;
    }
    return false;
}

/* Looks for the file in the newer listing. Returns EAGAIN if that is missing or out of date. */
static int search_newer(const struct folder_index *index, str name, uint32_t inode,
                        struct message_file *found)
{
    if (!index->newer)
        return EAGAIN;
    const struct index_range range = folder_index_named(index->newer, message_unique_name(name));
    int result = ENOENT;
    for (const struct index_entry *entry = range.first; entry < range.end; entry++) {
        const int error = lstat_with_inode(index, entry->file, inode, found);
        if (error != ENOENT && error != EEXIST)
            return error;
        result = error == ENOENT ? EAGAIN : result;
    }
    return result;
}

int folder_index_follow(struct folder_index *index, str file, ino_t inode,
                        struct message_file *found)
{
    int error = lstat_file(index, file.data, found);
    if (error != ENOENT)
        return error;
    for (int search = 0; search < MOST_SEARCHES; search++) {
        if (guess_name(index, name_of_file(file), (uint32_t)inode, found))
            return 0;
        if ((error = search_newer(index, name_of_file(file), (uint32_t)inode, found)) != EAGAIN ||
            (error = list_again(index)) != 0)
            return error;
    }
    return EBUSY;
}

/*
 * Some file systems give readdir and stat different inode numbers, so the inode is compared only if
 * several entries share the unique name.
 */
int folder_index_follow_entry(struct folder_index *index, const struct index_entry *entry,
                              struct message_file *found)
{
    const str name = index_entry_unique_name(entry);
    const bool shares_name =
        (entry > index->entries && str_equal(index_entry_unique_name(entry - 1), name)) ||
        (entry + 1 < index->entries + index->count &&
         str_equal(index_entry_unique_name(entry + 1), name));
    return folder_index_follow(index, str_from(entry->file), shares_name ? entry->inode : 0, found);
}
