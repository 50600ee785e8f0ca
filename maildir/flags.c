#include "maildir/flags.h"

#include "base/limits.h"
#include "maildir/filename.h"
#include "system/dotlock.h"
#include "system/paths.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { KEYWORD_SLOTS = 26, STALE_SECONDS = 120 };

#define KEYWORDS_FILE "/dovecot-keywords"
#define NAMELESS_PREFIX "unknown-"

/* Each string is a Maildir letter, followed by the IMAP flag that it stands for. */
static const char *const system_flags[] = {"D\\Draft", "F\\Flagged", "R\\Answered", "S\\Seen",
                                           "T\\Deleted"};

/* A folder's dovecot-keywords file. Slot N holds the keyword for the letter 'a' + N. */
struct keywords {
    char path[PATH_MAX];
    struct buf file;
    str names[KEYWORD_SLOTS];
};

static void add_letter(char letters[FLAG_LETTERS_BYTES], char letter)
{
    size_t at = 0;
    while (letters[at] && letters[at] < letter)
        at++;
    if (letters[at] == letter || strlen(letters) + 1 == FLAG_LETTERS_BYTES)
        return;
    memmove(letters + at + 1, letters + at, strlen(letters + at) + 1);
    letters[at] = letter;
}

static int load(struct keywords *keywords, const char *folder)
{
    buf_free(&keywords->file);
    memset(keywords->names, 0, sizeof keywords->names);
    if (!PATH_OF(keywords->path, folder, KEYWORDS_FILE))
        return ENAMETOOLONG;
    const int error = read_file(keywords->path, LIMIT_SCRIPT_BYTES, &keywords->file);
    for (str rest = buf_str(&keywords->file); rest.len;) {
        str line = str_cut_line(&rest);
        uint64_t slot;
        if (str_cut_number(&line, &slot) && slot < KEYWORD_SLOTS)
            keywords->names[slot] = str_trim(line);
    }
    return error == ENOENT ? 0 : error;
}

/* Returns the keyword's slot, or KEYWORD_SLOTS if it has none. The empty name finds a free slot. */
static size_t slot_of(const struct keywords *keywords, str name)
{
    size_t slot = 0;
    while (slot < KEYWORD_SLOTS && !str_equal_nocase(keywords->names[slot], name))
        slot++;
    return slot;
}

static bool is_keyword(str flag)
{
    return !is_one_of(flag.data[0], "\\(");
}

/* The N of "unknown-N", or KEYWORD_SLOTS for any other flag. */
static size_t nameless_slot(str flag)
{
    str digits = str_skip(flag, sizeof NAMELESS_PREFIX - 1);
    uint64_t slot;
    return str_starts(flag, NAMELESS_PREFIX) && str_cut_number(&digits, &slot) && !digits.len &&
                   slot < KEYWORD_SLOTS
               ? (size_t)slot
               : KEYWORD_SLOTS;
}

/* Gives free slots to new keywords, in memory. Returns whether the file must be written. */
static bool assign_slots(struct keywords *keywords, str flags)
{
    /* The flag "unknown-N" keeps letter N, unless this folder has given that letter a name. */
    for (str rest = flags, flag; (flag = str_cut_word(&rest)).len;) {
        const size_t slot = nameless_slot(flag);
        if (slot < KEYWORD_SLOTS && !keywords->names[slot].len &&
            slot_of(keywords, flag) == KEYWORD_SLOTS)
            keywords->names[slot] = flag;
    }
    bool changed = false;
    for (str flag; (flag = str_cut_word(&flags)).len;) {
        const size_t free_slot = slot_of(keywords, STR(""));
        if (is_keyword(flag) && slot_of(keywords, flag) == KEYWORD_SLOTS &&
            free_slot < KEYWORD_SLOTS) {
            keywords->names[free_slot] = flag;
            changed = true;
        }
    }
    return changed;
}

static int save(const struct keywords *keywords)
{
    struct buf file = {0};
    for (size_t slot = 0; slot < KEYWORD_SLOTS; slot++)
        if (keywords->names[slot].len)
            buf_printf(&file, "%zu %.*s\n", slot, STR_ARG(keywords->names[slot]));
    const int error = replace_locked_file(keywords->path, buf_str(&file));
    buf_free(&file);
    return error;
}

/*
 * Adds new keywords to the file. Dovecot guards that file with the dot lock of its UID list, so the
 * file is read again once that lock is held.
 */
static int register_keywords(struct keywords *keywords, const char *folder, str flags)
{
    char uidlist[PATH_MAX];
    struct dotlock lock;
    if (!PATH_OF(uidlist, folder, "/dovecot-uidlist"))
        return ENAMETOOLONG;
    int error = dotlock_take(&lock, uidlist, STALE_SECONDS);
    if (!error)
        error = load(keywords, folder);
    if (!error && assign_slots(keywords, flags))
        error = save(keywords);
    dotlock_release(&lock);
    return error;
}

static int add_keywords(char letters[FLAG_LETTERS_BYTES], const char *folder, str flags)
{
    struct keywords keywords = {0};
    int error = load(&keywords, folder);
    if (!error && assign_slots(&keywords, flags))
        error = register_keywords(&keywords, folder, flags);
    bool is_full = false;
    for (str flag; !error && (flag = str_cut_word(&flags)).len;) {
        const size_t slot = slot_of(&keywords, flag);
        if (slot < KEYWORD_SLOTS)
            add_letter(letters, (char)('a' + slot));
        is_full |= slot == KEYWORD_SLOTS && is_keyword(flag);
    }
    buf_free(&keywords.file);
    return is_full ? ERANGE : error;
}

int flags_to_letters(char letters[FLAG_LETTERS_BYTES], const char *folder, str flags)
{
    bool has_keywords = false;
    for (str rest = flags, flag; (flag = str_cut_word(&rest)).len;) {
        has_keywords |= is_keyword(flag);
        if (flag.data[0] == '(' && flag.len == 3)
            add_letter(letters, flag.data[1]);
        for (size_t i = 0; i < COUNT_OF(system_flags); i++)
            if (str_is(flag, system_flags[i] + 1))
                add_letter(letters, system_flags[i][0]);
    }
    return has_keywords ? add_keywords(letters, folder, flags) : 0;
}

bool folder_has_keywords(const char *folder)
{
    char path[PATH_MAX];
    return PATH_OF(path, folder, KEYWORDS_FILE) && access(path, F_OK) == 0;
}

int flags_storing_error(const char *folder, str flags)
{
    struct keywords keywords = {0};
    int error = 0;
    (void)load(&keywords, folder); /* storing the message reports a file that cannot be read */
    if (assign_slots(&keywords, flags))
        error = path_writing_error(folder, true);
    for (str flag; !error && (flag = str_cut_word(&flags)).len;)
        error = is_keyword(flag) && slot_of(&keywords, flag) == KEYWORD_SLOTS ? ERANGE : 0;
    buf_free(&keywords.file);
    return error;
}

static bool is_keyword_letter(char c)
{
    return c >= 'a' && c <= 'z';
}

static void add_name_of_letter(struct buf *flags, const struct keywords *known, char letter)
{
    buf_add_text(flags, flags->len ? " " : "");
    for (size_t i = 0; i < COUNT_OF(system_flags); i++) {
        if (letter == system_flags[i][0]) {
            buf_add_text(flags, system_flags[i] + 1);
            return;
        }
    }
    if (!is_keyword_letter(letter))
        buf_printf(flags, "(%c)", letter);
    else if (known->names[letter - 'a'].len)
        buf_add(flags, known->names[letter - 'a']);
    else
        buf_printf(flags, NAMELESS_PREFIX "%d", letter - 'a');
}

int flags_of_name(const char *folder, str name, str *flags, struct arena *arena)
{
    const str info = message_info(name);
    char letters[FLAG_LETTERS_BYTES] = "";
    for (size_t i = 3; str_starts(info, ":2,") && i < info.len; i++)
        add_letter(letters, info.data[i]);
    struct keywords known;
    known.file = (struct buf){0};
    const int error = str_any(str_from(letters), is_keyword_letter) ? load(&known, folder) : 0;
    struct buf names = {0};
    for (const char *letter = letters; *letter; letter++)
        add_name_of_letter(&names, &known, *letter);
    *flags = buf_finish(&names, arena);
    buf_free(&known.file);
    return error;
}

static void add_flag(struct buf *list, str flag)
{
    buf_add_text(list, list->len ? " " : "");
    buf_add(list, flag);
}

str flags_joined(str flags, str added, struct arena *arena)
{
    struct buf list = {0};
    buf_add(&list, flags);
    for (str flag; (flag = str_cut_word(&added)).len;)
        if (!str_has_word(buf_str(&list), flag))
            add_flag(&list, flag);
    return buf_finish(&list, arena);
}

str flags_without(str flags, str removed, struct arena *arena)
{
    struct buf list = {0};
    for (str flag; (flag = str_cut_word(&flags)).len;)
        if (!str_has_word(removed, flag))
            add_flag(&list, flag);
    return buf_finish(&list, arena);
}

bool flags_include(str flags, str wanted)
{
    for (str flag; (flag = str_cut_word(&wanted)).len;)
        if (!str_has_word(flags, flag))
            return false;
    return true;
}

bool flags_equal(str first, str second)
{
    return flags_include(first, second) && flags_include(second, first);
}

str flags_with_names(str flags, struct arena *arena)
{
    struct buf list = {0};
    for (str flag; (flag = str_cut_word(&flags)).len;)
        if (flag.data[0] != '(' && nameless_slot(flag) == KEYWORD_SLOTS)
            add_flag(&list, flag);
    return buf_finish(&list, arena);
}
