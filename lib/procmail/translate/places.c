/* MAILDIR, DEFAULT and folders. Paths are written out in full wherever they are known. */
#include "procmail/translate/differences.h"
#include "procmail/translate/folder_names.h"
#include "system/io.h"

/* In a portable script, the folder that a later DEFAULT names; empty for the inbox. */
#define DEFAULT_FOLDER STR(INTERNAL "default")

static str tidy(struct translator *translator, str path)
{
    struct buf out = {0};
    while (path.len) {
        const size_t dropped = str_starts(path, "//") ? 1 : str_starts(path, "/./") ? 2 : 0;
        buf_add(&out, str_head(path, !dropped));
        path = str_skip(path, dropped ? dropped : 1);
    }
    return buf_finish(&out, translator->arena);
}

str full_path(struct translator *translator, str text)
{
    const str directory = known_value(translator, DIRECTORY);
    if (str_starts(text, "~/") && !str_ends(translator->item->name, "RC"))
        refuse(translator, "procmail takes \"~\" for a directory of that name; write $HOME");
    if (str_starts(text, "/"))
        return tidy(translator, text);
    if (directory.data && !str_starts(text, REFERENCE_START))
        return tidy(translator, arena_printf(translator->arena, "%.*s/%.*s", STR_ARG(directory),
                                             STR_ARG(text)));
    use_directory(translator);
    return text;
}

static bool is_fixed(str path)
{
    return str_starts(path, "/") && is_constant(path);
}

static const char *quoted_path(struct translator *translator, str path)
{
    const str home = str_from(translator->settings->home), below = str_skip(path, home.len);
    need(translator, VENDOR);
    if (home.len > 1 && str_starts(path, home.data) && (!below.len || below.data[0] == '/'))
        path = arena_printf(translator->arena, "~%.*s", STR_ARG(below));
    else if (is_one_of(str_at(path, 0), "~$"))
        path = arena_printf(translator->arena, "./%.*s", STR_ARG(path));
    return quoted(translator, path);
}

void bind_places(struct translator *translator)
{
    bind_value(translator, STR(DIRECTORY), str_from(translator->settings->home));
    bind_value(translator, STR(INBOX), str_from(translator->settings->inbox));
}

void change_directory(struct translator *translator, str text)
{
    const str path = full_path(translator, text), inbox = known_value(translator, "DEFAULT");
    if (!inbox.data && translator->has_relative_default)
        refuse(translator,
               "a DEFAULT that may be relative would move with MAILDIR; set MAILDIR first");
    if (is_needed(translator, STR(DIRECTORY)) && !translator->is_portable &&
        (translator->has_chdir || !str_equal(path, str_from(translator->settings->home)))) {
        emit(translator, "chdir %s;", quoted_path(translator, path));
        translator->has_chdir = true;
    }
    if (is_fixed(path))
        bind_value(translator, STR(DIRECTORY), path);
    else
        bind_unknown(translator, STR(DIRECTORY));
}

/* Refuses an MH folder or a plain directory. Returns whether a script can store at the path. */
static bool check_kind(struct translator *translator, str path)
{
    const bool is_unsupported =
        str_ends(path, "/.") || (is_fixed(path) && !str_ends(path, "/") && is_directory(path.data));
    if (is_unsupported)
        refuse(translator, "%s is an MH or plain directory; for a Maildir, end the name in \"/\"",
               path.data);
    return !is_unsupported;
}

static void set_inbox(struct translator *translator, str path)
{
    if (!check_kind(translator, path))
        path = str_from(translator->settings->inbox);
    if (is_needed(translator, STR(INBOX)) &&
        (translator->has_setinbox || !str_equal(path, str_from(translator->settings->inbox)))) {
        emit(translator, "setinbox %s;", quoted_path(translator, path));
        translator->has_setinbox = true;
    }
    if (is_fixed(path))
        bind_value(translator, STR(INBOX), path);
    else
        bind_unknown(translator, STR(INBOX));
}

static str portable_name(struct translator *translator, str path)
{
    return str_equal(path, known_value(translator, INBOX))
               ? STR_NONE
               : portable_folder_name(translator->settings, known_value(translator, DIRECTORY),
                                      path, translator->arena);
}

/* Whether the text, which has variables or is relative, can turn out to lead to /dev/null. */
static bool may_be_null_device(str text)
{
    const str start = str_head(text, str_find(text, REFERENCE_START[0])),
              end = str_after_last(text, REFERENCE_END[0]), device = STR("/dev/null");
    return !is_fixed(text) &&
           (!str_starts(text, "/") || str_equal(start, str_head(device, start.len))) &&
           end.len <= device.len && str_equal(end, str_skip(device, device.len - end.len));
}

void change_default(struct translator *translator, str text)
{
    translator->has_relative_default = !str_starts(text, "/");
    translator->may_default_to_null |=
        is_null_device(text) || (!is_constant(text) && may_be_null_device(text));
    if (is_null_device(text) || (translator->is_portable && !translator->last_recipe))
        return;
    if (!text.len)
        refuse(translator,
               "DEFAULT must name a mailbox; to discard, deliver to /dev/null in a last recipe");
    else if (translator->is_portable)
        set_internal(translator, DEFAULT_FOLDER,
                     portable_name(translator, full_path(translator, text)));
    else if (!is_constant(text))
        set_inbox(translator, full_path(translator, text));
    else
        check_kind(translator, full_path(translator, text));
}

/*
 * With DEFAULT=/dev/null the inbox stays, so that errors lose no mail. Dovecot has one inbox, which
 * stands for DEFAULT as it is at the first recipe.
 */
void sync_inbox(struct translator *translator)
{
    const str wanted = known_value(translator, "DEFAULT");
    if (!wanted.len || is_null_device(wanted) ||
        (translator->is_portable && translator->last_recipe))
        return;
    const str path = full_path(translator, wanted);
    if (translator->is_portable)
        bind_value(translator, STR(INBOX), path);
    else if (!str_equal(path, known_value(translator, INBOX)) && !str_ends(path, "/.") &&
             (str_ends(path, "/") || !is_directory(path.data)))
        set_inbox(translator, path);
}

bool has_own_default_delivery(const struct translator *translator)
{
    const struct binding *wanted = binding_of(translator, STR("DEFAULT"));
    return binding_of(translator, DEFAULT_FOLDER)->name.len ||
           (wanted->is_known ? is_null_device(wanted->value) : translator->may_default_to_null);
}

static void emit_portable_store(struct translator *translator, str name, bool copies)
{
    report_difference(translator, DIFFERENCE_FOLDERS);
    if (!name.len && !copies) {
        emit(translator, "keep;");
        return;
    }
    need(translator, "fileinto");
    need(translator, "mailbox");
    if (copies)
        need(translator, "copy");
    emit(translator, "fileinto%s :create %s;", copies ? " :copy" : "",
         quoted(translator, name.len ? name : STR("INBOX")));
}

static void emit_store(struct translator *translator, str path, bool is_default, bool copies)
{
    const str name = exact_folder_name(translator->settings, path, translator->arena);
    if (copies)
        need(translator, "copy");
    if (name.len)
        need(translator, "fileinto");
    if (is_default && !copies && !translator->clone_depth && !name.len) {
        emit(translator, "keep;");
        return;
    }
    if (!copies && may_be_null_device(path) &&
        (translator->has_named_null || str_has(path, "null")))
        note_discard(translator);
    if (!copies && may_be_null_device(path) && may_be_past_gap(translator))
        keep_after_gap(translator, formatted(translator, "string :matches %s \"*null\"",
                                             quoted(translator, path)));
    emit(translator, "%s%s %s;", name.len ? "fileinto" : "filepath", copies ? " :copy" : "",
         name.len ? quoted(translator, name) : quoted_path(translator, path));
}

/* Emits nothing for the inbox itself, unless the message is a copy. */
static void emit_portable_default(struct translator *translator, bool copies)
{
    const str name = variable_text(translator, DEFAULT_FOLDER);
    if (is_constant(name)) {
        if (name.len || copies)
            emit_portable_store(translator, name, copies);
        return;
    }
    emit(translator, "if not string :is %s \"\" {", quoted(translator, name));
    emit_portable_store(translator, name, copies);
    emit_close(translator);
    if (copies) {
        emit(translator, "else {");
        emit_portable_store(translator, STR(""), copies);
        emit_close(translator);
    }
}

void emit_default_delivery(struct translator *translator)
{
    sync_inbox(translator);
    record_gap(translator);
    if (is_null_device(known_value(translator, "DEFAULT"))) {
        emit_discard(translator);
        return;
    }
    use_inbox(translator);
    if (translator->may_default_to_null && !binding_of(translator, STR("DEFAULT"))->is_known) {
        note_discard(translator);
        emit_discard_unless_past_gap(
            translator, formatted(translator, "string :comparator \"i;octet\" :is %s \"/dev/null\"",
                                  quoted(translator, variable_text(translator, STR("DEFAULT")))));
    }
    if (translator->is_portable)
        emit_portable_default(translator, false);
    else if (translator->clone_depth) /* a copy has no implicit keep */
        emit_store(translator, full_path(translator, variable_text(translator, STR("DEFAULT"))),
                   true, false);
}

void emit_folder(struct translator *translator, str text, bool copies)
{
    const bool is_unknown_default =
        !is_constant(text) &&
        str_equal(text, reference_to(translator, variable_name(translator, STR("DEFAULT"))));
    if (is_unknown_default && !copies) {
        emit_default_delivery(translator);
        return;
    }
    const str path = full_path(translator, text);
    if (is_null_device(path)) {
        if (!copies)
            emit_discard(translator);
    } else if (translator->is_portable && is_unknown_default) {
        emit_portable_default(translator, copies);
    } else if (translator->is_portable) {
        emit_portable_store(translator, portable_name(translator, path), copies);
    } else if (check_kind(translator, path)) {
        emit_store(translator, path, str_equal(path, known_value(translator, INBOX)), copies);
    }
}
