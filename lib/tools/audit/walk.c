#include "tools/audit/walk.h"

#include "base/log.h"
#include "base/names.h"
#include "mail/status.h"
#include "maildir/flags.h"
#include "maildir/folder.h"
#include "maildir/listing.h"
#include "mbox/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PROGRESS_STEP = 512, BAR_WIDTH = 40, DEEPEST_FOLDER = 32 };

static void fail(struct walk *walk, const char *path, int error)
{
    walk->failed++;
    log_problem(false, "cannot read %s: %s", path, strerror(error));
}

static void show_progress(const struct walk *walk)
{
    const int done = (int)(BAR_WIDTH * min_size(walk->seen, walk->total) / walk->total);
    (void)fprintf(stderr, "\r[%.*s%*s] %zu of %zu", done,
                  "########################################", BAR_WIDTH - done, "", walk->seen,
                  walk->total);
}

static int read_marks(struct visit *visit, bool is_mbox)
{
    if (is_mbox) {
        visit->flags = status_flags(&visit->stored.message.original_header);
        const int64_t dated = stored_message_dated(&visit->stored);
        visit->arrival = dated ? dated : visit->stored.envelope.now;
        return 0;
    }
    char letters[FLAG_LETTERS_BYTES];
    struct buf flags = {0};
    letters_of_name(letters, str_from(visit->name));
    const int error = flags_from_letters(letters, visit->folder, &flags);
    visit->flags = buf_finish(&flags, visit->arena);
    visit->arrival = visit->stored.modified;
    return error;
}

static void visit_file(struct walk *walk, int fd, const char *folder, const char *name,
                       bool is_mbox)
{
    struct arena arena = {0};
    struct visit visit = {.folder = folder, .name = name, .arena = &arena};
    struct envelope_flags envelope = walk->request->envelope;
    envelope.ignore_environment = true;
    int error = stored_message_open(&visit.stored, fd, &envelope, &arena);
    if (!error && (error = read_marks(&visit, is_mbox)) == 0)
        walk->visit(walk, &visit);
    if (error || visit.stored.error)
        fail(walk, name, error ? error : visit.stored.error);
    stored_message_close(&visit.stored);
    arena_free(&arena);
    if (++walk->seen % PROGRESS_STEP == 0 && walk->total)
        show_progress(walk);
}

static void walk_maildir(struct walk *walk, const char *folder)
{
    struct listing listing = {.folder = folder};
    char path[PATH_MAX];
    for (const char *name; (name = listing_next(&listing));) {
        const int fd = PATH_OF(path, folder, "/", listing.directory, "/", name)
                           ? open_file(path, O_RDONLY | O_NONBLOCK)
                           : -1;
        if (fd >= 0)
            visit_file(walk, fd, folder, name, false);
        else if (errno != ENOENT)
            fail(walk, path, errno);
    }
    if (listing.error)
        fail(walk, folder, listing.error);
}

static void walk_mbox(struct walk *walk, const char *path)
{
    struct mbox_reader *reader = xcalloc(1, sizeof *reader);
    reader->fd = open_file(path, O_RDONLY);
    int error = reader->fd < 0 ? errno : 0;
    for (size_t number = 1; !error && mbox_has_message(reader); number++) {
        char name[32];
        int fd;
        (void)snprintf(name, sizeof name, "message %zu", number);
        if ((error = mbox_extract_message(reader, &fd)) == 0)
            visit_file(walk, fd, path, name, true);
    }
    if (error || reader->error)
        fail(walk, path, error ? error : reader->error);
    close_quietly(reader->fd);
    free(reader);
}

static bool is_maildir(const char *path)
{
    char part[PATH_MAX];
    return (PATH_OF(part, path, "/cur") && is_directory(part)) ||
           (PATH_OF(part, path, "/new") && is_directory(part));
}

/* Links are folders, but are not searched for more. */
static void add_tree(struct name_list **paths, struct arena *arena, const char *path,
                     unsigned depth)
{
    struct dirent **entries = NULL;
    if (is_maildir(path))
        name_list_add(paths, arena, str_from(path));
    const int count = depth ? scandir(path, &entries, NULL, alphasort) : 0;
    for (int i = 0; i < count; i++) {
        if (!str_in(str_from(entries[i]->d_name), ". .. cur new tmp") &&
            entries[i]->d_type != DT_REG)
            add_tree(paths, arena, arena_printf(arena, "%s/%s", path, entries[i]->d_name).data,
                     entries[i]->d_type == DT_LNK ? 0 : depth - 1);
        free(entries[i]);
    }
    free(entries);
}

/* A folder of that name wins over a file in the current directory. */
static str path_of(const struct walk *walk, const char *name, struct arena *arena)
{
    const struct settings *settings = walk->request->settings;
    struct folder folder;
    const bool is_folder = !folder_find(&folder, settings, str_from(name), arena) && folder.exists;
    str path = str_from(!is_folder ? name : *folder.levels ? folder.path : walk->inbox);
    while (path.len > 1 && str_ends(path, "/"))
        path.len--;
    return path;
}

void walk_folders(struct walk *walk, char *const *names, size_t count)
{
    const struct settings *settings = walk->request->settings;
    struct arena arena = {0};
    struct name_list *paths = NULL;
    for (size_t i = 0; i < count; i++)
        name_list_add(&paths, &arena, path_of(walk, names[i], &arena));
    if (!count && access(walk->inbox, F_OK) == 0)
        name_list_add(&paths, &arena, path_of(walk, "INBOX", &arena));
    if (!count)
        add_tree(&paths, &arena, settings->maildir, DEEPEST_FOLDER);
    for (const struct name_list *path = isatty(STDERR_FILENO) ? paths : NULL; path;
         path = path->next)
        for (struct listing listing = {.folder = path->name.data}; listing_next(&listing);)
            walk->total++;
    for (const struct name_list *path = paths; path; path = path->next)
        (is_maildir(path->name.data) ? walk_maildir : walk_mbox)(walk, path->name.data);
    if (walk->total)
        (void)fputs("\r\033[K", stderr);
    arena_free(&arena);
}
