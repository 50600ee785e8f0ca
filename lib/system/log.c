#include "system/log.h"

#include "base/civil_time.h"
#include "base/limits.h"
#include "base/version.h"
#include "system/io.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/uio.h>
#include <syslog.h>
#include <time.h>
#include <unistd.h>

static const char *log_path;
static bool log_verbose;
static int held_fd = -1;
static off_t held_size; /* the size at the last fstat, plus what we wrote since */

void log_configure(const char *path, bool verbose)
{
    log_path = path;
    log_verbose = verbose;
}

/*
 * Renames a full log to NAME.1, and returns whether the open file is full. When several deliveries
 * find it full, the flock and the check that the path still names this file let only one rename it.
 */
static bool rotate_if_full(int fd)
{
    struct stat opened, named;
    char old[PATH_MAX];
    if (fstat(fd, &opened) != 0)
        return false;
    held_size = opened.st_size;
    if (opened.st_size < LIMIT_LOG_BYTES)
        return false;
    if ((flock(fd, LOCK_EX | LOCK_NB) == 0 || error_means_no_locks(errno)) &&
        stat(log_path, &named) == 0 && same_file(&opened, &named) && PATH_OF(old, log_path, ".1"))
        (void)rename(log_path, old); /* on failure, the next line tries again */
    return true;
}

static int open_log(void)
{
    return log_path ? open_creating(log_path, O_WRONLY | O_APPEND | O_NONBLOCK) : -1;
}

/* A confined process may be unable to open the new file, and then goes on with the old one. */
static void reopen_held_if_full(void)
{
    const int fd = held_fd >= 0 && rotate_if_full(held_fd) ? open_log() : -1;
    if (fd >= 0) {
        close_quietly(held_fd);
        held_fd = fd;
        held_size = 0;
    }
}

void log_keep_open(void)
{
    if (held_fd < 0)
        held_fd = open_log();
    reopen_held_if_full();
}

void log_describe(struct buf *line, str sender, str message_id, str subject, uint64_t size)
{
    char digits[DECIMAL_BYTES];
    buf_add_text(line, "from=");
    buf_add_excerpt(line, sender.data && !sender.len ? STR("<>") : sender, LOGGED_FIELD_BYTES);
    buf_add_text(line, " id=");
    buf_add_excerpt(line, message_id, LOGGED_FIELD_BYTES);
    buf_add_text(line, " subject=");
    buf_add_excerpt(line, subject, LOGGED_FIELD_BYTES);
    buf_add_text(line, " size=");
    buf_add_text(line, decimal(digits, size, 1));
    buf_add_char(line, ' ');
}

static void format_time(char out[static DECIMAL_BYTES + 20])
{
    const struct civil_time now = civil_from_seconds(time(NULL));
    const int fields[] = {now.year, now.month, now.day, now.hour, now.minute, now.second};
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        out += strlen(decimal(out, (uint64_t)fields[i], 2));
        *out++ = "--T::Z"[i];
    }
    memcpy(out, " ", 2);
}

void log_pieces(const char *first, const char *second)
{
    const int fd = held_fd >= 0 ? held_fd : open_log();
    if (fd < 0)
        return;
    char stamp[DECIMAL_BYTES + 20];
    format_time(stamp);
    /* One call, so that the lines of parallel deliveries do not mix. */
    const struct iovec line[] = {{stamp, strlen(stamp)},
                                 {(char *)first, strlen(first)},
                                 {(char *)second, strlen(second)},
                                 {(char *)"\n", 1}};
    const ssize_t written = RETRY(writev(fd, line, COUNT_OF(line)));
    if (fd == held_fd) {
        held_size += written;
        if (held_size >= LIMIT_LOG_BYTES)
            reopen_held_if_full();
        return;
    }
    if (written > 0)
        rotate_if_full(fd);
    close_quietly(fd);
}

void log_alert(const char *text, bool is_failure)
{
    if (log_verbose)
        (void)dprintf(STDERR_FILENO, PRODUCT_NAME ": %s\n", text);
    if (is_failure) {
        openlog(PRODUCT_NAME, LOG_PID, LOG_MAIL);
        syslog(LOG_ERR, "%s", text);
    }
}

static struct buf escaped_line(const char *format, va_list args)
{
    struct arena arena = {0};
    struct buf line = {0};
    buf_add_escaped(&line, str_head(arena_vprintf(&arena, format, args), 4096));
    arena_free(&arena);
    return line;
}

void log_remark(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct buf line = escaped_line(format, args);
    va_end(args);
    log_alert(buf_cstr(&line), false);
    buf_free(&line);
}

void log_problem(bool is_failure, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct buf line = escaped_line(format, args);
    va_end(args);
    log_pieces(buf_cstr(&line), "");
    log_alert(line.data, is_failure);
    buf_free(&line);
}
