#include "procmail/run/foresight.h"

#include "base/limits.h"
#include "procmail/run/assignments.h"
#include "procmail/run/commands.h"
#include "procmail/run/conditions.h"
#include "procmail/run/files.h"
#include "procmail/run/interpreter.h"
#include "procmail/run/places.h"

#include <string.h>

/*
 * Every block is entered once, with the interpreter's own assignments and expansions. What depends
 * on the way that a message takes holds this byte.
 */
#define UNKNOWN "\1"
#define UNFORESEEN_COURSE "what follows cannot be foreseen"

struct foresight {
    struct rc_run run;
    struct needs *needs;
    bool is_in_vain, is_in_system_file;
    bool has_directory, has_maildir; /* are needed as whole trees */
    unsigned depth;
};

static void give_up(struct foresight *self, const char *why)
{
    if (!self->is_in_vain)
        need_everything(self->needs, rc_place(&self->run), why);
    self->is_in_vain = true;
}

/* One that is barred fails the delivery, which then needs only its inbox. */
static void need_program(struct foresight *self)
{
    if (rc_may_run_programs(&self->run))
        give_up(self, RUNS_A_PROGRAM);
}

static struct rc_text backquote(struct rc_run *run, struct rc_text command)
{
    (void)command;
    need_program((struct foresight *)run);
    return rc_plain(STR(""));
}

static bool is_unknown(str text)
{
    return str_find(text, *UNKNOWN) < text.len;
}

/* For $?, $=, and ${NAME:-other} where it is open whether NAME is set. */
static bool asks_the_unknown(const struct rc_run *run, str source)
{
    for (str_cut(&source, '$'); source.len; str_cut(&source, '$')) {
        const str rest = str_skip(source, 1), name = str_head(rest, name_length(rest));
        const struct rc_text value = rc_variable(run, name);
        if (is_one_of(source.data[0], "?=") ||
            (source.data[0] == '{' && str_at(rest, name.len) != '}' &&
             (value.marks || is_unknown(value.text))))
            return true;
    }
    return false;
}

static bool holds_home(const struct foresight *self, const char *directory)
{
    return path_is_within(self->needs->home, directory);
}

/* Folders come by the thousand, so they are covered by the tree that they lie in. */
static bool is_covered(struct foresight *self, const char *path)
{
    const char *maildir = self->run.session->settings->maildir;
    if (self->has_directory && path_is_within(path, self->run.directory))
        return true;
    if (!path_is_within(path, maildir) || holds_home(self, maildir))
        return false;
    if (!self->has_maildir)
        need_path(self->needs, NEED_TREE, rc_place(&self->run), str_from(maildir), true);
    return self->has_maildir = true;
}

static void need_name(struct foresight *self, enum need_kind kind, struct rc_text name)
{
    struct rc_run *run = &self->run;
    if (is_unknown(name.text) ||
        (!str_starts(name.text, "/") && is_unknown(str_from(run->directory)))) {
        give_up(self, UNFORESEEN_PATH);
        return;
    }
    str path = name.text.len ? str_from(rc_path(run, name)) : STR_NONE;
    if (!path.data || is_covered(self, path.data))
        return;
    const size_t trusted = min_size(rc_first_marked(name), name.text.len);
    path.len -= name.text.len - trusted;
    if (kind == NEED_DIRECTORY)
        path.len -= str_after_last(path, '/').len;
    need_path(self->needs, kind, rc_place(run), path, trusted == name.text.len);
}

static void need_inboxes(struct foresight *self)
{
    static const char *const names[] = {"DEFAULT", "ORGMAIL"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (!is_name_among(rc_value(&self->run, names[i]), "| /dev/stdout"))
            need_name(self, NEED_MAILBOX, rc_variable(&self->run, str_from(names[i])));
}

/* A directory that cannot be entered now may have been made by the time that it counts. */
static void watch_maildir(struct foresight *self, struct rc_text value)
{
    const char *directory = self->run.directory;
    if (value.marks || is_unknown(value.text) || str_is(value.text, ".") ||
        is_unknown(str_from(directory))) {
        give_up(self, UNFORESEEN_PATH);
        return;
    }
    self->has_directory = !holds_home(self, directory);
    if (self->has_directory)
        need_path(self->needs, NEED_TREE, rc_place(&self->run), str_from(directory), true);
    if (!str_starts(rc_value(&self->run, "DEFAULT"), "/") ||
        !str_starts(rc_value(&self->run, "ORGMAIL"), "/"))
        need_inboxes(self);
}

static void watch(struct rc_run *run, str name)
{
    struct foresight *self = (struct foresight *)run;
    const struct rc_text value = rc_variable(run, name);
    const bool is_sure = !value.marks && !is_unknown(value.text);
    if (is_name_among(name, "MAILDIR"))
        watch_maildir(self, value);
    else if (is_name_among(name, "DEFAULT ORGMAIL"))
        need_inboxes(self);
    else if (is_name_among(name, "LOGFILE"))
        need_name(self, NEED_FILE, value);
    else if (is_name_among(name, "LOCKFILE"))
        need_name(self, NEED_DIRECTORY, value);
    else if (is_name_among(name, "TRAP") && value.text.len)
        need_program(self);
    else if (is_name_among(name, "LOCKEXT MSGPREFIX") && (!is_sure || str_has(value.text, "/")))
        give_up(self, UNFORESEEN_PATH);
    else if ((is_name_among(name, "INCLUDERC SHIFT") &&
              (!is_sure || is_unknown(str_from(run->directory)))) ||
             is_name_among(name, "SWITCHRC") ||
             (is_name_among(name, "HOST") && self->is_in_system_file))
        give_up(self, UNFORESEEN_COURSE);
}

static void see_items(struct foresight *self, const struct rc_file *file, const struct item *items);

static void see_assignment(struct foresight *self, const struct item *item)
{
    struct rc_run *run = &self->run;
    struct rc_frame frame = {.is_file = true};
    run->frame = &frame;
    const bool is_open = asks_the_unknown(run, item->text);
    if (is_open && str_has(item->text, "`"))
        need_program(self);
    if (is_open)
        rc_assign(run, item->name, rc_plain(STR(UNKNOWN)));
    else
        rc_run_assignment(run, item);
    const struct rc_frame *entered = run->frame;
    run->frame = NULL;
    if (entered == &frame)
        return;
    if (++self->depth > LIMIT_INCLUDE_DEPTH || run->session->includes > LIMIT_INCLUDES)
        give_up(self, UNFORESEEN_COURSE);
    see_items(self, entered->file, entered->next);
    self->depth--;
}

static bool is_from_message_or_empty(struct rc_text value)
{
    return !value.text.len || (value.marks && !memchr(value.marks, 0, value.text.len));
}

/* What stands for a value that may be either. */
static struct rc_text either(struct rc_run *run, struct rc_text first, struct rc_text second)
{
    if (first.text.data == second.text.data ||
        (first.text.len && !first.marks && !second.marks && str_equal(first.text, second.text)))
        return first;
    return (first.marks || second.marks) && is_from_message_or_empty(first) &&
                   is_from_message_or_empty(second)
               ? rc_marked(run->arena, STR("x"))
               : rc_plain(STR(UNKNOWN));
}

static void see_condition(struct foresight *self, const struct condition *condition)
{
    struct rc_run *run = &self->run;
    struct rc_text variable;
    run->line = condition->line;
    const struct rc_text test = rc_condition_test(run, condition->text, &variable);
    const bool was_expanded =
        test.text.data + test.text.len != condition->text.data + condition->text.len;
    if (rc_syntax_at(test, 0) == '?')
        need_program(self);
    else if (was_expanded && (is_unknown(test.text) || asks_the_unknown(run, condition->text)))
        give_up(self, "this condition cannot be foreseen");
    else if (str_has(test.text, "\\/"))
        rc_set(run, STR("MATCH"),
               either(run, rc_variable(run, STR("MATCH")),
                      variable.text.len && !variable.marks ? rc_plain(STR(UNKNOWN))
                                                           : rc_marked(run->arena, STR("x"))));
}

static void see_block(struct foresight *self, const struct item *recipe)
{
    struct rc_run *run = &self->run;
    struct rc_run before = *run;
    const size_t bytes = run->variable_count * sizeof *run->variables;
    before.variables = memcpy(arena_alloc(run->arena, bytes), run->variables, bytes);
    see_items(self, run->file, recipe->block);
    for (size_t i = 0; i < run->variable_count; i++)
        run->variables[i].value =
            either(run, i < before.variable_count ? before.variables[i].value : rc_plain(STR_NONE),
                   run->variables[i].value);
    if (run->directory != before.directory) {
        run->directory = UNKNOWN;
        self->has_directory = false;
    }
    if (run->arguments.count != before.arguments.count)
        give_up(self, UNFORESEEN_COURSE);
}

static void see_folders(struct foresight *self, str action, bool has_usual_lock)
{
    if (self->has_directory && is_literal_text(action) && !str_starts(action, "/") &&
        !str_has(action, "..") && !str_any(action, is_blank))
        return;
    if (asks_the_unknown(&self->run, action))
        give_up(self, UNFORESEEN_PATH);
    for (const struct rc_word *word = rc_expand_words(&self->run, rc_plain(action)); word;
         word = word->next) {
        const str name = word->text.text;
        if (!word->text.marks && is_name_among(name, "/dev/null /dev/stdout"))
            continue;
        need_name(self, NEED_MAILBOX, word->text);
        if (has_usual_lock && !str_ends(name, "/") && !str_ends(name, "/."))
            need_name(self, NEED_DIRECTORY, word->text);
    }
}

/* Returns whether it has a lock that is named after its action. */
static bool see_head(struct foresight *self, str source)
{
    struct rc_text lock;
    const struct recipe_head head = rc_expand_head(&self->run, source, &lock);
    if (is_unknown(head.skipped) || asks_the_unknown(&self->run, source))
        give_up(self, UNFORESEEN_PATH);
    if (lock.text.len)
        need_name(self, NEED_DIRECTORY, lock);
    return lock.text.data && !lock.text.len;
}

static void see_recipe(struct foresight *self, const struct item *recipe)
{
    const str action = recipe->text;
    const bool has_usual_lock = see_head(self, recipe->head);
    for (const struct condition *each = recipe->conditions; each; each = each->next)
        see_condition(self, each);
    self->run.line = recipe->action_line;
    if (recipe->has_block)
        see_block(self, recipe);
    else if (str_starts(action, "!") && !rc_may_run_programs(&self->run))
        self->needs->uses |= USES_SENDMAIL;
    else if (!is_one_of(str_at(action, 0), "|!") && !captured_name(action).len)
        see_folders(self, action, has_usual_lock);
    else if (!str_is(str_trim(action), "|"))
        need_program(self);
}

static void see_items(struct foresight *self, const struct rc_file *file, const struct item *items)
{
    for (const struct item *item = items; item && !self->is_in_vain; item = item->next) {
        self->run.file = file;
        self->run.line = item->line;
        if (item->kind == ITEM_ASSIGNMENT)
            see_assignment(self, item);
        else if (item->kind == ITEM_RECIPE)
            see_recipe(self, item);
        if (rc_has_failed(&self->run))
            give_up(self, "this has an error");
    }
}

static void see_file(struct foresight *self, const char *path)
{
    const struct rc_file *file = rc_file_load(self->run.session->invocation, path);
    if (!file->fault)
        see_items(self, file, file->items);
}

void rc_foresee(struct rc_run run, struct needs *needs)
{
    const struct rc_invocation *invocation = run.session->invocation;
    struct foresight self = {run, .needs = needs};
    self.run.backquote = backquote;
    self.run.watch = watch;
    rc_set_defaults(&self.run);
    rc_set(&self.run, STR("LASTFOLDER"), rc_plain(STR(UNKNOWN)));
    need_inboxes(&self);
    if (invocation->files.count > 1 || invocation->keeps_environment)
        give_up(&self, "the command line has several files, or -p");
    self.is_in_system_file = true;
    if (invocation->reads_system_file)
        see_file(&self, SYSTEM_RC_FILE);
    self.is_in_system_file = false;
    see_file(&self, rc_file_path(&self.run, 0));
}
