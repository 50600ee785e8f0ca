#include "procmail/run/logfile.h"

#include "procmail/run/variables.h"

#include <inttypes.h>

enum { SUBJECT_BYTES = 78, FOLDER_BYTES = 61, SIZE_COLUMN = 72, TAB_WIDTH = 8 };

static void log_bytes(const struct rc_run *run, str text)
{
    if (rc_effects(run)->log && text.len)
        rc_effects(run)->log(run, text);
}

static bool write_log(struct sink *sink, str block)
{
    log_bytes(((struct rc_log_sink *)sink)->run, block);
    return true;
}

struct sink *rc_log_sink_init(struct rc_log_sink *self, const struct rc_run *run)
{
    *self = (struct rc_log_sink){{write_log, NULL}, run};
    return &self->sink;
}

static void add_sanitized(struct buf *out, str text)
{
    for (size_t i = 0; i < text.len; i++)
        buf_add_char(out, (char)(is_control(text.data[i]) ? ' ' : text.data[i]));
}

void rc_log_text(const struct rc_run *run, struct rc_text text)
{
    struct buf out = {0};
    for (size_t i = 0; i < text.text.len; i++) {
        const char c = text.text.data[i];
        buf_add_char(
            &out,
            (char)(rc_is_tainted(text, i) && is_control(c) && !is_one_of(c, "\t\n") ? ' ' : c));
    }
    log_bytes(run, buf_str(&out));
    buf_free(&out);
}

static void describe(struct buf *line, const char *what, str object)
{
    buf_add_text(line, what);
    if (object.data) {
        buf_add_text(line, " \"");
        add_sanitized(line, object);
        buf_add_char(line, '"');
    }
}

void rc_log_line(const struct rc_run *run, const char *what, str object)
{
    struct buf line = {0};
    buf_add_text(&line, "procmail: ");
    describe(&line, what, object);
    buf_add_char(&line, '\n');
    log_bytes(run, buf_str(&line));
    buf_free(&line);
}

void rc_warn(const struct rc_run *run, const char *logged, const char *noted, str object)
{
    struct host *host = run->session->host;
    struct buf line = {0};
    rc_log_line(run, logged, object);
    if (!host->note || (run->is_hypothetical && run->mail.message))
        return;
    describe(&line, noted, object);
    host->note(host, rc_place(run), buf_str(&line));
    buf_free(&line);
}

void rc_complain(const struct rc_run *run, const char *what, str object)
{
    rc_warn(run, what, what, object);
}

bool rc_has_overflowed(struct rc_run *run)
{
    if (!run->scope.has_overflowed)
        return false;
    run->scope.has_overflowed = false;
    rc_warn(run, "Exceeded LINEBUF", "this line is skipped, since it expands to more than 1 MiB",
            STR_NONE);
    rc_set(run, STR("PROCMAIL_OVERFLOW"), rc_plain(STR("yes")));
    return true;
}

void rc_log_verbose(const struct rc_run *run, const char *what, str object)
{
    if (run->is_verbose)
        rc_log_line(run, what, object);
}

static str subject_line(const struct rc_mail *mail)
{
    message_load(mail->message);
    for (str rest = message_header_bytes(mail->message); rest.len;) {
        const str line = str_chomp(str_cut_line(&rest));
        if (str_starts_nocase(line, "Subject:"))
            return line;
    }
    return STR_NONE;
}

void rc_log_abstract(const struct rc_run *run)
{
    if (!rc_effects(run)->log || (!run->log_path && !run->is_verbose) ||
        !rc_is_true(run, "LOGABSTRACT", true))
        return;
    const str subject = subject_line(&run->mail),
              folder = str_head(rc_value(run, "LASTFOLDER"), FOLDER_BYTES),
              label = STR("  Folder: ");
    struct buf out = {0};
    add_sanitized(&out, str_chomp(run->mail.from_line));
    buf_add_text(&out, out.len ? "\n" : "");
    if (subject.data) {
        buf_add_char(&out, ' ');
        add_sanitized(&out, str_head(subject, SUBJECT_BYTES));
        buf_add_char(&out, '\n');
    }
    buf_add(&out, label);
    add_sanitized(&out, folder);
    for (size_t column = (label.len + folder.len) / TAB_WIDTH * TAB_WIDTH; column < SIZE_COLUMN;
         column += TAB_WIDTH)
        buf_add_char(&out, '\t');
    buf_printf(&out, "%7" PRIu64 "\n", run->last_size);
    log_bytes(run, buf_str(&out));
    buf_free(&out);
}

void rc_refuse(struct rc_run *run, const char *reason, str subject)
{
    const struct rc_answer is_reached = {!run->is_hypothetical, rc_current_uncertainty(run).cause};
    run->session->has_refused = rc_or(run->session->has_refused, is_reached);
    rc_complain(run, arena_printf(rc_scratch(run), "Refused, since %s:", reason).data, subject);
}
