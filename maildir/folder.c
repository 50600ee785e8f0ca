#include "maildir/folder.h"

#include "base/base64.h"
#include "base/utf8.h"
#include "maildir/store.h"
#include "maildir/subscriptions.h"
#include "system/io.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { LONGEST_NAME = 254, LONGEST_FS_NAME = 1024 };

/* One of the ways to turn a folder name into a directory name. */
struct spelling {
    bool has_inbox_prefix, is_utf7, splits_at_dots;
};

static bool is_separator(char c, bool splits_at_dots)
{
    return c == '/' || (c == '.' && splits_at_dots);
}

static void add_utf16_unit(struct buf *out, uint32_t unit)
{
    buf_add_char(out, (char)(unit >> 8));
    buf_add_char(out, (char)unit);
}

/* Modified UTF-7: RFC 3501, section 5.1.3. */
static void add_utf7(struct buf *out, str text)
{
    while (text.len) {
        const str plain = str_head(text, str_span(text, is_ascii));
        for (size_t i = 0; i < plain.len; i++)
            buf_add(out, plain.data[i] == '&' ? STR("&-") : str_slice(plain, i, i + 1));
        text = str_skip(text, plain.len);
        struct buf units = {0};
        for (uint32_t code; text.len && !is_ascii(text.data[0]);) {
            text = str_skip(text, utf8_decode(text, &code));
            if (code > 0xffff)
                add_utf16_unit(&units, 0xd800 + ((code - 0x10000) >> 10));
            add_utf16_unit(&units, code > 0xffff ? 0xdc00 + (code & 0x3ff) : code);
        }
        if (units.len) {
            buf_add_char(out, '&');
            base64_add(out, buf_str(&units), ',');
            buf_add_char(out, '-');
        }
        buf_free(&units);
    }
}

/*
 * Whether Dovecot's listescape plugin would write the byte at `at` as a backslash and two
 * hexadecimal digits, in the Maildir++ layout.
 */
static bool needs_escape(str name, size_t at)
{
    return is_one_of(name.data[at], ".\\") ||
           (name.data[at] == '~' && (at == 0 || name.data[at - 1] == '/'));
}

static struct folder spell(const struct settings *settings, str name, struct spelling spelling,
                           struct arena *arena)
{
    const bool is_nested = settings->layout == LAYOUT_FS;
    struct buf encoded = {0}, levels = {0}, path = {0};
    buf_add_text(&encoded, spelling.has_inbox_prefix ? "INBOX/" : "");
    (spelling.is_utf7 ? add_utf7 : buf_add)(&encoded, name);
    for (size_t i = 0; i < encoded.len; i++) {
        if (is_separator(encoded.data[i], spelling.splits_at_dots))
            buf_add_char(&levels, '\t');
        else if (!is_nested && !spelling.splits_at_dots && needs_escape(buf_str(&encoded), i))
            buf_printf(&levels, "\\%02x", (unsigned char)encoded.data[i]);
        else
            buf_add_char(&levels, encoded.data[i]);
    }
    buf_free(&encoded);
    buf_add_text(&path, settings->maildir);
    buf_add_text(&path, is_nested ? "/" : "/.");
    for (size_t i = 0; i < levels.len; i++)
        buf_add_char(&path, (char)(levels.data[i] != '\t' ? levels.data[i]
                                   : is_nested            ? '/'
                                                          : '.'));
    return (struct folder){.path = buf_finish(&path, arena).data,
                           .levels = buf_finish(&levels, arena).data};
}

static bool is_dot(char c)
{
    return c == '.';
}

static bool has_empty_level(str name, bool splits_at_dots)
{
    for (size_t start = 0, end = 0; end <= name.len; end++) {
        if (end < name.len && !is_separator(name.data[end], splits_at_dots))
            continue;
        if (str_all(str_slice(name, start, end), is_dot))
            return true;
        start = end + 1;
    }
    return false;
}

static const char *name_fault(str name, bool splits_at_dots)
{
    if (!name.len)
        return "the name is empty";
    if (name.data[0] == '~')
        return "the name starts with \"~\"";
    if (has_empty_level(name, splits_at_dots))
        return splits_at_dots ? "a level of the name is empty; \"/\" and \".\" both separate levels"
                              : "a level of the name is empty, or only dots";
    for (uint32_t code; name.len;) {
        name = str_skip(name, utf8_decode(name, &code));
        if (code > UNICODE_MAX)
            return "the name is not UTF-8";
        if (code < 0x20 || (code >= 0x7f && code < 0xa0))
            return "the name holds a control character";
    }
    return NULL;
}

static const char *levels_fault(const struct settings *settings, str levels)
{
    if (levels.len > (settings->layout == LAYOUT_FS ? LONGEST_FS_NAME : LONGEST_NAME))
        return "the name is too long";
    while (settings->layout == LAYOUT_FS && levels.len) {
        const str level = str_cut(&levels, '\t');
        if (level.len > LONGEST_NAME)
            return "the name is too long";
        if (str_equal(level, STR("cur")) || str_equal(level, STR("new")) ||
            str_equal(level, STR("tmp")))
            return "cur, new and tmp cannot be folders in this layout";
        if (str_starts(level, "dovecot-") || str_equal(level, STR("subscriptions")) ||
            str_equal(level, STR("maildirsize")))
            return "the name is that of a file which the Maildir needs";
    }
    return NULL;
}

bool folder_look_up(struct folder *folder)
{
    struct stat status = {0};
    folder->exists = RETRY(stat(folder->path, &status)) == 0;
    folder->device = status.st_dev;
    folder->inode = status.st_ino;
    return S_ISDIR(status.st_mode);
}

static bool look_up_with_subdirs(const struct folder_finder *finder, struct folder *folder)
{
    (void)finder;
    char last_made[PATH_MAX];
    if (!folder_look_up(folder))
        return false;
    folder->lacks_subdirs = !PATH_OF(last_made, folder->path, "/new") || !is_directory(last_made);
    return true;
}

static bool has_escapes(str name)
{
    for (size_t i = 0; i < name.len; i++)
        if (needs_escape(name, i))
            return true;
    return false;
}

static bool is_same_in_utf7(char c)
{
    return is_ascii(c) && c != '&';
}

/*
 * Tries the spellings of a name that agree with `written` on whether dots separate levels. If none
 * exists, `*folder` gets the usual spelling. Returns null, or why the name is unusable.
 */
static const char *find_split(const struct folder_finder *finder, struct folder *folder, str name,
                              struct spelling written)
{
    const struct settings *settings = finder->settings;
    struct arena *arena = finder->arena;
    const char *fault = name_fault(name, written.splits_at_dots);
    if (fault)
        return fault;
    const struct folder usual = spell(
        settings, name, (struct spelling){false, written.is_utf7, written.splits_at_dots}, arena);
    fault = levels_fault(settings, str_from(usual.levels));
    if (fault)
        return fault;
    /* Bit 0 of `variant` flips the encoding, bit 1 the INBOX prefix. Variant 0 is as written. */
    const unsigned step = str_all(name, is_same_in_utf7) ? 2 : 1;
    for (unsigned variant = 0; variant < 4; variant += step) {
        const struct spelling spelling = {written.has_inbox_prefix != (bool)(variant & 2),
                                          written.is_utf7 != (bool)(variant & 1),
                                          written.splits_at_dots};
        *folder =
            variant || written.has_inbox_prefix ? spell(settings, name, spelling, arena) : usual;
        if (finder->look_up(finder, folder))
            return NULL;
    }
    *folder = usual;
    folder->lacks_subdirs = true;
    return NULL;
}

const char *folder_find_by(const struct folder_finder *finder, struct folder *folder, str name)
{
    const struct settings *settings = finder->settings;
    *folder = (struct folder){.path = settings->maildir, .levels = "", .exists = true};
    struct spelling written = {.is_utf7 = settings->folder_encoding == FOLDER_UTF7,
                               .splits_at_dots = settings->folder_separator != SEPARATOR_SLASH};
    written.has_inbox_prefix =
        str_starts_nocase(name, "INBOX") && is_separator(str_at(name, 5), written.splits_at_dots);
    name = str_skip(name, written.has_inbox_prefix ? 6 : 0);
    if (str_is(name, "INBOX"))
        return NULL;
    const char *fault = find_split(finder, folder, name, written);
    if ((!fault && folder->exists) || !written.splits_at_dots || !has_escapes(name))
        return fault;
    /* A folder may exist whose name holds the dots as characters instead of as separators. */
    struct folder dotted;
    written.splits_at_dots = false;
    if (find_split(finder, &dotted, name, written) || !dotted.exists)
        return fault;
    *folder = dotted;
    return NULL;
}

const char *folder_find(struct folder *folder, const struct settings *settings, str name,
                        struct arena *arena)
{
    return folder_find_by(&(struct folder_finder){settings, arena, look_up_with_subdirs}, folder,
                          name);
}

struct folder_name {
    struct folder_name *next;
    str name;
    struct folder folder;
    const char *fault;
};

const char *folder_find_once(struct folder *folder, const struct settings *settings, str name,
                             struct folder_names *names)
{
    struct folder_name **link = &names->buckets[str_hash_nocase(name) % FOLDER_NAME_BUCKETS];
    while (*link && !str_equal((*link)->name, name))
        link = &(*link)->next;
    if (!*link) {
        *link = NEW(&names->arena, struct folder_name);
        (*link)->name = arena_copy(&names->arena, name);
        (*link)->fault = folder_find(&(*link)->folder, settings, name, &names->arena);
    }
    *folder = (*link)->folder;
    return (*link)->fault;
}

void folder_names_free(struct folder_names *names)
{
    arena_free(&names->arena);
    *names = (struct folder_names){0};
}

int folder_create(const struct folder *folder, const struct settings *settings)
{
    char marker[PATH_MAX];
    if (!PATH_OF(marker, folder->path, "/maildirfolder"))
        return ENAMETOOLONG;
    /* Where the inbox is a folder beside the others, the top of the tree holds no mail. */
    const bool is_only_parent = settings->layout == LAYOUT_FS && settings->has_own_inbox;
    int error =
        is_only_parent ? make_directories(settings->maildir) : maildir_create(settings->maildir);
    if (!error)
        error = make_shared_directories(folder->path);
    if (!error && settings->layout == LAYOUT_MAILDIRPP) {
        const int fd = open_file(marker, O_WRONLY | O_CREAT);
        error = fd < 0 ? errno : close_checked(fd);
        if (!error)
            error = share_like_parent(marker);
    }
    if (error)
        return error;
    subscribe(settings, str_from(folder->levels));
    return maildir_create(folder->path);
}
