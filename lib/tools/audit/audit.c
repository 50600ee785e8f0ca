#include "tools/audit/audit.h"

#include "base/log.h"
#include "base/textfile.h"
#include "deliver/spool.h"
#include "procmail/invocation.h"
#include "procmail/rc.h"
#include "tools/audit/tally.h"
#include "tools/json.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { SHOWN_BYTES = 60 };

struct auditing {
    struct judge judge, old;
    struct walk walk;
    struct tally tally;
    struct verdict verdict; /* of the current message */
    FILE *list;             /* of messages */
    size_t listed, errors;
};

static struct auditing *of_walk(struct walk *walk)
{
    return (struct auditing *)(void *)((char *)walk - offsetof(struct auditing, walk));
}

static void reached(struct host *host, struct place place)
{
    struct auditing *job = (struct auditing *)host;
    if (host->explores)
        tally_shadow(&job->tally, place, job->verdict);
    else
        tally_reach(&job->tally, place, job->walk.seen);
}

static void add_verdict(struct buf *line, const char *label, struct verdict verdict,
                        struct arena *arena)
{
    buf_printf(line, "\n    %s ", label);
    buf_add_escaped(line, verdict_text(verdict, arena));
    buf_add_text(line, "  # ");
    buf_add_escaped(line, verdict_lines(verdict, arena));
}

/* `old` may be null. */
static void list_message(struct auditing *job, const struct visit *visit, const struct verdict *old)
{
    const struct header *header = &visit->stored.message.original_header;
    const str folder = folder_label(job->walk.request->settings, visit->folder, visit->arena);
    struct buf line = {0};
    job->listed++;
    if (job->walk.request->prints_json) {
        json_text(&line, "type", old ? STR("difference") : STR("misplaced"));
        json_text(&line, "folder", folder);
        json_text(&line, "message", str_from(visit->name));
        json_text(&line, "from", header_text(header, "From"));
        json_text(&line, "subject", header_text(header, "Subject"));
        json_text(&line, "old", old ? verdict_text(*old, visit->arena) : STR_NONE);
        json_text(&line, "old_rules", old ? verdict_lines(*old, visit->arena) : STR_NONE);
        json_text(&line, "new", verdict_text(job->verdict, visit->arena));
        json_text(&line, "new_rules", verdict_lines(job->verdict, visit->arena));
        json_print(&line, job->list);
        return;
    }
    buf_add_text(&line, "  ");
    buf_add_excerpt(&line, header_text(header, "Subject"), SHOWN_BYTES);
    buf_add_text(&line, " from ");
    buf_add_excerpt(&line, header_text(header, "From"), SHOWN_BYTES);
    buf_add_text(&line, " in ");
    buf_add_escaped(&line, folder);
    if (old)
        add_verdict(&line, "old:", *old, visit->arena);
    add_verdict(&line, old ? "new:" : "belongs in", job->verdict, visit->arena);
    (void)fprintf(job->list, "%s\n", buf_cstr(&line)); /* checked at the end */
    buf_free(&line);
}

static void audit_message(struct walk *walk, struct visit *visit)
{
    struct auditing *job = of_walk(walk);
    struct host *host = &job->judge.host.host;
    job->verdict = judge_message(&job->judge, visit);
    job->errors += job->verdict.has_error;
    tally_outcomes(&job->tally, job->verdict, walk->seen);
    if (!job->verdict.is_at_home)
        list_message(job, visit, NULL);
    /* Where no rule has decided, none can have been in another's way. */
    const struct outcome *first = job->verdict.outcomes;
    host->explores = job->tally.idle && (first->place.script || first->next);
    if (host->explores)
        judge_message(&job->judge, visit);
    host->explores = false;
}

static void compare_message(struct walk *walk, struct visit *visit)
{
    struct auditing *job = of_walk(walk);
    const struct verdict old = judge_message(&job->old, visit);
    job->verdict = judge_message(&job->judge, visit);
    if (!str_equal(verdict_text(old, visit->arena), verdict_text(job->verdict, visit->arena)))
        list_message(job, visit, &old);
}

/* No Sieve script starts with a recipe or an assignment. */
static bool is_rc_file(const char *path)
{
    struct buf file = {0};
    bool is_missing;
    str rest =
            textfile_read_rules(path, false, &file, &is_missing) ? STR("") : textfile_decode(&file),
        line = STR("");
    while (rest.len && (!line.len || str_starts(line, "#")))
        line = str_trim(str_cut_line(&rest));
    const bool is_rc =
        str_starts(line, ":") || str_starts(str_trim(str_skip(line, name_length(line))), "=");
    buf_free(&file);
    return is_rc;
}

static bool compare(struct auditing *job, char *const *folders, size_t count, const char *against)
{
    const str path = str_from(against);
    struct rc_invocation invocation = {.files = {&path, 1}};
    struct request request = *job->walk.request;
    const bool is_rc = is_rc_file(against);
    request.rules.rc = is_rc ? &invocation : NULL;
    request.rules.script = is_rc ? NULL : against;
    const bool is_sound = judge_init(&job->old, &request);
    job->list = stdout;
    job->walk.visit = compare_message;
    if (is_sound)
        walk_folders(&job->walk, folders, count);
    if (is_sound && !request.prints_json)
        printf("%zu of %zu messages would fare differently.\n", job->listed, job->walk.seen);
    rules_free(&job->old.rules);
    arena_free(&invocation.arena);
    return is_sound && !job->listed;
}

/* The list comes last but is made first, so it waits in a nameless file. */
static bool report(struct auditing *job, char *const *folders, size_t count)
{
    const bool as_json = job->walk.request->prints_json;
    const int fd = open_nameless();
    if (fd < 0 || !(job->list = fdopen(fd, "w"))) {
        log_problem(false, "cannot start: %s", strerror(errno));
        return false;
    }
    tally_init(&job->tally, &job->judge);
    job->judge.host.host.reached = reached;
    job->walk.visit = audit_message;
    walk_folders(&job->walk, folders, count);
    if (!as_json)
        printf("%zu message%s.\n", job->walk.seen, job->walk.seen == 1 ? "" : "s");
    tally_print(&job->tally, as_json);
    if (job->listed && !as_json)
        printf("\nMessages that lie in another folder than the rules would choose (%zu):\n",
               job->listed);
    struct fd_sink output;
    const bool is_printed = fflush(job->list) == 0 && !ferror(job->list) && fflush(stdout) == 0 &&
                            lseek(fd, 0, SEEK_SET) == 0 &&
                            !pump_input(fd, fd_sink_init(&output, STDOUT_FILENO)) && !output.error;
    if (!is_printed)
        log_problem(false, "cannot write the output");
    (void)fclose(job->list);
    tally_free(&job->tally);
    return is_printed && !job->errors;
}

bool audit(const struct request *request, char *const *folders, size_t count, const char *against)
{
    struct auditing job = {.walk.request = request};
    const bool is_sound = judge_init(&job.judge, request);
    job.walk.inbox = job.judge.rules.inbox;
    const bool succeeded = is_sound && (against ? compare(&job, folders, count, against)
                                                : report(&job, folders, count));
    rules_free(&job.judge.rules);
    return succeeded && !job.walk.failed;
}
