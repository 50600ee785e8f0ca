#include "modes/refilter/report.h"

#include "maildir/flags.h"
#include "modes/json.h"
#include "modes/output.h"
#include "system/log.h"

#include <string.h>

void count_change(struct change_counts *counts, enum change_kind kind)
{
    counts->moved += kind == CHANGE_MOVE || kind == CHANGE_MERGE;
    counts->copied += kind == CHANGE_COPY || kind == CHANGE_IMPORT;
    counts->reflagged += kind == CHANGE_FLAGS;
    counts->expunged += kind == CHANGE_DELETE;
}

static void print_about_message(struct refilter_report *report, struct buf *line, str subject,
                                str name)
{
    buf_add_text(line, ": ");
    if (subject.data) {
        buf_add_excerpt(line, subject, SHOWN_FIELD_BYTES);
        buf_add_char(line, ' ');
    }
    buf_add_char(line, '(');
    buf_add_escaped(line, name);
    buf_add_char(line, ')');
    progress_clear(&report->progress);
    print_line(line);
}

static void name_tree(struct refilter_report *report)
{
    if (report->has_named_tree)
        return;
    report->has_named_tree = true;
    progress_clear(&report->progress);
    print_text("The folders below are those in %s, and %s is not part of that tree.",
               report->other_tree, report->options.source);
}

void report_change(struct refilter_report *report, const struct change *change)
{
    struct arena arena = {0};
    struct buf line = {0};
    const str name = change->kind == CHANGE_IMPORT ? change->file : name_of_file(change->file);
    const str object =
        change->kind == CHANGE_FLAGS
            ? flags_with_names(change_flags_after(change, change->flags, &arena), &arena)
        : change->kind == CHANGE_DELETE ? STR_NONE
                                        : change->to_name;
    const bool changes_tree = report->other_tree && change->kind != CHANGE_FLAGS && object.data &&
                              !str_starts(object, "/");
    count_change(&report->changes, change->kind);
    if (report->as_json) {
        json_text(&line, "action", str_from(change_verb(change->kind)));
        json_text(&line, "to", object);
        json_text(&line, "tree", str_from(changes_tree ? report->other_tree : NULL));
        json_text(&line, "subject", change->subject);
        json_text(&line, "message", name);
        json_flag(&line, "applied", report->options.applies);
        if (change->kind == CHANGE_DELETE)
            json_text(&line, "note", STR("this cannot be undone"));
        json_print(&line, stdout);
    } else {
        if (changes_tree)
            name_tree(report);
        buf_add_text(&line, report->options.applies ? "" : "would ");
        buf_add_text(&line, change_verb(change->kind));
        if (object.data) {
            buf_add_text(&line, " to ");
            buf_add_excerpt(&line, object, PATH_MAX);
        }
        print_about_message(report, &line, change->subject.data ? change->subject : STR(""), name);
    }
    arena_free(&arena);
}

static void report_outcome(struct refilter_report *report, const char *outcome, const char *cause,
                           str subject, str name)
{
    struct buf line = {0};
    if (report->as_json) {
        json_text(&line, "outcome", str_from(outcome));
        json_text(&line, "cause", str_from(cause));
        json_text(&line, "subject", subject);
        json_text(&line, "message", name);
        json_print(&line, stdout);
        return;
    }
    buf_printf(&line, "%s, since ", outcome);
    buf_add_escaped(&line, str_from(cause));
    print_about_message(report, &line, subject, name);
}

void report_unknown(struct refilter_report *report, struct stored_mail *mail, const char *cause)
{
    const int error = stored_mail_error(mail);
    report->unknown++;
    report_outcome(report, "unknown", cause, stored_mail_field(mail, "Subject"),
                   str_from(mail->name));
    if (error)
        report_failure(report, "cannot read %s: %s", stored_mail_place(mail), strerror(error));
}

void report_gone(struct refilter_report *report, str name)
{
    report->gone++;
    report_outcome(report, "gone", "another program has moved or deleted it", STR_NONE, name);
}

void report_note(struct refilter_report *report, const char *format, ...)
{
    struct arena arena = {0};
    va_list args;
    va_start(args, format);
    progress_clear(&report->progress);
    log_remark("%s", arena_vprintf(&arena, format, args).data);
    va_end(args);
    arena_free(&arena);
}

void report_failure(struct refilter_report *report, const char *format, ...)
{
    struct arena arena = {0};
    va_list args;
    va_start(args, format);
    report->failed++;
    progress_clear(&report->progress);
    log_problem(false, "%s", arena_vprintf(&arena, format, args).data);
    va_end(args);
    arena_free(&arena);
}

static void print_counts_as_json(const struct refilter_report *report)
{
    struct buf object = {0};
    json_number(&object, "messages", report->seen);
    json_number(&object, "moved", report->changes.moved);
    json_number(&object, "copied", report->changes.copied);
    json_number(&object, "reflagged", report->changes.reflagged);
    json_number(&object, "failed", report->failed);
    if (report->options.expunges)
        json_number(&object, "expunged", report->changes.expunged);
    if (report->options.takes_only_new)
        json_number(&object, "old", report->old);
    if (report->unknown)
        json_number(&object, "unknown", report->unknown);
    if (report->gone)
        json_number(&object, "gone", report->gone);
    json_print(&object, stdout);
}

static void print_counts(const struct refilter_report *report)
{
    const struct change_counts *changes = &report->changes;
    const bool applies = report->options.applies;
    const char *would = applies ? "" : "would be ";
    printf("%zu message%s: %zu %smoved, %zu %scopied, ", report->seen, plural(report->seen),
           changes->moved, would, changes->copied, would);
    if (report->options.sets_flags)
        printf("%zu %sreflagged, ", changes->reflagged, would);
    if (report->options.expunges)
        printf("%zu %sexpunged, ", changes->expunged, would);
    printf("%zu failed", report->failed);
    if (report->unknown)
        printf(", %zu unknown", report->unknown);
    if (report->gone)
        printf(", %zu gone", report->gone);
    if (report->old)
        printf("; %zu more %s not new", report->old, report->old == 1 ? "is" : "are");
    printf(".%s%s\n", changes->expunged ? " Expunging cannot be undone." : "",
           !applies && changes->moved + changes->copied + changes->reflagged + changes->expunged
               ? " Add --apply to do it."
               : "");
}

void report_counts(struct refilter_report *report)
{
    progress_clear(&report->progress);
    if (report->left_in_trash)
        report_note(report,
                    "discarding does nothing for %zu message%s, since it would move them to Trash, "
                    "where they are; add --expunge to delete them",
                    report->left_in_trash, plural(report->left_in_trash));
    if (report->left_in_mbox)
        report_note(
            report,
            "%zu discarded message%s not copied; none is deleted, since an mbox is only read",
            report->left_in_mbox, report->left_in_mbox == 1 ? " is" : "s are");
    (report->as_json ? print_counts_as_json : print_counts)(report);
}
