/* MAILDIR, DEFAULT and folders. Paths are written out in full wherever they are known. */
#include "base/io.h"
#include "procmail/translate/shifts.h"

/* Bindings for what the script has been told. No variable can have these names. */
#define DIRECTORY " directory"
#define INBOX " inbox"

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
    learn(translator, &translator->lessons->needs_directory);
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
    if (translator->lessons->needs_directory && !translator->is_portable)
        emit(translator, "chdir %s;", quoted_path(translator, path));
    if (is_fixed(path))
        bind_value(translator, STR(DIRECTORY), path);
    else
        bind_unknown(translator, STR(DIRECTORY));
}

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
    emit(translator, "setinbox %s;", quoted_path(translator, path));
    if (is_fixed(path))
        bind_value(translator, STR(INBOX), path);
    else
        bind_unknown(translator, STR(INBOX));
}

void change_default(struct translator *translator, str text)
{
    translator->has_relative_default = !str_starts(text, "/");
    if (translator->is_portable && !str_is(text, "/dev/null") &&
        (translator->indent || translator->last_recipe))
        refuse(translator,
               "Dovecot has one inbox, so DEFAULT cannot change after the first recipe");
    else if (translator->is_portable && !translator->indent)
        return;
    else if (!text.len || (str_is(text, "/dev/null") && translator->indent))
        refuse(translator,
               "DEFAULT must name a mailbox; to discard, deliver to /dev/null in a last recipe");
    else if (!is_constant(text))
        set_inbox(translator, full_path(translator, text));
    else if (!str_is(text, "/dev/null"))
        check_kind(translator, full_path(translator, text));
}

/* With DEFAULT=/dev/null the inbox stays, so that errors lose no mail. */
void settle_inbox(struct translator *translator)
{
    const str wanted = known_value(translator, "DEFAULT");
    const str path =
        wanted.len && !str_is(wanted, "/dev/null") ? full_path(translator, wanted) : STR_NONE;
    if (path.data && translator->is_portable)
        bind_value(translator, STR(INBOX), path);
    else if (path.data && !str_equal(path, known_value(translator, INBOX)) &&
             !str_ends(path, "/.") && (str_ends(path, "/") || !is_directory(path.data)))
        set_inbox(translator, path);
    translator->ever_discards |= str_is(wanted, "/dev/null");
}

void emit_default_delivery(struct translator *translator)
{
    settle_inbox(translator);
    if (str_is(known_value(translator, "DEFAULT"), "/dev/null"))
        emit(translator, "discard;");
    else if (translator->ever_discards && !known_value(translator, "DEFAULT").data)
        refuse(translator, "DEFAULT is /dev/null only sometimes; deliver to /dev/null in a recipe");
}

static bool is_folder_char(char c)
{
    return is_alnum(c) || is_one_of(c, " .-_+@=," REFERENCE_START REFERENCE_END);
}

/* The name by which fileinto reaches this very directory, or an empty one. */
static str folder_name(const struct settings *settings, str path)
{
    const str below = str_skip(path, str_from(settings->maildir).len),
              name = str_slice(below, 2, below.len - 1);
    const bool fits = settings->layout == LAYOUT_MAILDIRPP && settings->create_folders &&
                      (settings->folder_separator != SEPARATOR_SLASH || !str_has(name, ".")) &&
                      str_starts(path, settings->maildir) && str_starts(below, "/.") &&
                      str_ends(below, "/") && str_all(name, is_folder_char) && name.len < 200 &&
                      !str_starts(name, ".") && !str_ends(name, ".") && !str_has(name, "..") &&
                      !str_starts_nocase(name, "INBOX");
    return fits ? name : STR("");
}

static str without_directory(str path, str directory)
{
    while (str_ends(directory, "/"))
        directory.len--;
    const bool is_below = directory.len && str_equal(str_head(path, directory.len), directory) &&
                          str_at(path, directory.len) == '/';
    return is_below ? str_skip(path, directory.len + 1) : path;
}

/* The path below MAILDIR, with its levels joined by dots, as Maildir++ has them. */
static str portable_name(struct translator *translator, str path)
{
    const struct settings *settings = translator->settings;
    const str bases[] = {str_from(settings->maildir), known_value(translator, DIRECTORY),
                         str_from(settings->home)};
    for (size_t i = 0; i < COUNT_OF(bases) && str_starts(path, "/"); i++)
        path = without_directory(path, bases[i]);
    struct buf name = {0};
    for (size_t i = 0; i < path.len; i++) {
        const char c = path.data[i];
        if (!is_one_of(c, "./"))
            buf_add_char(&name, (char)(is_control(c) && !is_folder_char(c) ? '_' : c));
        else if (name.len && !str_ends(buf_str(&name), "."))
            buf_add_char(&name, '.');
    }
    name.len -= str_ends(buf_str(&name), ".");
    return buf_finish(&name, translator->arena);
}

static void emit_portable_folder(struct translator *translator, str path, bool is_default,
                                 bool copies)
{
    const str name = is_default ? STR("") : portable_name(translator, path);
    tell_of_shift(translator, SHIFT_FOLDERS);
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

void emit_folder(struct translator *translator, str text, bool copies)
{
    const str path = full_path(translator, text), name = folder_name(translator->settings, path);
    const bool is_default = str_equal(path, known_value(translator, INBOX)) ||
                            str_equal(text, reference_to(translator, "DEFAULT"));
    if (translator->is_portable)
        emit_portable_folder(translator, path, is_default, copies);
    if (translator->is_portable || !check_kind(translator, path))
        return;
    if (copies)
        need(translator, "copy");
    if (name.len)
        need(translator, "fileinto");
    if (is_default && !copies && !translator->clone_depth && !name.len)
        emit(translator, "keep;");
    else
        emit(translator, "%s%s %s;", name.len ? "fileinto" : "filepath", copies ? " :copy" : "",
             name.len ? quoted(translator, name) : quoted_path(translator, path));
}
