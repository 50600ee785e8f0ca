/* Assignments, and the variables that make procmail do something. */
#include "base/account.h"
#include "base/io.h"
#include "base/limits.h"
#include "base/textfile.h"
#include "procmail/translator.h"

#include <string.h>
#include <unistd.h>

static bool is_among(str name, const char *names)
{
    for (str rest = str_from(names); rest.len;)
        if (str_equal(name, str_cut_word(&rest)))
            return true;
    return false;
}

static bool is_needless(str name)
{
    return is_among(name,
                    "LOGFILE LOG VERBOSE LOGABSTRACT LOCKFILE LOCKEXT LOCKSLEEP LOCKTIMEOUT COMSAT "
                    "UMASK LINEBUF SUSPEND NORESRETRY TIMEOUT DROPPRIVS MSGPREFIX DELIVERED");
}

bool is_always_exported(str name)
{
    return is_among(name, "HOME LOGNAME USER SHELL HOST");
}

/* Without a system mailbox to read, the user's mail is in the inbox of the settings. */
static str system_mailbox(struct translator *translator)
{
    const struct settings *settings = translator->settings;
    const str mailbox = arena_printf(translator->arena, "/var/mail/%s", account_name());
    return !settings->has_own_inbox && access(mailbox.data, F_OK) == 0 &&
                   !is_directory(mailbox.data)
               ? mailbox
               : str_from(settings->inbox);
}

void bind_defaults(struct translator *translator)
{
    const str home = str_from(translator->settings->home), mailbox = system_mailbox(translator);
    const struct {
        const char *name;
        str value;
    } defaults[] = {
        {"HOME", home},
        {"LOGNAME", str_from(account_name())},
        {"USER", str_from(account_name())},
        {"SHELL", str_from(account_shell())},
        {"HOST", str_from(host_name())},
        {"PATH", arena_printf(translator->arena, "%s/bin:/usr/local/bin:/usr/bin:/bin", home.data)},
        {"MAILDIR", home},
        {"ORGMAIL", mailbox},
        {"DEFAULT", mailbox},
        {"SENDMAIL", str_from(translator->settings->sendmail)},
        {"SENDMAILFLAGS", STR("-oi")},
        {"SHELLMETAS", STR(SHELL_SPECIALS)},
        {"SHELLFLAGS", STR("-c")},
        {"LOCKEXT", STR(".lock")},
        {"MSGPREFIX", STR("msg.")},
        {"LINEBUF", STR("2048")},
        {"PROCMAIL_VERSION", STR("3.22")},
    };
    for (size_t i = 0; i < COUNT_OF(defaults); i++)
        bind_default(translator, str_from(defaults[i].name), defaults[i].value);
    bind_places(translator);
    if (translator->lessons->runs_programs)
        export_variable(translator, STR("PATH"));
}

static bool is_live(const struct translator *translator, str name)
{
    return name_list_has(translator->lessons->live, name);
}

static void emit_set(struct translator *translator, str name, str text)
{
    need(translator, "variables");
    emit(translator, "set \"%.*s\" %s;", STR_ARG(name), quoted(translator, text));
}

/* An assignment before anything else has happened makes the default needless. */
static bool is_assigned_first(const struct item *items, str name)
{
    for (const struct item *item = items; item && item->kind != ITEM_RECIPE; item = item->next)
        if (item->kind == ITEM_ASSIGNMENT &&
            (str_has(item->text, "`") || str_ends(item->name, "RC") || str_equal(item->name, name)))
            return !str_has(item->text, "`") && str_equal(item->name, name);
    return false;
}

void emit_prologue(struct translator *translator, const struct binding *defaults,
                   const struct item *items)
{
    if (translator->lessons->exported) {
        need(translator, VENDOR);
        need(translator, "variables");
        add_declaration(&translator->out, "export", translator->lessons->exported);
    }
    for (const struct binding *binding = defaults; binding; binding = binding->older)
        if (is_live(translator, binding->name) && !is_assigned_first(items, binding->name))
            emit_set(translator, binding->name, binding->value);
    if (translator->uses_dollar)
        emit_set(translator, STR("rc_dollar"), STR("$"));
    if (translator->uses_argument) {
        need(translator, "environment");
        emit(translator, "if environment :matches \"vnd.sieve-deliver.extension\" \"*\" {");
        emit_set(translator, STR("rc_argument"), reference_to(translator, "1"));
        emit_close(translator);
    }
}

bool translate_file(struct translator *translator, struct item *item, const char *path,
                    bool must_exist)
{
    if (!item->included || strcmp(item->included, path) != 0) {
        struct arena *arena = &translator->result->arena;
        struct buf file = {0};
        bool is_missing;
        const char *fault = textfile_read_rules(path, translator->guards_files, &file, &is_missing);
        if (fault) {
            (is_missing && !must_exist ? caution : refuse)(translator, "cannot use %s: %s", path,
                                                           fault);
            translator->result->lacks_file |= is_missing;
            buf_free(&file);
            return false;
        }
        item->included = arena_copy(arena, str_from(path)).data;
        item->block = rc_parse(item->included, textfile_decode(&file), arena);
        buf_free(&file);
    }
    return translate_items(translator, item->block, false);
}

static bool include_file(struct translator *translator, struct item *item, str text)
{
    const bool switches = str_equal(item->name, STR("SWITCHRC"));
    const str path = text.len ? full_path(translator, text) : STR("/dev/null");
    if (!is_constant(path) || !str_starts(path, "/") || (switches && translator->include_depth)) {
        refuse(translator, is_constant(path) && switches
                               ? "SWITCHRC works only in the first file"
                               : "the file's name is not known before the message is");
        return false;
    }
    if (translator->include_depth == LIMIT_INCLUDE_DEPTH ||
        ++translator->includes > LIMIT_INCLUDES) {
        refuse(translator, "too many files are included, or one includes itself");
        return false;
    }
    emit_comment(translator, arena_printf(translator->arena, "From %s:", path.data));
    translator->include_depth++;
    const bool has_ended = translate_file(translator, item, path.data, false);
    translator->include_depth--;
    if (has_ended || !switches || !item->included)
        return has_ended;
    emit_default_delivery(translator);
    emit(translator, "stop;");
    return true;
}

/* Returns whether the script has ended. */
static bool act_on(struct translator *translator, struct item *item, str name, str text)
{
    if (is_among(name, "INCLUDERC SWITCHRC"))
        return include_file(translator, item, text);
    if (str_equal(name, STR("MAILDIR")) && text.len)
        change_directory(translator, text);
    else if (str_equal(name, STR("DEFAULT")))
        change_default(translator, text);
    else if (str_equal(name, STR("HOST")) && !text.len)
        emit(translator, "discard;\nstop;");
    else if ((is_among(name, "TRAP EXITCODE SHIFT") && text.len) ||
             (str_equal(name, STR("HOST")) && !str_equal(text, str_from(host_name()))) ||
             (str_equal(name, STR("SHELLFLAGS")) && !str_is(text, "-c")) ||
             (str_equal(name, STR("SHELLMETAS")) && !str_is(text, SHELL_SPECIALS)))
        refuse(translator, "%.*s has no counterpart", STR_ARG(name));
    return str_equal(name, STR("HOST")) && !text.len;
}

/* Programs see every variable. */
static void note_assigned(struct translator *translator, str name)
{
    translator->changes += !is_needless(name);
    if (translator->lessons->runs_programs && !is_needless(name) &&
        !is_among(name, "INCLUDERC SWITCHRC HOST"))
        export_variable(translator, name);
}

const char *begin_capture(struct translator *translator, str name)
{
    need(translator, "variables");
    need(translator, "vnd.dovecot.execute");
    note_assigned(translator, name);
    return arena_copy(translator->arena, name).data;
}

void end_capture(struct translator *translator, str name)
{
    bind_unknown(translator, name);
    if (is_among(name, "HOST SWITCHRC"))
        refuse(translator, "%.*s has no counterpart", STR_ARG(name));
    else
        act_on(translator, translator->item, name, variable_text(translator, name));
}

/* NAME=`command`, with or without double quotes around it. */
static bool assign_backquotes(struct translator *translator, const struct item *item)
{
    const bool is_quoted = str_starts(item->text, "\"");
    str rest = str_skip(item->text, 1U + is_quoted);
    if (str_at(item->text, is_quoted) != '`')
        return false;
    const str command = cut_backquoted(translator, &rest);
    if (!str_is(rest, is_quoted ? "\"" : ""))
        return false;
    emit_capture(translator, begin_capture(translator, item->name), command);
    end_capture(translator, item->name);
    return true;
}

bool translate_assignment(struct translator *translator, struct item *item)
{
    const str name = item->name;
    if (is_needless(name) && !is_live(translator, name)) {
        emit_comment(translator, arena_printf(translator->arena, "Needs no counterpart: %.*s=%.*s",
                                              STR_ARG(name), STR_ARG(item->text)));
        bind_unknown(translator, name);
        return false;
    }
    if (assign_backquotes(translator, item))
        return false;
    const str text = expand_value(translator, item->text);
    note_assigned(translator, name);
    if (is_live(translator, name))
        emit_set(translator, name, text);
    else if (!is_among(name, "INCLUDERC SWITCHRC HOST"))
        emit_comment(translator, arena_printf(translator->arena, "%.*s=%.*s", STR_ARG(name),
                                              STR_ARG(item->text)));
    bind_value(translator, name, item->text.data ? text : STR_NONE);
    return act_on(translator, item, name, text);
}
