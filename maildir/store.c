#include "maildir/store.h"

#include "base/account.h"
#include "base/clock.h"
#include "maildir/gzip.h"

#include <errno.h>
#include <fcntl.h>
#include <time.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 16, LONGEST_HOST = 64 };

static const char *make_name(char name[PATH_MAX])
{
    static uint64_t names_made;
    char seconds[DECIMAL_BYTES], microseconds[DECIMAL_BYTES], pid[DECIMAL_BYTES],
        sequence[DECIMAL_BYTES], host[LONGEST_HOST + 1] = {0};
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_REALTIME, &now); /* a name that is taken is noticed anyway */
    const str real_host = str_head(str_from(host_name()), LONGEST_HOST);
    for (size_t i = 0; i < real_host.len; i++)
        host[i] = (char)(is_alnum(real_host.data[i]) || is_one_of(real_host.data[i], ".-")
                             ? real_host.data[i]
                             : '_');
    PATH_OF(name, decimal(seconds, (uint64_t)now.tv_sec, 1), ".M",
            decimal(microseconds, (uint64_t)now.tv_nsec / 1000, 6), "P",
            decimal(pid, (uint64_t)getpid(), 1), "Q", decimal(sequence, ++names_made, 1), ".",
            host);
    return name;
}

int maildir_create(const char *folder)
{
    static const char *const parts[] = {"/tmp", "/cur", "/new"};
    char path[PATH_MAX];
    int error = 0;
    for (size_t i = 0; i < COUNT_OF(parts) && !error; i++)
        error = PATH_OF(path, folder, parts[i]) ? make_directories(path) : ENAMETOOLONG;
    return error;
}

static int create_draft(struct draft *draft, const char *folder, const char *below)
{
    char name[PATH_MAX];
    if (!PATH_OF(draft->path, folder, below, make_name(name)))
        return ENAMETOOLONG;
    undo_push(&draft->removal);
    draft->fd = open_file(draft->path, O_RDWR | O_CREAT | O_EXCL);
    if (draft->fd < 0)
        undo_cancel(&draft->removal);
    return draft->fd < 0 ? errno : 0;
}

static int open_below(struct draft *draft, const char *folder, const char *below)
{
    draft->fd = -1;
    draft->is_sealed = false;
    draft->removal = (struct undo){.kind = UNDO_SCRATCH, .path = draft->path};
    int error = EEXIST;
    for (int attempt = 0; error == EEXIST && attempt < NAME_ATTEMPTS; attempt++)
        error = create_draft(draft, folder, below);
    return error;
}

int draft_open(struct draft *draft, const char *folder)
{
    int error = open_below(draft, folder, "/tmp/");
    if (error == ENOENT && (error = maildir_create(folder)) == 0)
        error = open_below(draft, folder, "/tmp/");
    return error;
}

int draft_open_hidden(struct draft *draft, const char *directory)
{
    return open_below(draft, directory, "/.");
}

int draft_write(struct draft *draft, const struct content *content, bool compress)
{
    struct fd_sink file;
    struct size_sink meter;
    struct sink *sink = fd_sink_init(&file, draft->fd);
    if (compress)
        sink = gzip_stage_new(sink);
    const int error = content->stream(content, size_sink_init(&meter, sink));
    sink_close(sink);
    draft->sizes = meter.sizes;
    return error ? error : file.error;
}

int draft_seal(struct draft *draft)
{
    if (draft->is_sealed)
        return 0;
    int error = sync_file(draft->fd);
    if (!error) {
        /* Network file systems report failed writes when any descriptor of the file is closed. */
        const int twin = fcntl(draft->fd, F_DUPFD_CLOEXEC, 0);
        error = twin < 0 ? errno : close_checked(twin);
    }
    draft->is_sealed = !error;
    return error;
}

void draft_discard(struct draft *draft)
{
    undo_now(&draft->removal);
    close_quietly(draft->fd);
    draft->fd = -1;
}

static int copy_bytes(int from, int to)
{
    char block[IO_BLOCK_BYTES];
    struct stat status;
    for (size_t count = 1; count;) {
        int error = read_some(from, block, sizeof block, &count);
        if (error || (error = write_all(to, (str){block, count})) != 0)
            return error;
    }
    return fstat(from, &status) == 0 &&
                   futimens(to, (struct timespec[]){status.st_atim, status.st_mtim}) == 0
               ? 0
               : errno;
}

static int copy_into(const char *from, const char *folder, const char *to)
{
    struct draft draft;
    const int fd = open_file(from, O_RDONLY);
    if (fd < 0)
        return errno;
    int error = draft_open(&draft, folder);
    if (!error)
        error = copy_bytes(fd, draft.fd);
    if (!error)
        error = draft_seal(&draft);
    if (!error)
        error = rename_exclusively(draft.path, to);
    draft_discard(&draft);
    close_quietly(fd);
    return error;
}

int maildir_link(const char *from, const char *folder, const char *to)
{
    int error = link_file(from, to);
    if (error == ENOENT && (error = maildir_create(folder)) == 0)
        error = link_file(from, to);
    return error_means_no_links(error) ? copy_into(from, folder, to) : error;
}

static int link_named(const struct draft *draft, const char *folder, const char *name,
                      const char *letters, struct copy *copy)
{
    char fresh[PATH_MAX], bytes[DECIMAL_BYTES], wire[DECIMAL_BYTES];
    if (!name)
        name = make_name(fresh);
    if (!PATH_OF(copy->path, folder, *letters ? "/cur/" : "/new/", name,
                 ",S=", decimal(bytes, draft->sizes.bytes, 1),
                 ",W=", decimal(wire, draft->sizes.wire, 1), *letters ? ":2," : "", letters))
        return ENAMETOOLONG;
    /* Listed first, so that a signal cannot come between the link and its record. */
    copy->withdrawal = (struct undo){.kind = UNDO_PUBLISHED, .path = copy->path};
    undo_push(&copy->withdrawal);
    const int error = maildir_link(draft->path, folder, copy->path);
    if (error)
        undo_cancel(&copy->withdrawal);
    return error;
}

int maildir_publish(const struct draft *draft, const char *folder, const char *name,
                    const char *letters, struct copy *copy)
{
    int error = EEXIST;
    for (int attempt = 0; error == EEXIST && attempt < (name ? 1 : NAME_ATTEMPTS); attempt++)
        error = link_named(draft, folder, name, letters, copy);
    if (error)
        return error;
    error = sync_parent(copy->path);
    if (error)
        undo_now(&copy->withdrawal);
    return error;
}

int maildir_sync(const char *folder)
{
    static const char *const parts[] = {"/new", "/cur"};
    char path[PATH_MAX];
    int error = 0;
    for (size_t i = 0; !error && i < COUNT_OF(parts); i++)
        if (PATH_OF(path, folder, parts[i]) && (error = sync_directory(path)) == ENOENT)
            error = 0;
    return error;
}
