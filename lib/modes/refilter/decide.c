#include "modes/refilter/decide.h"

#include "deliver/notices.h"
#include "maildir/filename.h"
#include "maildir/flags.h"
#include "modes/refilter/copies.h"
#include "modes/refilter/imports.h"

#include <errno.h>

enum { SEARCH_ATTEMPTS = 16 };

/* A folder in which the rules want the message, other than the one that it is in. */
struct destination_folder {
    struct destination_folder *next;
    const struct target *target;
    struct known_folder *folder;
    str flags; /* all the flags that the copy there is to have */
};

/* The work on one message. */
struct deciding {
    struct planner *planner;
    struct stored_mail *mail;
    struct arena *arena;
    const struct digest *digest;
    str file; /* "cur/NAME" or "new/NAME", as it was when the flags were read */
    struct router router;
    struct destination_folder *destinations;
    bool stays; /* the file must remain in the source, so it can only be copied */
    const struct target *own_target; /* the target that is the message's own folder, or null */
    struct decision decision;
};

static struct target *trash_target(const struct router *router, const struct action *discard)
{
    str names = settings_special_use(router->settings, STR("\\Trash"));
    struct action *action = NEW(router->arena, struct action);
    *action = (struct action){.place = discard->place,
                              .destination = {.kind = TO_FOLDER, .creates = true}};
    for (struct folder folder; names.len;) {
        const str name = str_trim(str_cut(&names, '|'));
        const bool exists = !router_find_folder(router, name, &folder) && folder.exists;
        if (exists || !action->destination.name.data)
            action->destination.name = name;
        if (exists)
            break;
    }
    if (!action->destination.name.data)
        action->destination.name = STR("Trash");
    return target_for(router, action);
}

/*
 * Returns the plan's discard action if the plan does nothing else but reply or notify; else null.
 * Mail that was also to be stored, redirected, piped or rejected must not count as discarded.
 */
static const struct action *sole_discard(const struct plan *plan)
{
    const struct action *discard = NULL;
    for (const struct action *action = plan->actions; action; action = action->next) {
        if (action->kind == ACTION_DISCARD)
            discard = action;
        else if (action->kind != ACTION_VACATION && action->kind != ACTION_NOTIFY)
            return NULL;
    }
    return discard;
}

/*
 * Returns the flags that a file with the flags `stored` gets in the target. With --set-flags the
 * target's flags replace the stored ones, except letters without a name, which rules never see.
 */
static str flags_for(const struct deciding *self, const struct target *target, str stored)
{
    if (self->planner->report->options.sets_flags && target->flags.data)
        stored = flags_without(stored, flags_with_names(stored, self->arena), self->arena);
    return flags_joined(stored, target->flags, self->arena);
}

static void fail(struct deciding *self, const char *what, const char *folder, int error)
{
    self->stays = true;
    self->decision.is_complete = false;
    report_failure(self->planner->report, "cannot %s %s%s%s: %s", what,
                   stored_mail_place(self->mail), folder ? " in " : "", folder ? folder : "",
                   change_error_text(error));
}

/*
 * Adds a destination. If two targets are the same folder, the last one's flags win, as in a
 * delivery.
 */
static void add_destination(struct deciding *self, const struct target *target)
{
    struct known_folder *folder = folder_table_get(self->planner->folders, target->folder.path);
    struct destination_folder **link = &self->destinations;
    while (*link && !known_folders_overlap((*link)->folder, folder))
        link = &(*link)->next;
    if (!*link) {
        *link = NEW(self->arena, struct destination_folder);
        **link = (struct destination_folder){.target = target, .folder = folder};
    }
    (*link)->flags = flags_for(self, target, self->mail->flags);
    if (target->folder.lacks_subdirs && !folder->levels)
        folder->levels =
            arena_copy(&self->planner->folders->arena, str_from(target->folder.levels)).data;
}

/*
 * Turns the plan's targets into `destinations` and `own_target`, and decides whether the file
 * stays.
 */
static void classify_targets(struct deciding *self, const struct target *targets)
{
    struct refilter_report *report = self->planner->report;
    self->stays = !targets;
    for (const struct target *target = targets; target; target = target->next) {
        if (target->fallback_reason) {
            report_note(report, "%s: %s", stored_mail_place(self->mail), target->fallback_reason);
            self->decision.is_complete = false;
        } else if (target_holds_mail(target, self->mail, self->planner->folders)) {
            self->own_target = target;
        } else if (target->is_mbox) {
            report_note(report, "%s stays: refiltering does not write to the mbox %s",
                        stored_mail_place(self->mail), target->folder.path);
            self->decision.is_complete = false;
        } else {
            add_destination(self, target);
            continue;
        }
        self->stays = true;
    }
}

static struct change *add_change(struct deciding *self, enum change_kind kind, struct place place)
{
    struct stored_mail *mail = self->mail;
    struct change *change, **link = &self->decision.changes;
    if (mail->mailbox->folder) {
        change = change_for_file(kind, &mail->file, self->arena);
        change->file = self->file;
    } else {
        change = NEW(self->arena, struct change);
        *change = (struct change){.kind = kind,
                                  .state = STATE_PLANNED,
                                  .folder = path_absolute(self->arena, mail->mailbox->path),
                                  .file = str_from(mail->name)};
    }
    change->position = mail->position;
    change->flags = mail->flags;
    change->subject = stored_mail_field(mail, "Subject");
    if (self->planner->report->options.applies) {
        change->digest = self->digest ? digest_to_hex(*self->digest, self->arena) : STR("");
        change->from_name = str_from(self->planner->report->options.source);
        change->rule = place.script ? place_label(place, self->arena) : STR("");
        change->sender = mail->stored.envelope.sender;
        change->message_id = header_raw(&mail->stored.message.original_header, "Message-ID");
        change->size = mail->stored.message.original.len;
    }
    while (*link)
        link = &(*link)->next;
    return *link = change;
}

static struct change *add_change_to(struct deciding *self, enum change_kind kind,
                                    const struct destination_folder *to, str file)
{
    struct change *change = add_change(self, kind, to->target->action->place);
    change->to_folder = str_from(to->folder->path);
    change->to_file = file;
    change->to_name = target_name(to->target);
    change_set_flags(change, self->mail->flags, to->flags, self->arena);
    return change;
}

static bool may_store_in(struct deciding *self, const struct destination_folder *to, str flags)
{
    if (!guard_allows_target(self->planner->guard, to->target, to->folder)) {
        self->stays = true;
        self->decision.is_complete = false;
        return false;
    }
    const int error = known_folder_check_change(self->planner->folders, to->folder, flags);
    if (error)
        fail(self, "store", to->folder->path, error);
    return !error;
}

/* As in a delivery, the keywords that a folder has no room for are left out. */
static void plan_import(struct deciding *self, const struct destination_folder *to)
{
    bool is_there;
    const int error = import_match(to->folder, *self->digest, &is_there);
    if (error)
        fail(self, "store", to->folder->path, error);
    if (error || is_there || !may_store_in(self, to, STR("")))
        return;
    const str name = unused_name(import_name(self->mail, *self->digest), &to->folder->index, NULL,
                                 0, self->arena);
    add_change_to(self, CHANGE_IMPORT, to, arena_printf(self->arena, "new/%s", name.data));
}

/*
 * Plans the imports of a message in an mbox. A message that would stay is imported into the inbox,
 * so that none is left out, unless the mbox is itself the inbox.
 */
static void plan_imports(struct deciding *self)
{
    if (self->stays && !self->mail->mailbox->is_inbox) {
        struct action *keep = NEW(self->arena, struct action);
        keep->destination.flags = self->own_target ? self->own_target->flags : STR_NONE;
        const struct target *inbox = inbox_target(&self->router, keep);
        const struct known_folder *folder =
            folder_table_get(self->planner->folders, inbox->folder.path);
        const struct destination_folder *to = self->destinations;
        while (to && !known_folders_overlap(to->folder, folder))
            to = to->next;
        if (!to)
            add_destination(self, inbox);
    }
    for (const struct destination_folder *to = self->destinations; to; to = to->next)
        plan_import(self, to);
}

/* Whether the file's name can take a letter for each of the flags. */
static bool name_has_room(str file, str flags)
{
    size_t len = message_base_name(name_of_file(file)).len + (flags.len ? sizeof ":2," - 1 : 0);
    while (str_cut_word(&flags).len)
        len++;
    return len <= NAME_MAX;
}

/* Plans a move or a copy. The new name has no UID, so that a synchroniser sees a new message. */
static void plan_transfer(struct deciding *self, const struct destination_folder *to, bool moves)
{
    if (!may_store_in(self, to, to->flags))
        return;
    const struct stored_mail *mail = self->mail;
    const str file = self->file, name = name_of_file(file);
    const str unique_name =
        unused_name(message_unique_name(name), &to->folder->index, &mail->mailbox->folder->index,
                    (size_t)mail->position, self->arena);
    const str to_file =
        arena_printf(self->arena, "%.4s%.*s%s%s", file.data, STR_ARG(unique_name),
                     message_portable_fields(name, self->arena).data, message_info(name).data);
    if (name_has_room(to_file, to->flags))
        add_change_to(self, moves ? CHANGE_MOVE : CHANGE_COPY, to, to_file);
    else
        fail(self, "store", to->folder->path, ENAMETOOLONG);
}

/*
 * Plans to remove the file in favour of an existing copy. The copy gets the flags that the file was
 * to have, except a \Deleted that the file had already.
 */
static void plan_merge(struct deciding *self, const struct destination_folder *to,
                       const struct message_file *copy)
{
    str before;
    const int error =
        flags_of_name(to->folder->keyword_folder, message_file_name(copy), &before, self->arena);
    if (error) {
        fail(self, "store", to->folder->path, error);
        return;
    }
    str after = flags_joined(flags_for(self, to->target, before), to->flags, self->arena);
    if (flags_include(self->mail->flags, STR("\\Deleted")) &&
        !flags_include(before, STR("\\Deleted")))
        after = flags_without(after, STR("\\Deleted"), self->arena);
    if (!may_store_in(self, to, after))
        return;
    struct change *change = add_change_to(self, CHANGE_MERGE, to,
                                          arena_copy(self->arena, message_file_in_folder(copy)));
    change->to_inode = copy->status.st_ino;
    change_set_flags(change, before, after, self->arena);
}

static bool is_not_deleted(const struct message_file *copy, const void *context)
{
    (void)context;
    return !has_deleted_flag(copy);
}

/* A message that leaves must not come to depend on a copy that is about to be deleted. */
static int find_existing_copy(struct deciding *self, const struct destination_folder *to,
                              struct index_entry **entry, struct message_file *copy)
{
    struct stored_mail *mail = self->mail;
    const bool takes_any = self->stays || flags_include(to->flags, STR("\\Deleted"));
    const struct copy_search search = {to->folder, &mail->file, takes_any ? NULL : is_not_deleted,
                                       .trusts_links = true};
    int error = EAGAIN;
    for (int attempt = 0; error == EAGAIN && attempt < SEARCH_ATTEMPTS; attempt++)
        if (!attempt || (error = stored_mail_follow(mail)) == 0)
            error = find_copy(&search, message_unique_name(str_from(mail->name)), entry, copy);
    return error == EAGAIN ? EBUSY : error;
}

/*
 * Plans what one destination needs: a copy, a move, a merge, or nothing. Only the last destination
 * may get the file itself, and only if no earlier one has failed.
 */
static void plan_destination(struct deciding *self, const struct destination_folder *to)
{
    struct index_entry *entry;
    struct message_file copy = {0};
    bool is_independent = true;
    int error = find_existing_copy(self, to, &entry, &copy);
    if (!error && entry && !self->stays) {
        error = check_independence(&copy, &self->mail->file, &is_independent);
        is_independent &= !S_ISLNK(copy.status.st_mode); /* this run may move the link's target */
    }
    if (error) {
        fail(self, "look for", to->folder->path, error);
        return;
    }
    if (!is_independent) {
        report_note(self->planner->report, "%s stays, since its copy %s is only a link",
                    self->mail->file.path, copy.path);
        self->stays = true;
    }
    const bool moves = !self->stays && !to->next;
    if (!entry) {
        plan_transfer(self, to, moves);
        return;
    }
    entry->is_matched = true;
    if (moves)
        plan_merge(self, to, &copy);
}

static bool may_change_source(struct deciding *self, const char *what, str flags)
{
    const int error =
        known_folder_check_change(self->planner->folders, self->mail->mailbox->folder, flags);
    if (error)
        fail(self, what, NULL, error);
    return !error;
}

static void plan_new_flags(struct deciding *self)
{
    const struct stored_mail *mail = self->mail;
    const str flags = flags_for(self, self->own_target, mail->flags);
    if (flags_equal(flags, mail->flags) || !may_change_source(self, "set the flags of", flags))
        return;
    if (!name_has_room(self->file, flags)) {
        fail(self, "set the flags of", NULL, ENAMETOOLONG);
        return;
    }
    struct change *change = add_change(self, CHANGE_FLAGS, self->own_target->action->place);
    change->to_folder = change->folder;
    change->to_file = change->file;
    change_set_flags(change, mail->flags, flags, self->arena);
}

static bool may_leave(struct deciding *self)
{
    const struct destination_folder *to = self->destinations;
    while (to && !guard_keeps_in_tree(self->planner->guard, to->folder))
        to = to->next;
    if (!to) {
        guard_refuse_to_leave(self->planner->guard, self->destinations->folder);
        self->decision.is_complete = false;
    }
    return to && may_change_source(self, "move", STR(""));
}

/*
 * Whether the rules copy the message and flag the original as deleted, which is how IMAP moves it.
 */
static bool leaves_by_flag(const struct deciding *self)
{
    const str deleted = STR("\\Deleted");
    return self->destinations && self->own_target && self->planner->report->options.sets_flags &&
           flags_include(self->own_target->flags, deleted) &&
           !flags_include(self->mail->flags, deleted);
}

static void plan_in_maildir(struct deciding *self)
{
    if ((!self->stays || leaves_by_flag(self)) && !may_leave(self))
        return;
    for (const struct destination_folder *to = self->destinations; to; to = to->next)
        plan_destination(self, to);
    if (self->own_target && self->decision.is_complete && self->planner->report->options.sets_flags)
        plan_new_flags(self);
}

/*
 * Plans a discard: a move to Trash or, with --expunge, a deletion. Returns true if nothing more is
 * to be planned for the message.
 */
static bool plan_discard(struct deciding *self, const struct action *discard)
{
    struct refilter_report *report = self->planner->report;
    if (!report->options.expunges) {
        classify_targets(self, trash_target(&self->router, discard));
        report->left_in_trash += self->own_target != NULL;
        return false;
    }
    if (!self->mail->mailbox->folder)
        report->left_in_mbox++;
    else if (may_change_source(self, "expunge", STR("")))
        add_change(self, CHANGE_DELETE, discard->place);
    return true;
}

struct decision decide(struct planner *planner, struct stored_mail *mail,
                       const struct digest *digest)
{
    const struct request *request = &planner->filter->request;
    struct deciding self = {planner,
                            mail,
                            &mail->arena,
                            digest,
                            mail->mailbox->folder
                                ? arena_copy(&mail->arena, message_file_in_folder(&mail->file))
                                : STR_NONE,
                            {request->settings, &mail->arena, planner->inbox, request->keep_folder,
                             &planner->folders->names},
                            .stays = true};
    const struct filter_result result = filter_run(planner->filter, mail);
    const struct action *discard = sole_discard(&result.plan);
    self.decision.is_complete = !result.unknown && !result.plan.error;
    if (result.unknown)
        report_unknown(planner->report, mail, result.unknown);
    else if (result.plan.error)
        report_failure(planner->report, "%s: %s", stored_mail_place(mail),
                       error_headline(&result.plan, self.arena).data);
    else if (!discard)
        classify_targets(&self, plan_targets(&self.router, &result.plan));
    else if (plan_discard(&self, discard))
        return self.decision;
    if (mail->mailbox->folder)
        plan_in_maildir(&self);
    else if (!stored_mail_error(mail))
        plan_imports(&self);
    return self.decision;
}
