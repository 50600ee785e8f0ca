#include "maildir/survey.h"

#include "maildir/filename.h"
#include "maildir/listing.h"
#include "system/io.h"

#include <unistd.h>

/* How many names folder_has_name_with reads: enough to get past mail not yet synchronised. */
enum { NAMES_LOOKED_AT = 1000 };

/* dovecot-keywords proves nothing, since sieve-deliver writes that file too. */
bool is_used_by_dovecot(const char *maildir)
{
    static const char *const signs[] = {
        "subscriptions",      "dovecot-uidlist",        "dovecot-uidvalidity",
        "dovecot.index",      "dovecot.index.log",      "dovecot.index.cache",
        "dovecot.list.index", "dovecot.list.index.log", "dovecot.mailbox.log"};
    char path[PATH_MAX];
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (PATH_OF(path, maildir, "/", signs[i]) && access(path, F_OK) == 0)
            return true;
    return false;
}

bool folder_has_name_with(const char *path, const char *field)
{
    struct listing listing = {.folder = path};
    bool is_found = false;
    const char *name;
    for (size_t i = 0; !is_found && i < NAMES_LOOKED_AT && (name = listing_next(&listing)); i++)
        is_found = str_has(message_base_name(str_from(name)), field);
    listing_close(&listing);
    return is_found;
}

bool folder_has_sync_state(const char *path)
{
    static const char *const signs[] = {"/.uidvalidity", "/.mbsyncstate", "/.isyncuidmap.db"};
    char sign[PATH_MAX];
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (PATH_OF(sign, path, signs[i]) && RETRY(access(sign, F_OK)) == 0)
            return true;
    return false;
}

bool folder_is_synchronised(const char *path)
{
    return folder_has_sync_state(path) || folder_has_name_with(path, ",U=");
}

const char *inbox_in(const char *directory, struct arena *arena)
{
    static const char *const names[] = {"INBOX", "Inbox", "inbox"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *path = arena_printf(arena, "%s/%s", directory, names[i]).data;
        if (is_maildir(path))
            return path;
    }
    return NULL;
}

static bool may_be_folder(const struct dirent *entry)
{
    return entry->d_type != DT_REG && !str_in(str_from(entry->d_name), ". .. cur new tmp");
}

static bool has_plain_folder(const char *directory)
{
    DIR *stream = opendir(directory);
    bool is_found = false;
    char path[PATH_MAX];
    for (const struct dirent *entry; stream && !is_found && (entry = readdir(stream));)
        is_found = may_be_folder(entry) && entry->d_name[0] != '.' &&
                   PATH_OF(path, directory, "/", entry->d_name) && is_maildir(path);
    if (stream)
        (void)closedir(stream);
    return is_found;
}

static void survey_entry(struct survey *survey, const char *path, struct arena *arena)
{
    const str name = str_after_last(str_from(path), '/');
    const bool is_folder = is_maildir(path);
    if (str_starts(name, ".")) {
        survey->dotted += is_folder;
        if (is_folder && !survey->has_synchronised_dotted)
            survey->has_synchronised_dotted = folder_is_synchronised(path);
        return;
    }
    const bool is_parent = has_plain_folder(path);
    survey->nested += is_parent;
    survey->plain += is_parent || (is_folder && !str_is(name, "INBOX"));
    survey->has_dot_inside_name |= is_folder && str_has(name, ".");
    if (is_folder && !survey->has_synchronised_plain)
        survey->has_synchronised_plain = folder_is_synchronised(path);
    if (is_parent && !is_folder && !survey->account && inbox_in(path, arena))
        survey->account = arena_copy(arena, str_from(path)).data;
}

struct survey survey_directory(const char *directory, const char *skipped, struct arena *arena)
{
    struct survey survey = {0};
    DIR *stream = opendir(directory);
    char path[PATH_MAX];
    for (const struct dirent *entry; stream && (entry = readdir(stream));)
        if (may_be_folder(entry) && PATH_OF(path, directory, "/", entry->d_name) &&
            !(skipped && same_path(path, skipped)))
            survey_entry(&survey, path, arena);
    if (stream)
        (void)closedir(stream);
    return survey;
}

static bool holds_mail(const char *folder)
{
    return folder_has_name_with(folder, "");
}

static const char *layout_contradiction(const struct settings *settings, struct survey survey,
                                        const char *named_inbox, struct arena *arena)
{
    const char *root = settings->maildir;
    if (settings->layout == LAYOUT_FS)
        return survey.dotted && !survey.plain && !named_inbox
                   ? "its folders have names that start with a dot; set layout = maildir++"
                   : NULL;
    if (survey.account && !survey.dotted && !is_maildir(root))
        return arena_printf(arena,
                            "it holds the folders of accounts; set maildir = %s and layout = fs",
                            survey.account)
            .data;
    return survey.plain && (!survey.dotted || (named_inbox && !survey.has_synchronised_dotted))
               ? "its folders are plain directories, without a leading dot; set layout = fs"
               : NULL;
}

struct contradictions store_contradictions(const struct settings *settings, struct arena *arena)
{
    const char *root = settings->maildir, *inbox = inbox_in(root, arena),
               *dotted_inbox = arena_printf(arena, "%s/.INBOX", root).data;
    const struct survey survey = survey_directory(root, settings->inbox, arena);
    const bool is_doubtful = holds_mail(root) && !survey.has_synchronised_plain;
    if (inbox && is_doubtful && !holds_mail(inbox))
        inbox = NULL;
    struct contradictions found = {layout_contradiction(settings, survey, inbox, arena), NULL,
                                   is_doubtful};
    if (!inbox && !is_maildir(root) && is_maildir(dotted_inbox))
        inbox = dotted_inbox;
    if (inbox && (settings->has_own_inbox && !same_path(settings->inbox, root)
                      ? access(settings->inbox, F_OK) != 0
                      : !folder_is_synchronised(root)))
        found.of_inbox =
            arena_printf(arena, "its inbox is a folder beside the others; set inbox = %s/", inbox)
                .data;
    return found;
}
