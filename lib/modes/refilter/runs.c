#include "modes/refilter/runs.h"

#include "modes/refilter/journal_format1.h"
#include "system/log.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define JOURNAL_PREFIX "journal-"

static const char *journal_path(struct runs *runs, uint64_t number)
{
    return arena_printf(&runs->arena, "%s/" JOURNAL_PREFIX "%" PRIu64, runs->directory, number)
        .data;
}

static const char *draft_path(struct runs *runs)
{
    return arena_printf(&runs->arena, "%s/" JOURNAL_PREFIX "new", runs->directory).data;
}

static const char *format1_path(struct runs *runs)
{
    return arena_printf(&runs->arena, "%s/refilter-journal", runs->settings->state_dir).data;
}

/* The kernel drops the lock when its process ends, whichever way. */
static int take_lock(struct runs *runs)
{
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    runs->lock_fd =
        open_creating(arena_printf(&runs->arena, "%s/lock", runs->directory).data, O_RDWR);
    if (runs->lock_fd < 0)
        return errno;
    if (RETRY(fcntl(runs->lock_fd, F_SETLK, &whole)) == 0)
        return 0;
    if (errno != EAGAIN && errno != EACCES)
        return errno;
    if (isatty(STDERR_FILENO))
        log_remark("waiting for another refilter to end");
    return RETRY(fcntl(runs->lock_fd, F_SETLKW, &whole)) == 0 ? 0 : errno;
}

static void add_number(struct runs *runs, uint64_t number)
{
    runs->numbers = xgrow(runs->numbers, runs->count, sizeof number);
    runs->numbers[runs->count++] = number;
}

static int list_journals(struct runs *runs)
{
    DIR *stream = opendir(runs->directory);
    if (!stream)
        return errno == ENOENT ? 0 : errno;
    const struct dirent *entry;
    for (errno = 0; (entry = readdir(stream)); errno = 0) {
        const str name = str_from(entry->d_name);
        str digits = str_skip(name, sizeof JOURNAL_PREFIX - 1);
        uint64_t number;
        if (str_starts(name, JOURNAL_PREFIX) && str_cut_number(&digits, &number) && !digits.len &&
            number < INT64_MAX)
            add_number(runs, number);
    }
    const int error = errno;
    (void)closedir(stream);
    if (runs->count)
        qsort(runs->numbers, runs->count, sizeof *runs->numbers, compare_u64);
    return error;
}

/*
 * Version 0.2.0 kept a single journal, at another path. That journal counts as the latest run. A
 * process that holds the lock renames it to that run's numbered name.
 */
static int adopt_format1_journal(struct runs *runs)
{
    struct stat status;
    if (RETRY(stat(format1_path(runs), &status)) != 0)
        return errno == ENOENT ? 0 : errno;
    if (!status.st_size)
        return 0;
    const uint64_t number = runs_next_number(runs);
    add_number(runs, number);
    runs->last_is_format1 = runs->lock_fd < 0;
    if (runs->last_is_format1)
        return 0;
    const int error = rename_exclusively(format1_path(runs), journal_path(runs, number));
    return error ? error : sync_directory(runs->directory);
}

bool runs_open(struct runs *runs, const struct settings *settings, bool locks)
{
    *runs = (struct runs){.settings = settings, .lock_fd = -1};
    runs->directory = arena_printf(&runs->arena, "%s/refilter", settings->state_dir).data;
    int error = locks ? take_lock(runs) : 0;
    if (!error && (error = list_journals(runs)) == 0)
        error = adopt_format1_journal(runs);
    if (error)
        log_problem(false, "cannot use the journal in %s: %s", runs->directory, strerror(error));
    return !error;
}

void runs_close(struct runs *runs)
{
    close_quietly(runs->lock_fd);
    free(runs->numbers);
    arena_free(&runs->arena);
}

static int rename_draft(struct runs *runs, const char *path)
{
    return RETRY(rename(draft_path(runs), path)) == 0 ? sync_directory(runs->directory) : errno;
}

/*
 * Converts a journal of format 1. The holder of the lock replaces the old file; any other process
 * reads a nameless copy.
 */
static int convert(struct runs *runs, int old_fd, const char *path, struct journal *journal)
{
    const bool replaces = runs->lock_fd >= 0;
    const int fd =
        replaces ? open_creating(draft_path(runs), O_RDWR | O_TRUNC) : open_anonymous_file();
    int error = fd < 0 ? errno : journal_convert(journal, old_fd, fd, runs->settings->maildir);
    close_quietly(old_fd);
    if (error || !replaces || (error = journal_sync(journal)) != 0)
        return error;
    return rename_draft(runs, path);
}

bool runs_read_journal(struct runs *runs, uint64_t number, struct journal *journal)
{
    const char *path = runs->last_is_format1 && number == runs->numbers[runs->count - 1]
                           ? format1_path(runs)
                           : journal_path(runs, number);
    const int fd = open_file(path, runs->lock_fd < 0 ? O_RDONLY : O_RDWR);
    *journal = (struct journal){0};
    const int error = fd < 0                   ? errno
                      : is_format1_journal(fd) ? convert(runs, fd, path, journal)
                                               : journal_open(journal, fd);
    if (error)
        log_problem(false, "cannot use the journal %s: %s", path,
                    error == EPROTO    ? "its format is unknown"
                    : error == EBADMSG ? "it is damaged"
                                       : strerror(error));
    return !error;
}

uint64_t runs_next_number(const struct runs *runs)
{
    return runs->count ? runs->numbers[runs->count - 1] + 1 : 1;
}

int runs_begin_journal(struct runs *runs, struct journal *journal, const char *source)
{
    const struct run_record run = {RUN_UNFINISHED, time(NULL), str_from(source),
                                   path_absolute(&runs->arena, runs->settings->maildir)};
    const int fd = open_creating(draft_path(runs), O_RDWR | O_TRUNC);
    runs->is_published = false;
    return fd < 0 ? errno : journal_create(journal, fd, run);
}

int runs_publish_journal(struct runs *runs, struct journal *journal)
{
    int error = journal_sync(journal);
    if (!error && !runs->is_published) {
        error = rename_draft(runs, journal_path(runs, runs_next_number(runs)));
        runs->is_published = !error;
    }
    return error;
}

/* Errors of unlink are ignored, since a leftover journal only takes up room. */
void runs_end_journal(struct runs *runs, bool has_changed_mail)
{
    if (!has_changed_mail) {
        (void)unlink(draft_path(runs));
        (void)unlink(journal_path(runs, runs_next_number(runs)));
        return;
    }
    for (size_t i = 0; i + KEPT_RUNS <= runs->count; i++)
        (void)unlink(journal_path(runs, runs->numbers[i]));
}
