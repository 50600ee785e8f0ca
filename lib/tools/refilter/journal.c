#include "tools/refilter/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* After this line, each change is its kind's letter and its five texts, each ended by a NUL. */
#define FIRST_LINE "sieve-deliver refilter journal, format 1\n"

bool journal_path(char path[PATH_MAX], const char *directory)
{
    return PATH_OF(path, directory, "/refilter-journal");
}

/* Paths must still hold when the undoing starts in another directory. */
static void add_path(struct buf *entry, str path)
{
    char here[PATH_MAX];
    if (!str_starts(path, "/") && getcwd(here, sizeof here))
        buf_printf(entry, "%s/", here);
    buf_add(entry, path);
    buf_add_char(entry, '\0');
}

int journal_add(struct journal *journal, const struct change *change)
{
    char path[PATH_MAX];
    struct buf entry = {0};
    if (!journal->is_open) {
        if (!journal_path(path, journal->directory))
            return ENAMETOOLONG;
        if ((journal->fd = open_creating(path, O_WRONLY | O_TRUNC)) < 0)
            return errno;
        journal->is_open = true;
    }
    const off_t size = lseek(journal->fd, 0, SEEK_CUR);
    buf_add_text(&entry, size ? "" : FIRST_LINE);
    buf_add_char(&entry, (char)change->kind);
    add_path(&entry, change->from);
    add_path(&entry, change->folder);
    buf_printf(&entry, "%.*s%c%.*s%c%.*s%c", STR_ARG(change->identity), 0,
               STR_ARG(change->old_flags), 0, STR_ARG(change->new_flags), 0);
    const int error = size < 0 ? errno : write_all(journal->fd, buf_str(&entry));
    if (error && size >= 0 && ftruncate(journal->fd, size) == 0)
        (void)lseek(journal->fd, size, SEEK_SET);
    buf_free(&entry);
    return error;
}

int journal_close(struct journal *journal)
{
    if (!journal->is_open)
        return 0;
    const int error = sync_file(journal->fd), close_error = close_checked(journal->fd);
    return error ? error : close_error ? close_error : sync_directory(journal->directory);
}

FILE *journal_open(const char *directory)
{
    char path[PATH_MAX], line[sizeof FIRST_LINE];
    FILE *file = journal_path(path, directory) ? fopen(path, "re") : NULL;
    const bool is_empty = file && !fgets(line, sizeof line, file);
    if (!file || (!is_empty && strcmp(line, FIRST_LINE) == 0))
        return file;
    (void)fclose(file);
    errno = is_empty ? ENOENT : EPROTO;
    return NULL;
}

bool journal_read(FILE *file, struct change *change, struct arena *arena)
{
    str *const texts[] = {&change->from, &change->folder, &change->identity, &change->old_flags,
                          &change->new_flags};
    int c = getc(file);
    change->kind = (enum change_kind)c;
    for (size_t i = 0; i < COUNT_OF(texts) && c != EOF; i++) {
        struct buf text = {0};
        while ((c = getc(file)) > 0)
            buf_add_char(&text, (char)c);
        *texts[i] = buf_finish(&text, arena);
    }
    return c != EOF;
}
