#include "modes/audit/mailboxes.h"

#include "maildir/listing.h"
#include "system/log.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DEEPEST_FOLDER = 32 };

static void add(struct mailbox_list *list, struct stored_mailbox mailbox)
{
    list->items = xgrow(list->items, list->count, sizeof mailbox);
    list->items[list->count++] = mailbox;
}

/*
 * Adds the folders at and below `path`, down to `depth` levels. A folder that is a symbolic link
 * goes into `links` instead, and is not searched for subfolders.
 */
static void add_tree(struct mailbox_list *list, struct mailbox_list *links, const char *path,
                     unsigned depth, struct folder_table *folders)
{
    struct dirent **entries = NULL;
    if (is_maildir(path))
        add(list, mailbox_at(path, folders));
    const int count = depth ? scandir(path, &entries, NULL, alphasort) : 0;
    if (count < 0 && errno != ENOENT && errno != ENOTDIR) {
        list->has_failed = true;
        log_problem(false, "cannot read %s: %s", path, strerror(errno));
    }
    for (int i = 0; i < count; i++) {
        const bool is_link = entries[i]->d_type == DT_LNK;
        if (!str_in(str_from(entries[i]->d_name), ". .. cur new tmp") &&
            entries[i]->d_type != DT_REG)
            add_tree(is_link ? links : list, links,
                     arena_printf(&folders->arena, "%s/%s", path, entries[i]->d_name).data,
                     is_link ? 0 : depth - 1, folders);
        free(entries[i]);
    }
    free((void *)entries);
}

struct mailbox_list list_mailboxes(char *const *names, size_t count,
                                   const struct settings *settings, const char *inbox,
                                   struct folder_table *folders)
{
    struct mailbox_list list = {0}, links = {0};
    struct stored_mailbox mailbox;
    for (size_t i = 0; i < (count ? count : access(inbox, F_OK) == 0); i++) {
        if (mailbox_find(&mailbox, count ? names[i] : "INBOX", settings, inbox, folders))
            add(&list, mailbox);
        else
            list.has_failed = true;
    }
    if (!count)
        add_tree(&list, &links, settings->maildir, DEEPEST_FOLDER, folders);
    /* Links come last, so that mail is reported under its folder's own name. */
    for (size_t i = 0; i < links.count; i++)
        add(&list, links.items[i]);
    free(links.items);
    return list;
}

bool was_listed_before(const struct mailbox_list *list, size_t number, str file)
{
    const struct stored_mailbox *mailbox = &list->items[number];
    for (const struct stored_mailbox *earlier = list->items; earlier < mailbox; earlier++)
        if (mailbox->folder ? earlier->folder &&
                                  known_folder_has_subdir(
                                      earlier->folder, known_folder_subdir(mailbox->folder, file))
                            : same_path(earlier->path, mailbox->path))
            return true;
    return false;
}
