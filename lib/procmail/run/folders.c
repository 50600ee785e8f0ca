#include "procmail/run/folders.h"

#include "procmail/run/logfile.h"
#include "procmail/run/places.h"
#include "procmail/run/variables.h"
#include "system/io.h"

#include <errno.h>
#include <string.h>

const char *rc_folder_path(const struct rc_run *run, const struct rc_folder *folder)
{
    return arena_copy(rc_scratch(run), rc_without_kind_suffix(folder->path.text)).data;
}

static void look_for_directory(struct rc_folder *folder)
{
    if (folder->kind == FOLDER_MBOX && is_directory(folder->path.text.data))
        folder->kind = FOLDER_DIRECTORY;
}

/* A MSGPREFIX with a slash could lead out of the folder, so it is checked like any other path. */
static bool prefix_is_usable(struct rc_run *run, const struct rc_folder *folder)
{
    struct rc_builder path = {0};
    if (!str_has(rc_value(run, "MSGPREFIX"), "/"))
        return true;
    rc_add(&path, rc_plain(folder->path.text));
    rc_add(&path, rc_plain(STR("/")));
    rc_add(&path, rc_variable(run, STR("MSGPREFIX")));
    return rc_path(run, rc_finish(&path, rc_scratch(run))).text.data;
}

int rc_folder_examine(struct rc_run *run, struct rc_folder *folder)
{
    look_for_directory(folder);
    if (folder->kind == FOLDER_DIRECTORY && !prefix_is_usable(run, folder))
        return EINVAL;
    return rc_has_parent(run, folder->path.text) ? 0 : ENOENT;
}

str rc_folder_failure(const struct rc_run *run, const struct rc_folder *folder, int error)
{
    rc_log_line(run, "Error while writing to", folder->name);
    return arena_printf(rc_scratch(run), "cannot store in %s: %s", rc_folder_path(run, folder),
                        strerror(error));
}

bool rc_may_drop(struct rc_run *run)
{
    const struct rc_answer has_refused = run->session->has_refused;
    if (run->parent)
        return true;
    rc_note_uncertainty(run, has_refused.unknown);
    return !has_refused.is_yes;
}

/* On entry, `folder->kind` is the kind to assume if the name does not show one. */
static struct rc_answer store_in(struct rc_run *run, struct rc_text name, struct rc_folder *folder)
{
    folder->name = name.text;
    folder->path = rc_path(run, name);
    const str path = folder->path.text;
    if (!path.data)
        return rc_known(false);
    folder->kind = str_ends(path, "/")                                  ? FOLDER_MAILDIR
                   : str_ends(path, "/.")                               ? FOLDER_MH
                   : str_equal(path, STR("/dev/null"))                  ? FOLDER_NULL
                   : str_equal(path, STR("/dev/stdout")) && !name.taint ? FOLDER_OUTPUT
                                                                        : folder->kind;
    if (folder->kind == FOLDER_NULL && !folder->flags.is_copy && !rc_may_drop(run))
        return rc_known(false);
    return rc_effects(run)->store(run, folder);
}

static void add_name(struct rc_builder *names, struct rc_text name, const struct rc_folder *folder)
{
    rc_add(names, rc_plain(names->text.len ? STR(" ") : STR("")));
    rc_add(names, rc_head(name, name.text.len - (folder->kind == FOLDER_MH)));
    if (folder->file) {
        rc_add(names, rc_plain(str_ends(buf_str(&names->text), "/") ? STR("") : STR("/")));
        rc_add(names, rc_plain(str_from(folder->file)));
    }
}

/*
 * Stores in the further folders of an action line, which get the same text as the first. They are
 * skipped if the first is an mbox, and so is a name that tainted white space has split off.
 */
static void store_in_others(struct rc_run *run, const struct rc_word *names,
                            struct rc_folder *first, struct rc_builder *stored)
{
    look_for_directory(first);
    const bool is_directory = first->kind != FOLDER_MBOX || first->path.unknown;
    for (const struct rc_word *word = names; word; word = word->next) {
        struct rc_folder other = {FOLDER_DIRECTORY, first->flags, .content = first->content};
        if (!is_directory || word->follows_tainted_blank)
            rc_complain(run, "Skipped", word->text.text);
        else if (store_in(run, word->text, &other).is_yes)
            add_name(stored, word->text, &other);
    }
}

struct rc_answer rc_store(struct rc_run *run, const struct rc_word *names,
                          struct rc_action_flags flags)
{
    const struct rc_text name = names ? names->text : rc_plain(STR(""));
    struct rc_folder first = {FOLDER_MBOX, .flags = flags};
    struct rc_builder stored = {0};
    const struct rc_answer answer = store_in(run, name, &first);
    if (answer.is_yes)
        add_name(&stored, first.kind == FOLDER_OUTPUT ? rc_plain(STR("|")) : name, &first);
    if (rc_may_be_yes(answer) && names && names->next && first.kind < FOLDER_NULL)
        store_in_others(run, names->next, &first, &stored);
    if (stored.text.len)
        rc_set(run, STR("LASTFOLDER"), rc_finish(&stored, rc_scratch(run)));
    if (!flags.is_copy)
        rc_note_uncertainty(run, answer.unknown);
    return answer;
}

struct rc_answer rc_print(struct rc_run *run, struct rc_action_flags flags)
{
    return rc_store(run, &(struct rc_word){.text = rc_plain(STR("/dev/stdout"))}, flags);
}

struct rc_answer rc_store_in_variable(struct rc_run *run, const char *name)
{
    const struct rc_word word = {.text = rc_variable(run, str_from(name))};
    const struct rc_action_flags flags = {.section = SECTION_WHOLE};
    rc_note_uncertainty(run, word.text.unknown);
    if (str_is(word.text.text, "|") && !word.text.taint)
        return rc_print(run, flags);
    return word.text.text.len ? rc_store(run, &word, flags) : rc_known(false);
}
