#include "modes/refilter/copies.h"

#include "maildir/filename.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { COMPARE_ATTEMPTS = 4 };

static int compare_contents(int first, int second, bool *are_same)
{
    char one[IO_BLOCK_BYTES / 4], other[sizeof one];
    size_t one_len = 1, other_len = 0;
    int error = 0;
    for (uint64_t at = 0; *are_same && one_len; at += one_len) {
        if ((error = read_at(first, at, one, sizeof one, &one_len)) == 0)
            error = read_at(second, at, other, sizeof other, &other_len);
        *are_same = !error && str_equal((str){one, one_len}, (str){other, other_len});
    }
    return error;
}

int files_compare(const char *first, const char *second, bool *are_same)
{
    struct stat one, other;
    *are_same = false;
    if (RETRY(stat(first, &one)) != 0 || RETRY(stat(second, &other)) != 0)
        return errno;
    *are_same = S_ISREG(one.st_mode) && S_ISREG(other.st_mode) && one.st_size == other.st_size;
    if (!*are_same || same_file(&one, &other))
        return 0;
    const int one_fd = open_file(first, O_RDONLY | O_NONBLOCK);
    const int other_fd = one_fd < 0 ? -1 : open_file(second, O_RDONLY | O_NONBLOCK);
    const int error = other_fd < 0 ? errno : compare_contents(one_fd, other_fd, are_same);
    close_quietly(one_fd);
    close_quietly(other_fd);
    *are_same &= !error;
    return error;
}

static int stat_parent(const char *path, struct stat *status)
{
    char parent[PATH_MAX];
    path_parent(parent, path);
    return RETRY(stat(parent, status)) == 0 ? 0 : errno;
}

int check_independence(const struct message_file *copy, const struct message_file *file,
                       bool *is_independent)
{
    char real[PATH_MAX];
    struct stat status = copy->status, copy_directory, file_directory;
    const bool is_link = S_ISLNK(status.st_mode);
    *is_independent = false;
    if (is_link && S_ISLNK(file->status.st_mode))
        return 0; /* one link may point to the other */
    if (is_link && (!realpath(copy->path, real) || RETRY(lstat(real, &status)) != 0))
        return errno;
    if (!same_file(&status, &file->status)) {
        *is_independent = S_ISREG(status.st_mode);
        return 0;
    }
    int error = stat_parent(is_link ? real : copy->path, &copy_directory);
    if (!error && (error = stat_parent(file->path, &file_directory)) == 0)
        *is_independent = !same_file(&copy_directory, &file_directory);
    return error;
}

bool has_deleted_flag(const struct message_file *file)
{
    return str_has(message_info(message_file_name(file)), "T");
}

struct searching {
    const struct copy_search *search;
    struct index_entry *found;
    struct message_file *copy;
    int error;
};

static void try_entry(struct searching *self, struct index_entry *entry)
{
    const struct copy_search *search = self->search;
    bool is_same = false;
    if (self->found || self->error || entry->is_matched)
        return;
    int error = ENOENT;
    for (int attempt = 0; error == ENOENT && attempt < COMPARE_ATTEMPTS; attempt++) {
        if ((error = folder_index_follow_entry(&search->folder->index, entry, self->copy)) != 0) {
            self->error = error == ENOENT ? 0 : error;
            return;
        }
        error = files_compare(search->file->path, self->copy->path, &is_same);
    }
    if ((error == ENOENT || error == ELOOP) && S_ISLNK(self->copy->status.st_mode) &&
        access(self->copy->path, F_OK) != 0)
        return; /* the link leads nowhere */
    if (error == EACCES && search->trusts_links && S_ISLNK(self->copy->status.st_mode)) {
        error = 0;
        is_same = true;
    }
    self->error = error == ENOENT ? EAGAIN : error;
    if (is_same && (!search->accepts || search->accepts(self->copy, search->context)))
        self->found = entry;
}

/* Tries those entries of the range whose unique names have only digits from `number_at` on. */
static void try_range(struct searching *self, struct index_range range, size_t number_at)
{
    for (struct index_entry *entry = range.first; entry < range.end && !self->found; entry++)
        if (str_all(str_skip(index_entry_unique_name(entry), number_at), is_digit))
            try_entry(self, entry);
}

static void try_hard_links(struct searching *self)
{
    const struct message_file *file = self->search->file;
    struct stat status = file->status;
    const bool is_link = S_ISLNK(status.st_mode);
    if (is_link ? RETRY(stat(file->path, &status)) != 0 : status.st_nlink < 2)
        return;
    struct index_entry *entry;
    for (size_t i = 0; !self->found && (entry = folder_index_by_inode(&self->search->folder->index,
                                                                      status.st_ino, i));
         i++)
        try_entry(self, entry);
}

int find_copy(const struct copy_search *search, str unique_name, struct index_entry **entry,
              struct message_file *copy)
{
    const struct folder_index *index = &search->folder->index;
    struct searching self = {search, NULL, copy, known_folder_list(search->folder)};
    char numbered[NAME_MAX + 1];
    *entry = NULL;
    if (self.error || !index->count || unique_name.len > NAME_MAX)
        return self.error;
    memcpy(numbered, unique_name.data, unique_name.len);
    numbered[unique_name.len] = '-';
    try_hard_links(&self);
    try_range(&self, folder_index_named(index, unique_name), unique_name.len);
    try_range(&self, folder_index_prefixed(index, (str){numbered, unique_name.len + 1}),
              unique_name.len + 1);
    *entry = self.found;
    return self.error;
}

static bool has_name(const struct folder_index *index, str unique_name)
{
    const struct index_range range = folder_index_named(index, unique_name);
    return range.first < range.end;
}

/* If N source files share a unique name, each tries every Nth number, so their new names differ. */
str unused_name(str unique_name, const struct folder_index *target,
                const struct folder_index *source, size_t position, struct arena *arena)
{
    size_t number = 1, step = 1;
    if (source) {
        const struct index_range same_name = folder_index_named(source, unique_name);
        number += (size_t)(source->entries + position - same_name.first);
        step = (size_t)(same_name.end - same_name.first);
    }
    for (;; number += step) {
        const str name = number == 1
                             ? unique_name
                             : arena_printf(arena, "%.*s-%zu", STR_ARG(unique_name), number);
        if (!has_name(target, name) && (number == 1 || !source || !has_name(source, name)))
            return name;
    }
}
