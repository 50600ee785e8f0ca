#include "modes/stored/filter.h"

#include "deliver/sandbox/sandbox.h"
#include "maildir/flags.h"
#include "modes/check.h"
#include "procmail/effects/rehearsal.h"

#include <errno.h>
#include <string.h>

bool filter_load(struct filter *filter, const struct request *request)
{
    *filter = (struct filter){.request = *request};
    basic_host_init(&filter->host, request->settings);
    filter->host.host.mail_is_stored = true;
    filter->host.host.note = note_on_stderr;
    filter->host.host.trace = request->traces ? stdout : NULL;
    filter->rules.library.collects_needs = sandbox_is_wanted(request->settings);
    rules_load(&filter->rules, &filter->host, &request->rules);
    return check_loaded(&filter->rules, &request->rules);
}

void filter_free(struct filter *filter)
{
    rules_free(&filter->rules);
}

static const char *reading_fault(struct stored_mail *mail)
{
    const int error = stored_mail_error(mail);
    if (!error)
        return mail->format_fault;
    return error == EBADMSG
               ? "it is a damaged gzip file"
               : arena_printf(&mail->arena, "it cannot be read: %s", strerror(error)).data;
}

struct filter_result filter_run(struct filter *filter, struct stored_mail *mail)
{
    if (reading_fault(mail))
        return (struct filter_result){.unknown = reading_fault(mail)};
    struct host *host = &filter->host.host;
    struct message message;
    const bool is_dated = mail->arrival || mail->mailbox->folder;
    host->stored_flags = flags_with_names(mail->flags, &mail->arena);
    host->age_seconds = is_dated ? mail->stored.envelope.now - mail->arrival : 0;
    message_copy(&message, &mail->stored.message);
    const struct plan plan =
        rehearse_rules(&filter->request, &filter->rules, &mail->stored.envelope, &message);
    message_close(&message);
    if (reading_fault(mail))
        return (struct filter_result){.unknown = reading_fault(mail)};
    if (plan.unrun_program)
        return (struct filter_result){
            .unknown =
                arena_printf(&mail->arena, "%s needs the program \"%s\", which was not run",
                             place_label(plan.unrun_place, &mail->arena).data, plan.unrun_program)
                    .data};
    return (struct filter_result){.plan = plan};
}

bool target_holds_mail(const struct target *target, const struct stored_mail *mail,
                       struct folder_table *folders)
{
    const struct stored_mailbox *mailbox = mail->mailbox;
    /* To keep a message is to leave it where its owner has put it, unless it is being imported. */
    if (target->action->destination.kind == TO_KEEP && (mailbox->folder || mailbox->is_inbox))
        return true;
    if (!mailbox->folder || target->is_mbox)
        return same_place(target, &(struct target){.folder = {mailbox->path, .exists = true}});
    const struct known_folder *folder = folder_table_get(folders, target->folder.path);
    return folder == mailbox->folder ||
           known_folder_has_subdir(
               folder, known_folder_subdir(mailbox->folder, message_file_in_folder(&mail->file)));
}

str place_label(struct place place, struct arena *arena)
{
    return place.script
               ? arena_printf(arena, "%s:%zu", place.script->path, place_position(place).line)
               : STR("no rule");
}
