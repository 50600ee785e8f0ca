/* Assignments, and the variables that make procmail do something. */
#include "base/limits.h"
#include "procmail/translate/translator.h"
#include "system/account.h"
#include "system/io.h"
#include "system/textfile.h"

#include <string.h>
#include <unistd.h>

/* Whether the variable only tunes procmail itself, so that a script needs no counterpart. */
static bool is_needless(str name)
{
    return is_name_among(
        name, "LOGFILE LOG VERBOSE LOGABSTRACT LOCKFILE LOCKEXT LOCKSLEEP LOCKTIMEOUT COMSAT "
              "UMASK LINEBUF SUSPEND NORESRETRY TIMEOUT DROPPRIVS MSGPREFIX DELIVERED");
}

void bind_defaults(struct translator *translator)
{
    const str home = str_from(translator->settings->home),
              mailbox = system_mailbox(translator->settings, translator->arena);
    const struct {
        const char *name;
        str value;
    } defaults[] = {
        {"HOME", home},
        {"LOGNAME", str_from(account_name())},
        {"USER", str_from(account_name())},
        {"SHELL", str_from(account_shell())},
        {"HOST", str_from(host_name())},
        {"PATH", arena_printf(translator->arena, "%s/bin:" ACCOUNT_PATH, home.data)},
        {"MAILDIR", home},
        {"ORGMAIL", mailbox},
        {"DEFAULT", mailbox},
        {"SENDMAIL", str_from(translator->settings->sendmail)},
    };
    for (size_t i = 0; i < COUNT_OF(defaults); i++)
        bind_default(translator, str_from(defaults[i].name), defaults[i].value);
    for (const struct rc_preset *preset = rc_presets; preset->name; preset++)
        bind_default(translator, str_from(preset->name), str_from(preset->value));
    bind_places(translator);
}

void emit_prologue(struct translator *translator, const struct binding *defaults)
{
    emit_exports(translator);
    for (const struct binding *binding = defaults; binding; binding = binding->older)
        if (binding->is_default && is_needed(translator, binding->name))
            emit_set(translator, binding->name, binding->value);
    if (translator->uses_dollar)
        emit_set(translator, STR(INTERNAL "dollar"), STR("$"));
    if (translator->uses_argument) {
        need(translator, translator->is_portable ? "envelope" : "environment");
        if (translator->is_portable)
            need(translator, "subaddress");
        emit(translator, "if %s \"*\" {",
             translator->is_portable ? "envelope :detail :matches \"to\""
                                     : "environment :matches \"vnd.sieve-deliver.extension\"");
        emit_set(translator, STR(INTERNAL "argument"), reference_to(translator, "1"));
        emit_close(translator);
    }
}

/* Translates what assigning a special variable does. Returns whether the script has ended. */
static bool act_on(struct translator *translator, struct item *item, str name, str text)
{
    if (is_name_among(name, "INCLUDERC SWITCHRC"))
        return translator->include(translator, item, text);
    if (str_equal(name, STR("HOST")) && !text.len) {
        emit_discard(translator);
        emit(translator, "stop;");
        return true;
    }
    if (str_equal(name, STR("MAILDIR")) && text.len)
        change_directory(translator, text);
    else if (str_equal(name, STR("DEFAULT")))
        change_default(translator, text);
    else if ((is_name_among(name, "TRAP EXITCODE SHIFT") && text.len) ||
             (str_equal(name, STR("HOST")) && !str_equal(text, str_from(host_name()))) ||
             (str_equal(name, STR("SHELLFLAGS")) && !str_is(text, "-c")) ||
             (str_equal(name, STR("SHELLMETAS")) && !str_is(text, SHELL_SPECIALS)))
        refuse(translator, "%.*s has no counterpart", STR_ARG(name));
    return false;
}

void note_assigned(struct translator *translator, str name)
{
    translator->changes += !is_needless(name);
    translator->has_user_variables |=
        !is_needless(name) &&
        !is_name_among(name, "PATH SHELL MAILDIR DEFAULT ORGMAIL SENDMAIL INCLUDERC SWITCHRC");
    if (!is_needless(name) && !is_name_among(name, "INCLUDERC SWITCHRC HOST"))
        name_list_add(&translator->assigned, translator->arena, name);
}

const char *begin_capture(struct translator *translator, str name)
{
    need(translator, "variables");
    need(translator, "vnd.dovecot.execute");
    return variable_name(translator, name);
}

void end_capture(struct translator *translator, str name)
{
    note_assigned(translator, name);
    bind_unknown(translator, name);
    if (is_name_among(name, "HOST SWITCHRC"))
        refuse(translator, "%.*s has no counterpart", STR_ARG(name));
    else
        act_on(translator, translator->item, name, variable_text(translator, name));
}

/* Translates NAME=`command`, with or without double quotes. Returns false for other assignments. */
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

/* Whether procmail would give up on a program before the script does. */
static bool is_short_timeout(const struct translator *translator, str text)
{
    uint64_t seconds = 0;
    return !str_cut_number(&text, &seconds) || text.len ||
           (seconds && seconds < translator->settings->program_timeout);
}

/* Records what the assignment means for later programs and folders. */
static void note_setting(struct translator *translator, const struct item *item)
{
    translator->has_named_null |= str_has(item->text, "null");
    translator->has_lock |= str_equal(item->name, STR("LOCKFILE")) && item->text.len;
    if (!str_equal(item->name, STR("TIMEOUT")) || !item->text.len ||
        !is_short_timeout(translator, item->text))
        return;
    if (is_needed(translator, LATER_WAIT))
        refuse(translator, "TIMEOUT has no counterpart; set program_timeout to it");
    bind_conditionally(translator, LATER_WAIT);
}

bool translate_assignment(struct translator *translator, struct item *item)
{
    const str name = item->name;
    note_setting(translator, item);
    if (is_needless(name) && !is_needed(translator, name) &&
        !has_active_backquotes(translator, item->text)) {
        emit_comment(translator, arena_printf(translator->arena, "Needs no counterpart: %.*s=%.*s",
                                              STR_ARG(name), STR_ARG(item->text)));
        bind_unknown(translator, name);
        return false;
    }
    if (assign_backquotes(translator, item))
        return false;
    const str text = expand_value(translator, item->text);
    note_assigned(translator, name);
    if (is_needed(translator, name))
        emit_set(translator, name, text);
    else if (!is_name_among(name, "INCLUDERC SWITCHRC HOST"))
        emit_comment(translator, arena_printf(translator->arena, "%.*s=%.*s", STR_ARG(name),
                                              STR_ARG(item->text)));
    bind_value(translator, name, item->text.data ? text : STR_NONE);
    return act_on(translator, item, name, text);
}
