#include "procmail/run/folders.h"

#include "base/clock.h"
#include "deliver/storing.h"
#include "mail/lines.h"
#include "mbox/append.h"
#include "procmail/run/logfile.h"
#include "procmail/run/places.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

enum kind { KIND_MBOX, KIND_MAILDIR, KIND_MH, KIND_DIRECTORY };
enum { PRIVATE_UMASK = 077, NAME_ATTEMPTS = 10000 };

struct folder_use {
    str name;
    const char *path; /* without a final "/." */
    enum kind kind;
    const struct snapshot *content;
    const char *file; /* the name of the new one, below a directory */
};

static bool is_private(const struct rc_run *run)
{
    return (run->umask & PRIVATE_UMASK) == PRIVATE_UMASK;
}

/* The mail is stored whether or not this works. */
static void widen(const char *path, mode_t mode)
{
    struct stat status;
    if (stat(path, &status) == 0 && mode & ~status.st_mode)
        (void)chmod(path, (status.st_mode & 07777) | mode);
}

static int make_directory(const struct rc_run *run, const char *path, const char *below)
{
    char whole[PATH_MAX];
    if (!PATH_OF(whole, path, below))
        return ENAMETOOLONG;
    if (is_directory(whole))
        return 0;
    const int error = make_directories(whole);
    if (!error)
        widen(whole, 0777 & ~run->umask);
    return error;
}

/* After the last copy, not even a signal may ask for another attempt. */
static void let_stand(const struct rc_run *run, const struct rc_storing *storing)
{
    struct rescue *rescue = run->session->delivery->rescue;
    rescue->has_stored = true;
    if (!storing->is_copy && !run->clone_depth) {
        rescue->status = STATUS_DELIVERED;
        rescue->is_settling = true;
        rescue_enter(PHASE_FINISHED);
    }
    undo_keep_copies();
    rescue->is_settling = false;
}

static int append_to_mbox(struct rc_run *run, const struct rc_storing *storing,
                          const struct folder_use *use)
{
    const bool is_new = access(use->path, F_OK) != 0;
    /* Without a From line, readers would take the message for the end of the one before. */
    const str from_line = !(storing->section & SECTION_HEADER) ? STR("")
                          : run->mail.from_line.len
                              ? run->mail.from_line
                              : envelope_mbox_line(run->session->envelope, run->arena);
    struct mbox mbox = {
        .adds_no_end = true, .is_raw = storing->is_raw, .has_dotlock_already = true};
    rc_remark(run, "Opening", use->name);
    int error = mbox_open(&mbox, use->path);
    if (error)
        return error;
    error = mbox_append(&mbox, from_line, &use->content->content);
    if (!error)
        let_stand(run, storing);
    struct stat status;
    if (!error && fstat(mbox.fd, &status) == 0)
        run->last_size = (uint64_t)(status.st_size - mbox.truncation.size);
    mbox_close(&mbox);
    if (!error && !is_private(run))
        widen(use->path, ((is_new ? 0666U : 0) | S_IXOTH) & ~run->umask);
    return error;
}

/* The dot lock comes first, as a recipe's own does, or two deliveries could wait for each other. */
static int store_in_mbox(struct rc_run *run, const struct rc_storing *storing,
                         const struct folder_use *use)
{
    struct dotlock lock = {0};
    int error = rc_holds_lock(run, arena_printf(run->arena, "%s.lock", use->path).data)
                    ? 0
                    : dotlock_take(&lock, use->path, RC_STALE_SECONDS);
    if (!error || error == EACCES || error == EPERM) /* a spool directory is not the user's */
        error = append_to_mbox(run, storing, use);
    dotlock_release(&lock);
    return error;
}

static int store_in_maildir(struct rc_run *run, struct folder_use *use)
{
    static const char *const parts[] = {"tmp", "cur", "new"};
    int error = 0;
    for (size_t i = 0; i < COUNT_OF(parts) && !error; i++)
        error = make_directory(run, use->path, arena_printf(run->arena, "/%s", parts[i]).data);
    struct action *action = NEW(run->arena, struct action);
    /* A copy that others may read must not be a link to one that they may not. */
    action->message =
        is_private(run) ? use->content : snapshot_slice(run->arena, use->content, 0, SPAN_TO_END);
    action->destination =
        (struct destination){.kind = TO_PATH, .name = arena_printf(run->arena, "%s/", use->path)};
    const char *file = NULL;
    if (!error)
        error = store_now(
            run->session->delivery,
            target_for(&(struct router){run->session->settings, run->arena, .inbox = run->inbox},
                       action),
            &file);
    if (!error)
        use->file =
            arena_printf(run->arena, "new/%s", str_after_last(str_from(file), '/').data).data;
    return error;
}

static int highest_number(const char *path, uint64_t *highest)
{
    DIR *directory = opendir(path);
    if (!directory)
        return errno;
    errno = 0;
    for (const struct dirent *entry; (entry = readdir(directory));) {
        str name = str_from(entry->d_name);
        uint64_t number;
        if (str_cut_number(&name, &number) && !name.len && number > *highest && number < INT64_MAX)
            *highest = number;
    }
    const int error = errno;
    (void)closedir(directory);
    return error;
}

/* The file is written under a name that readers of either kind ignore, and then renamed. */
static int store_in_directory(struct rc_run *run, struct folder_use *use)
{
    const bool is_mh = use->kind == KIND_MH;
    struct draft draft;
    uint64_t number = 0;
    int error = is_mh ? highest_number(use->path, &number) : 0;
    if (error || (error = draft_open_hidden(&draft, use->path)) != 0)
        return error;
    if ((error = draft_write(&draft, &use->content->content, false)) == 0)
        error = draft_seal(&draft);
    const str prefix = is_mh
                           ? STR("")
                           : arena_printf(run->arena, "%s%lld.%d.", rc_value(run, "MSGPREFIX").data,
                                          (long long)run->session->envelope->now, (int)getpid());
    char path[PATH_MAX], digits[DECIMAL_BYTES];
    for (int attempt = 0; attempt < NAME_ATTEMPTS && (attempt ? error == EEXIST : !error);
         attempt++) {
        use->file =
            arena_printf(run->arena, "%s%s", prefix.data, decimal(digits, ++number, 1)).data;
        error = PATH_OF(path, use->path, "/", use->file) ? rename_exclusively(draft.path, path)
                                                         : ENAMETOOLONG;
    }
    draft_discard(&draft);
    if (!error && (error = sync_directory(use->path)) != 0)
        (void)unlink(path); /* at worst, there is a second copy */
    return error;
}

static int store(struct rc_run *run, const struct rc_storing *storing, struct folder_use *use)
{
    if (use->kind == KIND_MBOX)
        return store_in_mbox(run, storing, use);
    int error = make_directory(run, use->path, "");
    if (!error)
        error =
            use->kind == KIND_MAILDIR ? store_in_maildir(run, use) : store_in_directory(run, use);
    if (!error && !is_private(run))
        widen(arena_printf(run->arena, "%s/%s", use->path, use->file).data,
              (0666 | S_IXOTH) & ~run->umask);
    return error;
}

static void plan_store(struct rc_run *run, const struct folder_use *use)
{
    const str path = arena_printf(run->arena, "%s%s", use->path,
                                  use->kind == KIND_MAILDIR ? "/"
                                  : use->kind == KIND_MH    ? "/."
                                                            : "");
    const bool is_keep = str_equal(path, str_from(run->inbox)) && !run->clone_depth;
    rc_plan(run,
            (struct action){.kind = ACTION_STORE,
                            .message = message_original(run->mail.message),
                            .destination = {.kind = is_keep ? TO_KEEP : TO_PATH, .name = path}});
}

/* With a slash, MSGPREFIX is a path like any other. */
static bool prefix_is_usable(struct rc_run *run, const char *directory)
{
    struct rc_builder path = {0};
    if (!str_has(rc_value(run, "MSGPREFIX"), "/"))
        return true;
    rc_add(&path, rc_plain(arena_printf(run->arena, "%s/", directory)));
    rc_add(&path, rc_variable(run, STR("MSGPREFIX")));
    return rc_path(run, rc_finish(&path, run->arena));
}

/* Returns whether the name can be used. */
static bool look_at(struct rc_run *run, struct rc_text name, bool must_be_directory,
                    struct folder_use *use)
{
    str path = str_from(rc_path(run, name));
    use->name = name.text;
    if (!path.data)
        return false;
    use->kind = str_ends(path, "/")                            ? KIND_MAILDIR
                : str_ends(path, "/.")                         ? KIND_MH
                : must_be_directory || is_directory(path.data) ? KIND_DIRECTORY
                                                               : KIND_MBOX;
    path.len -= use->kind == KIND_MH;
    while (path.len > 1 && str_ends(path, "/"))
        path.len--;
    use->path = arena_copy(run->arena, path).data;
    return use->kind != KIND_DIRECTORY || prefix_is_usable(run, use->path);
}

static const struct snapshot *content_for(const struct rc_run *run,
                                          const struct rc_storing *storing, enum kind kind)
{
    const struct snapshot *section = rc_section(run, storing->section);
    if (kind == KIND_MAILDIR) /* with the field that keeps Dovecot from unpacking it, if any */
        return storing->section == SECTION_WHOLE ? message_original(run->mail.message) : section;
    if (kind == KIND_MBOX)
        return storing->is_raw ? section : snapshot_with_empty_line(run->arena, section);
    return rc_feed(run, storing->section, storing->is_raw);
}

static bool try_store(struct rc_run *run, const struct rc_storing *storing, struct folder_use *use)
{
    struct delivery *delivery = run->session->delivery;
    const int error = !rc_has_parent(run, use->path) ? ENOENT
                      : delivery                     ? store(run, storing, use)
                                                     : 0;
    if (error) {
        rc_log_line(run, "Error while writing to", use->name);
        run->session->has_failed_briefly |= error_is_temporary(error);
        const str text =
            arena_printf(run->arena, "cannot store in %s: %s", use->path, strerror(error));
        if (delivery)
            delivery_problem(delivery, true, "%s", text.data);
        else if (run->session->host->note)
            run->session->host->note(run->session->host, rc_place(run), text);
    } else if (delivery) {
        let_stand(run, storing);
        delivery_outcome(delivery, "stored in", use->name, rc_place(run));
    } else {
        plan_store(run, use);
    }
    return !error;
}

static void add_name(struct rc_builder *names, struct rc_text name, const struct folder_use *use)
{
    rc_add(names, rc_plain(names->text.len ? STR(" ") : STR("")));
    rc_add(names, rc_head(name, name.text.len - (use->kind == KIND_MH)));
    if (use->file) {
        rc_add(names, rc_plain(str_ends(buf_str(&names->text), "/") ? STR("") : STR("/")));
        rc_add(names, rc_plain(str_from(use->file)));
    }
}

/* A rule that drops the rest must not drop what an earlier one wanted and could not store. */
static bool discard(struct rc_run *run, const struct rc_storing *storing)
{
    struct delivery *delivery = run->session->delivery;
    if (!storing->is_copy && run->session->has_failed_briefly && !delivery->rescue->has_stored)
        return false;
    rc_set(run, STR("LASTFOLDER"), rc_plain(STR("/dev/null")));
    run->last_size = snapshot_size(rc_feed(run, storing->section, true));
    if (storing->is_copy)
        return true;
    if (delivery)
        delivery_outcome(delivery, "discarded", STR_NONE, rc_place(run));
    else
        rc_plan(run, (struct action){.kind = ACTION_DISCARD});
    return true;
}

bool rc_store(struct rc_run *run, const struct rc_storing *storing)
{
    const struct rc_text name = storing->names ? storing->names->text : rc_plain(STR(""));
    struct folder_use first = {0};
    if (!look_at(run, name, false, &first))
        return false;
    if (strcmp(first.path, "/dev/null") == 0)
        return discard(run, storing);
    first.content = content_for(run, storing, first.kind);
    run->last_size = snapshot_size(first.content);
    if (!rc_may_act(run) || !try_store(run, storing, &first))
        return false;
    struct rc_builder names = {0};
    add_name(&names, name, &first);
    for (const struct rc_word *word = storing->names ? storing->names->next : NULL; word;
         word = word->next) {
        struct folder_use use = {.content = first.content};
        if (first.kind == KIND_MBOX || word->is_extra)
            rc_complain(run, "Skipped", word->text.text);
        else if (look_at(run, word->text, true, &use) && try_store(run, storing, &use))
            add_name(&names, word->text, &use);
    }
    rc_set(run, STR("LASTFOLDER"), rc_finish(&names, run->arena));
    return true;
}
