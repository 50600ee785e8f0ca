#include "maildir/store.h"

#include "base/civil_time.h"
#include "maildir/gzip.h"
#include "system/account.h"

#include <errno.h>
#include <fcntl.h>
#include <time.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 16, NUMBER_ATTEMPTS = 10000 };

/* Makes a Maildir unique name from the time, the process ID, a counter and the host's name. */
static const char *make_name(char name[PATH_MAX])
{
    static uint64_t names_made;
    char seconds[DECIMAL_BYTES], microseconds[DECIMAL_BYTES], pid[DECIMAL_BYTES],
        sequence[DECIMAL_BYTES], host[HOST_LABEL_BYTES];
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_REALTIME, &now); /* a clash of names is detected anyway */
    PATH_OF(name, decimal(seconds, (uint64_t)now.tv_sec, 1), ".M",
            decimal(microseconds, (uint64_t)now.tv_nsec / 1000, 6), "P",
            decimal(pid, (uint64_t)getpid(), 1), "Q", decimal(sequence, ++names_made, 1), ".",
            host_label(host));
    return name;
}

/*
 * Only a Maildir passes its group's rights on. The group of /var/mail, say, must not get the mail.
 */
int maildir_create_top(const char *folder)
{
    char parent[PATH_MAX], sign[PATH_MAX];
    path_parent(parent, folder);
    const bool is_subfolder = PATH_OF(sign, parent, "/cur") && is_directory(sign);
    return is_subfolder ? make_shared_directories(folder) : make_directories(folder);
}

int maildir_create(const char *folder)
{
    static const char *const subdirs[] = {"/tmp", "/cur", "/new"};
    char path[PATH_MAX];
    int error = is_directory(folder) ? 0 : maildir_create_top(folder);
    for (size_t i = 0; i < COUNT_OF(subdirs) && !error; i++)
        error = PATH_OF(path, folder, subdirs[i]) ? make_shared_directories(path) : ENAMETOOLONG;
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
    draft->is_sealed = draft->has_sharing = false;
    draft->removal = (struct undo){.kind = UNDO_SCRATCH, .path = draft->path};
    int error = EEXIST;
    for (int attempt = 0; error == EEXIST && attempt < NAME_ATTEMPTS; attempt++)
        error = create_draft(draft, folder, below);
    return error;
}

int draft_open(struct draft *draft, const char *folder)
{
    if (!folder)
        return open_below(draft, SYSTEM_TMP, "/.");
    int error = open_below(draft, folder, "/tmp/");
    if (error == ENOENT && (error = maildir_create(folder)) == 0)
        error = open_below(draft, folder, "/tmp/");
    return error;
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
        const int duplicate_fd = fcntl(draft->fd, F_DUPFD_CLOEXEC, 0);
        error = duplicate_fd < 0 ? errno : close_checked(duplicate_fd);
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
    if (fstat(from, &status) != 0)
        return errno;
    return set_times(to, (struct timespec[]){status.st_atim, status.st_mtim});
}

static int copy_into(const char *from, const char *folder, const char *to)
{
    struct draft draft;
    struct sharing sharing;
    const int fd = open_file(from, O_RDONLY);
    if (fd < 0)
        return errno;
    int error = draft_open(&draft, folder);
    if (!error)
        error = copy_bytes(fd, draft.fd);
    if (!error && (error = sharing_of(folder, &sharing)) == 0)
        error = share_file(draft.fd, sharing);
    if (!error)
        error = draft_seal(&draft);
    if (!error)
        error = rename_exclusively(draft.path, to);
    draft_discard(&draft);
    close_quietly(fd);
    return error;
}

static int link_or_copy(const char *from, const char *folder, const char *to, bool may_link)
{
    const int error = may_link ? link_file(from, to) : EXDEV;
    return error_means_no_links(error) ? copy_into(from, folder, to) : error;
}

/* Like link_or_copy, but creates the folder if it is missing or incomplete. */
static int put_into(const char *from, const char *folder, const char *to, bool may_link)
{
    int error = link_or_copy(from, folder, to, may_link);
    if (error == ENOENT && (error = maildir_create(folder)) == 0)
        error = link_or_copy(from, folder, to, may_link);
    return error;
}

int maildir_link(const char *from, const char *folder, const char *to)
{
    struct sharing sharing;
    struct stat status;
    const int error = sharing_of(folder, &sharing);
    if (error)
        return error;
    if (RETRY(stat(from, &status)) != 0)
        return errno;
    return put_into(from, folder, to, sharing_covers(sharing, &status));
}

/*
 * All hard links to a file share its mode and group. So the first folder decides the draft's
 * rights, and a folder that needs other rights gets a copy.
 */
static int link_draft(struct draft *draft, const char *folder, const char *to)
{
    struct sharing sharing;
    int error = sharing_of(folder, &sharing);
    if (error)
        return error;
    if (!draft->has_sharing) {
        draft->has_sharing = true;
        draft->sharing = sharing;
        if ((error = share_path(draft->path, sharing)) != 0)
            return error;
    }
    const bool suits =
        sharing.rights == draft->sharing.rights && sharing.group == draft->sharing.group;
    return put_into(draft->path, folder, to, suits);
}

/* The names that a draft may get, to be tried in turn. */
struct naming {
    bool (*make_path)(const struct naming *naming, unsigned attempt, char path[PATH_MAX]);
    unsigned attempts;
    const char *maildir; /* null for a plain directory, where the draft itself is renamed */
};

/*
 * Gives the draft the name `copy->path`, and puts that on the undo list. A name in a Maildir is
 * unique to this process, so it is listed first, and a signal cannot leave an unlisted link. A name
 * in a plain directory may be somebody else's file, so it is listed only after the rename.
 */
static int place(struct draft *draft, const char *maildir, struct copy *copy)
{
    copy->withdrawal = (struct undo){.kind = UNDO_PUBLISHED, .path = copy->path};
    if (maildir)
        undo_push(&copy->withdrawal);
    const int error = maildir ? link_draft(draft, maildir, copy->path)
                              : rename_exclusively(draft->path, copy->path);
    if (maildir && error)
        undo_cancel(&copy->withdrawal);
    else if (!maildir && !error)
        undo_push(&copy->withdrawal);
    return error;
}

/*
 * Syncs the draft, gives it the first free name, and syncs the directory. If that last sync fails,
 * the file is withdrawn.
 */
static int publish(struct draft *draft, const struct naming *naming, struct copy *copy)
{
    int error = draft_seal(draft);
    for (unsigned attempt = 0; attempt < naming->attempts && (attempt ? error == EEXIST : !error);
         attempt++)
        error = naming->make_path(naming, attempt, copy->path) ? place(draft, naming->maildir, copy)
                                                               : ENAMETOOLONG;
    if (!error && (error = sync_parent(copy->path)) != 0)
        undo_now(&copy->withdrawal);
    return error;
}

struct message_naming {
    struct naming naming;
    const char *name, *letters;
    struct sizes sizes;
};

static bool make_message_path(const struct naming *naming, unsigned attempt, char path[PATH_MAX])
{
    const struct message_naming *self = (const struct message_naming *)naming;
    char fresh[PATH_MAX], bytes[DECIMAL_BYTES], wire[DECIMAL_BYTES];
    (void)attempt;
    return PATH_OF(
        path, naming->maildir, *self->letters ? "/cur/" : "/new/",
        self->name ? self->name : make_name(fresh), ",S=", decimal(bytes, self->sizes.bytes, 1),
        ",W=", decimal(wire, self->sizes.wire, 1), *self->letters ? ":2," : "", self->letters);
}

/*
 * File systems refuse a colon in different ways: kernel drivers with EINVAL or EILSEQ, CIFS and
 * exfat-fuse with ENOENT, and fusefat with EPERM.
 */
static bool error_may_mean_no_colons(int error)
{
    return error == EINVAL || error == EILSEQ || error == ENOENT || error == EPERM;
}

static int try_draft(const char *folder, const char *below)
{
    struct draft draft;
    const int error = open_below(&draft, folder, below);
    draft_discard(&draft);
    return error;
}

bool maildir_refuses_colons(const char *folder)
{
    return error_may_mean_no_colons(try_draft(folder, "/tmp/:")) && !try_draft(folder, "/tmp/");
}

int maildir_publish(struct draft *draft, const char *folder, const char *name, const char *letters,
                    struct copy *copy)
{
    struct message_naming naming = {
        {make_message_path, name ? 1 : NAME_ATTEMPTS, folder}, name, letters, draft->sizes};
    const int error = publish(draft, &naming.naming, copy);
    copy->lacks_flags = *letters && error_may_mean_no_colons(error);
    naming.letters = "";
    return copy->lacks_flags ? publish(draft, &naming.naming, copy) : error;
}

struct file_naming {
    struct naming naming;
    struct numbering numbering;
};

static bool make_numbered_path(const struct naming *naming, unsigned attempt, char path[PATH_MAX])
{
    const struct numbering *numbering = &((const struct file_naming *)naming)->numbering;
    char digits[DECIMAL_BYTES];
    return numbering->wanted && !attempt
               ? PATH_OF(path, numbering->wanted)
               : PATH_OF(path, numbering->prefix, decimal(digits, numbering->first + attempt, 1),
                         numbering->suffix);
}

int directory_store(const char *directory, const struct content *content,
                    struct numbering numbering, struct copy *copy)
{
    const struct file_naming naming = {{make_numbered_path, NUMBER_ATTEMPTS, NULL}, numbering};
    struct draft draft;
    int error = open_below(&draft, directory, "/.");
    if (!error)
        error = draft_write(&draft, content, false);
    if (!error)
        error = publish(&draft, &naming.naming, copy);
    draft_discard(&draft);
    return error;
}

int maildir_sync(const char *folder)
{
    static const char *const subdirs[] = {"/new", "/cur"};
    char path[PATH_MAX];
    int error = 0;
    for (size_t i = 0; !error && i < COUNT_OF(subdirs); i++)
        if (PATH_OF(path, folder, subdirs[i]) && (error = sync_directory(path)) == ENOENT)
            error = 0;
    return error;
}
