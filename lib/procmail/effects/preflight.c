#include "procmail/effects/preflight.h"

#include "procmail/run/commands.h"
#include "procmail/run/interpreter.h"
#include "procmail/run/logfile.h"
#include "procmail/run/places.h"
#include "procmail/run/session.h"
#include "system/paths.h"

#include <string.h>

struct preflight_session {
    struct rc_session session;
    struct needs *needs;
    bool is_check, needs_everything;
    bool has_maildir; /* the Maildir of the settings is among the needs */
    str directory;    /* the current MAILDIR if it is among the needs, else STR_NONE */
    unsigned folders; /* how many folders in that directory have been named */
};

static struct preflight_session *session_of(const struct rc_run *run)
{
    return (struct preflight_session *)run->session;
}

/* Declares that the rc files may need anything. That ends the run, unless it is a check. */
static void give_up(const struct rc_run *run, const char *why)
{
    struct preflight_session *self = session_of(run);
    if (!self->needs_everything)
        need_everything(self->needs, rc_place(run), why);
    self->needs_everything = true;
    self->session.is_cut_short = !self->is_check;
}

static void lose_track(struct rc_run *run, const char *cause)
{
    (void)cause;
    give_up(run, "what follows cannot be foreseen");
}

/* A program may need anything. If programs are forbidden, only a forward adds a need. */
static struct rc_program_result need_program(struct rc_run *run, struct rc_command *command)
{
    if (rc_may_run_programs(run))
        give_up(run, RUNS_A_PROGRAM);
    else if (command && command->role == ROLE_FORWARD)
        session_of(run)->needs->uses |= USES_SENDMAIL;
    return (struct rc_program_result){.has_worked = {false, "a program"}};
}

/* Adds a directory to the needs, unless it is or contains the home. Returns whether it did. */
static bool need_directory(const struct rc_run *run, const char *directory)
{
    struct needs *needs = session_of(run)->needs;
    const bool holds_home = path_is_within(needs->home, directory);
    if (!holds_home)
        need_path(needs, NEED_DIRECTORY, rc_place(run), str_from(directory), true);
    return !holds_home;
}

/* Whether MAILDIR has so many folders that its whole tree is needed, in place of each folder. */
static bool is_tree(const struct preflight_session *self)
{
    return self->folders > LIMIT_NAMED_FOLDERS;
}

/*
 * Whether the path lies in a MAILDIR that is needed as a tree already. Along the way, this counts
 * folders, and adds the needs for that tree and for the Maildir of the settings.
 */
static bool is_covered(const struct rc_run *run, enum need_kind kind, const char *path)
{
    struct preflight_session *self = session_of(run);
    const char *maildir = self->session.settings->maildir;
    if (!self->has_maildir && path_is_within(path, maildir))
        self->has_maildir = need_directory(run, maildir);
    if (kind == NEED_FILE || !self->directory.len || !path_is_within(path, self->directory.data))
        return false;
    const bool was_tree = is_tree(self);
    if (kind == NEED_MAILBOX && self->folders++ == LIMIT_NAMED_FOLDERS)
        need_path(self->needs, NEED_TREE, rc_place(run), self->directory, true);
    return was_tree;
}

static void need_place(const struct rc_run *run, enum need_kind kind, struct rc_text path)
{
    if (path.unknown) {
        give_up(run, UNPREDICTABLE_PATH);
    } else if (path.text.len && !is_covered(run, kind, path.text.data)) {
        str constant = str_head(path.text, rc_first_tainted(path));
        const bool is_whole = constant.len == path.text.len;
        if (kind == NEED_DIRECTORY)
            constant.len -= str_after_last(constant, '/').len;
        need_path(session_of(run)->needs, kind, rc_place(run), constant, is_whole);
    }
}

/* Whether it is a relative path that needs no expansion and cannot climb. */
static bool is_plain_name(str name)
{
    char before = '/';
    for (size_t i = 0; i < name.len; before = name.data[i++]) {
        const char c = name.data[i];
        if (c == '.' || c == '/' ? c == before : !is_word(c) && c != '-')
            return false;
    }
    return true;
}

static bool is_plain_flag(char c)
{
    return is_one_of(c, " :cHBD");
}

/*
 * A fast path for files with thousands of recipes. Most only search the header and store below
 * MAILDIR, and so add nothing once that is needed as a tree.
 */
static bool needs_nothing(const struct rc_run *run, const struct item *recipe)
{
    const struct preflight_session *self = session_of(run);
    if (self->is_check || !is_tree(self) || recipe->has_block || !recipe->conditions ||
        !str_all(recipe->head, is_plain_flag))
        return false;
    for (const struct condition *each = recipe->conditions; each; each = each->next)
        if (str_at(each->text, 0) != '^' || memchr(each->text.data, '/', each->text.len))
            return false;
    return !run->directory.unknown && run->directory.text.data == self->directory.data &&
           is_plain_name(recipe->text);
}

static bool is_in_block(const struct rc_run *run)
{
    const struct rc_frame *frame = run->frame;
    while (frame && frame->is_file)
        frame = frame->outer;
    return frame;
}

/* A check warns of a folder's missing parent, except in a block, which often makes it first. */
static struct rc_answer need_mailbox(struct rc_run *run, struct rc_folder *folder)
{
    if (folder->path.unknown || (folder->kind != FOLDER_NULL && folder->kind != FOLDER_OUTPUT))
        need_place(run, NEED_MAILBOX, folder->path);
    if (session_of(run)->is_check && folder->name.len && !rc_why_unknown(run, folder->path) &&
        !is_in_block(run) && !rc_has_parent(run, folder->path.text))
        rc_complain(run, "there is no directory for the folder", folder->name);
    return (struct rc_answer){false, ANY_MESSAGE};
}

static struct rc_lock *need_lock(struct rc_run *run, struct rc_text name)
{
    need_place(run, NEED_DIRECTORY, rc_path(run, name));
    return NULL;
}

/* An error can send the message to any inbox that is ever named. */
static void need_inboxes(struct rc_run *run)
{
    static const char *const names[] = {"DEFAULT", "ORGMAIL"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const struct rc_text name = rc_variable(run, str_from(names[i]));
        if (name.unknown || !is_name_among(name.text, "| /dev/stdout"))
            need_place(run, NEED_MAILBOX, rc_path(run, name));
    }
}

/* A MAILDIR that cannot be entered now may exist at delivery, so later paths are then unknown. */
static void follow_maildir(struct rc_run *run)
{
    struct preflight_session *self = session_of(run);
    if (run->directory.unknown || str_is(rc_value(run, "MAILDIR"), ".")) {
        give_up(run, UNPREDICTABLE_PATH);
        return;
    }
    self->directory =
        need_directory(run, run->directory.text.data) ? run->directory.text : STR_NONE;
    self->folders = 0;
    if (!str_starts(rc_value(run, "DEFAULT"), "/") || !str_starts(rc_value(run, "ORGMAIL"), "/"))
        need_inboxes(run);
}

static void forget_last_folder(struct rc_run *run)
{
    rc_set(run, STR("LASTFOLDER"), (struct rc_text){STR(""), NULL, ANY_MESSAGE});
}

static void follow_assignment(struct rc_run *run, str name)
{
    const struct rc_text value = rc_variable(run, name);
    if (is_name_among(name, "MAILDIR"))
        follow_maildir(run);
    else if (is_name_among(name, "DEFAULT ORGMAIL"))
        need_inboxes(run);
    else if (is_name_among(name, "LOGFILE"))
        need_place(run, NEED_FILE, rc_path(run, value));
    else if (is_name_among(name, "TRAP") && (value.text.len || value.unknown))
        need_program(run, NULL);
    else if (is_name_among(name, "LASTFOLDER"))
        forget_last_folder(run);
    else if (is_name_among(name, "LOCKEXT MSGPREFIX") &&
             (rc_why_unknown(run, value) || str_has(value.text, "/")))
        give_up(run, UNPREDICTABLE_PATH);
}

static const struct rc_effects preflight_effects = {
    .run = need_program,
    .forward = need_program,
    .store = need_mailbox,
    .passes_over = needs_nothing,
    .lose_track = lose_track,
    .lock = need_lock,
    .assigned = follow_assignment,
};

static struct plan run_preflight(struct rc_invocation *invocation, struct rules *rules,
                                 bool is_check)
{
    struct preflight_session self = {
        rc_session_for(&preflight_effects, invocation, rules, &invocation->arena),
        &rules->library.needs, .is_check = is_check};
    struct host silent_host = {0};
    struct rc_run run;
    struct rc_variables variables;
    if (!is_check)
        self.session.host = &silent_host;
    rc_start(&run, &self.session, &variables, NULL);
    forget_last_folder(&run);
    if (invocation->keeps_environment)
        give_up(&run, "the command line has -p");
    rc_run_files(&run);
    if (rc_has_failed(&run))
        give_up(&run, "this has an error");
    if (is_check)
        rules->inbox = run.inbox;
    rc_free(&run);
    return self.session.plan;
}

void rc_preflight(struct rc_invocation *invocation, struct rules *rules)
{
    run_preflight(invocation, rules, false);
}

struct plan rc_check(struct rc_invocation *invocation, struct rules *rules)
{
    return run_preflight(invocation, rules, true);
}
