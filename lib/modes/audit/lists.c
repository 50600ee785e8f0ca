#include "modes/audit/lists.h"

#include "deliver/spool.h"
#include "modes/json.h"
#include "modes/output.h"
#include "system/log.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Starts an entry with what tells the user which message it is. */
static void describe(struct buf *entry, const struct message_list *list, struct stored_mail *mail,
                     const char *type)
{
    const str folder = folder_label(list->request->settings, mail->mailbox->path, &mail->arena),
              from = stored_mail_field(mail, "From"), subject = stored_mail_field(mail, "Subject");
    if (list->request->prints_json) {
        json_text(entry, "type", str_from(type));
        json_text(entry, "folder", folder);
        json_text(entry, "message", str_from(mail->name));
        json_text(entry, "from", from);
        json_text(entry, "subject", subject);
        return;
    }
    buf_add_text(entry, "  ");
    buf_add_excerpt(entry, subject, SHOWN_FIELD_BYTES);
    buf_add_text(entry, " from ");
    buf_add_excerpt(entry, from, SHOWN_FIELD_BYTES);
    buf_add_text(entry, " in ");
    buf_add_escaped(entry, folder);
}

static void add_entry(struct message_list *list, struct buf *entry)
{
    if (!list->count++) {
        const int fd = open_anonymous_file();
        if (fd < 0 || !(list->file = fdopen(fd, "w"))) {
            list->error = errno;
            close_quietly(fd);
        }
    }
    if (list->file && list->request->prints_json)
        json_print(entry, list->file);
    else if (list->file)
        (void)fprintf(list->file, "%s\n", buf_cstr(entry)); /* list_print checks the stream */
    buf_free(entry);
}

static void add_verdict(struct buf *entry, const char *label, struct verdict verdict,
                        struct arena *arena)
{
    buf_printf(entry, "\n    %s ", label);
    buf_add_escaped(entry, verdict_text(verdict, arena));
    buf_add_text(entry, "  # ");
    buf_add_escaped(entry, verdict_lines(verdict, arena));
}

void list_verdicts(struct message_list *list, struct stored_mail *mail, const struct verdict *old,
                   struct verdict new)
{
    struct arena *arena = &mail->arena;
    struct buf entry = {0};
    describe(&entry, list, mail, old ? "difference" : "misplaced");
    if (list->request->prints_json) {
        json_text(&entry, "old", old ? verdict_text(*old, arena) : STR_NONE);
        json_text(&entry, "old_rules", old ? verdict_lines(*old, arena) : STR_NONE);
        json_text(&entry, "new", verdict_text(new, arena));
        json_text(&entry, "new_rules", verdict_lines(new, arena));
    } else {
        if (old)
            add_verdict(&entry, "old:", *old, arena);
        add_verdict(&entry, old ? "new:" : "belongs in", new, arena);
    }
    add_entry(list, &entry);
}

void list_unknown(struct message_list *list, struct stored_mail *mail, const char *cause)
{
    struct buf entry = {0};
    describe(&entry, list, mail, "unknown");
    if (list->request->prints_json) {
        json_text(&entry, "cause", str_from(cause));
    } else {
        buf_add_text(&entry, "\n    ");
        buf_add_escaped(&entry, arena_printf(&mail->arena, "%s: %s", mail->name, cause));
    }
    add_entry(list, &entry);
}

static int copy_to_stdout(FILE *file)
{
    struct fd_sink output;
    if (fflush(file) != 0 || fflush(stdout) != 0 || lseek(fileno(file), 0, SEEK_SET) != 0)
        return errno;
    const int error = pump_input(fileno(file), fd_sink_init(&output, STDOUT_FILENO));
    return error ? error : ferror(file) ? EIO : output.error;
}

bool list_print(struct message_list *list, const char *title)
{
    if (list->count && title && !list->request->prints_json)
        printf("\n%s (%zu):\n", title, list->count);
    const int error = list->file ? copy_to_stdout(list->file) : list->error;
    if (error)
        log_problem(false, "cannot write the output: %s", strerror(error));
    return !error;
}

void list_free(struct message_list *list)
{
    if (list->file)
        (void)fclose(list->file); /* the contents are not needed any more */
}
