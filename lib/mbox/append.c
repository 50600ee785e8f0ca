#include "mbox/append.h"

#include "base/limits.h"
#include "system/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <time.h>
#include <unistd.h>

enum { OPEN_ATTEMPTS = 8, CLOCK_TICK_NANOSECONDS = 20000000 };

void mbox_close(struct mbox *mbox)
{
    dotlock_release(&mbox->lock);
    close_quietly(mbox->fd);
    mbox->fd = -1;
}

/*
 * The dot lock is taken first, since a procmail recipe may hold it already. Mail readers take the
 * fcntl lock first, so to avoid a deadlock the dot lock is released while that one is busy.
 */
static int take_locks(struct mbox *mbox, const char *path)
{
    for (struct deadline deadline = deadline_in(LIMIT_LOCK_SECONDS);;) {
        int error =
            mbox->has_dotlock_already ? 0 : dotlock_take(&mbox->lock, path, MBOX_STALE_SECONDS);
        const bool has_dotlock = !error;
        if (!error || error == EACCES || error == EPERM) /* /var/mail may forbid dot locks */
            error = try_lock_range(mbox->fd, F_WRLCK, 0, 0);
        if (error != EAGAIN)
            return has_dotlock && error_means_no_locks(error) ? 0 : error;
        dotlock_release(&mbox->lock);
        if (!deadline_pause(&deadline))
            return ETIMEDOUT;
    }
}

/*
 * Locks the open file. Returns EAGAIN if the path names another file by then, as it does after a
 * mail reader has rewritten the mbox.
 */
static int lock_opened(struct mbox *mbox, const char *path)
{
    struct stat opened, named;
    if (fstat(mbox->fd, &opened) != 0)
        return errno;
    if (!S_ISREG(opened.st_mode))
        return EINVAL;
    const int error = take_locks(mbox, path);
    if (error)
        return error;
    if (stat(path, &named) != 0)
        return errno == ENOENT ? EAGAIN : errno;
    if (!same_file(&opened, &named))
        return EAGAIN;
    mbox->truncation = (struct undo){.kind = UNDO_APPENDED, .fd = mbox->fd, .size = named.st_size};
    mbox->read_at = named.st_atim;
    return named.st_size ? 0 : sync_parent(path);
}

static int open_locked(struct mbox *mbox, const char *path)
{
    mbox->fd = open_creating(path, O_RDWR | O_APPEND | O_NONBLOCK);
    const int error = mbox->fd < 0 ? errno : lock_opened(mbox, path);
    if (error)
        mbox_close(mbox);
    return error;
}

int mbox_open(struct mbox *mbox, const char *path)
{
    int error = EAGAIN;
    for (int attempt = 0; error == EAGAIN && attempt < OPEN_ATTEMPTS; attempt++)
        error = open_locked(mbox, path);
    return error;
}

/* Puts ">" before each line that starts with "From ". */
struct quoting_stage {
    struct stage stage;
    size_t matched; /* bytes of "From " held back at the start of a line */
    bool is_inside_line;
};

static bool write_quoted(struct sink *sink, str block)
{
    struct quoting_stage *self = (struct quoting_stage *)sink;
    const str marker = STR("From ");
    while (block.len) {
        if (self->is_inside_line) {
            const str piece = str_cut_line(&block);
            stage_add(&self->stage, piece);
            self->is_inside_line = piece.data[piece.len - 1] != '\n';
            continue;
        }
        for (;
             self->matched < marker.len && block.len && block.data[0] == marker.data[self->matched];
             self->matched++)
            block = str_skip(block, 1);
        if (self->matched < marker.len && !block.len)
            break;
        stage_add(&self->stage,
                  self->matched == marker.len ? STR(">From ") : str_head(marker, self->matched));
        self->matched = 0;
        self->is_inside_line = true;
    }
    return !self->stage.stopped;
}

/*
 * Sets `*missing` to the line ends that the file lacks before a new From line. An earlier writer
 * may have been killed in the middle of a message.
 */
static int missing_separator(const struct mbox *mbox, str *missing)
{
    char tail[2];
    size_t len;
    const uint64_t size = (uint64_t)mbox->truncation.size;
    const int error = read_at(mbox->fd, size < 2 ? 0 : size - 2, tail, sizeof tail, &len);
    const str end = {tail, len};
    *missing = !len || str_ends(end, "\n\n") ? STR("")
               : str_ends(end, "\n")         ? STR("\n")
                                             : STR("\n\n");
    return error;
}

/*
 * Mail readers and shells announce new mail if the access time is before the modification time, and
 * some compare whole seconds. So the access time is put at least a second into the past. Only the
 * file's owner may do that; anyone else waits for the file system's clock to move on.
 */
static void keep_unread(const struct mbox *mbox)
{
    const time_t earlier = time(NULL) - 1;
    const struct timespec times[] = {
        mbox->read_at.tv_sec <= earlier ? mbox->read_at : (struct timespec){.tv_sec = earlier},
        {.tv_nsec = UTIME_OMIT}};
    if (futimens(mbox->fd, times) != 0)
        (void)nanosleep(&(struct timespec){.tv_nsec = CLOCK_TICK_NANOSECONDS}, NULL);
}

int mbox_append(struct mbox *mbox, str from_line, const struct content *content)
{
    struct fd_sink file;
    struct quoting_stage quoting = {0};
    str separator;
    int error = missing_separator(mbox, &separator);
    if (error)
        return error;
    keep_unread(mbox);
    undo_push(&mbox->truncation);
    if (mbox->is_raw)
        buffer_stage_init(&quoting.stage, fd_sink_init(&file, mbox->fd));
    else
        stage_init(&quoting.stage, write_quoted, NULL, fd_sink_init(&file, mbox->fd));
    stage_add(&quoting.stage, from_line.len && !mbox->is_raw ? separator : STR(""));
    stage_add(&quoting.stage, from_line);
    error = content->stream(content, &quoting.stage.sink);
    stage_add(&quoting.stage, str_head(STR("From "), quoting.matched));
    if (!mbox->adds_no_end)
        stage_add(&quoting.stage,
                  quoting.matched || quoting.is_inside_line ? STR("\n\n") : STR("\n"));
    stage_flush(&quoting.stage);
    error = error ? error : file.error ? file.error : sync_file(mbox->fd);
    if (error)
        undo_now(&mbox->truncation);
    return error;
}
