#include "maildir/flags.h"

#include "base/dotlock.h"
#include "base/limits.h"

#include <errno.h>
#include <string.h>

enum { KEYWORD_SLOTS = 26, STALE_SECONDS = 120 };

/* Each starts with its letter. */
static const char *const system_flags[] = {"D\\Draft", "F\\Flagged", "R\\Answered", "S\\Seen",
                                           "T\\Deleted"};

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
    if (!PATH_OF(keywords->path, folder, "/dovecot-keywords"))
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

/* KEYWORD_SLOTS if there is none. The empty name finds a free slot. */
static size_t slot_of(const struct keywords *keywords, str name)
{
    size_t slot = 0;
    while (slot < KEYWORD_SLOTS && !str_equal_nocase(keywords->names[slot], name))
        slot++;
    return slot;
}

/* Gives free slots to new keywords, in memory. Returns whether there were any. */
static bool assign_slots(struct keywords *keywords, str flags)
{
    bool changed = false;
    for (str flag; (flag = str_cut_word(&flags)).len;) {
        const size_t free_slot = slot_of(keywords, STR(""));
        if (flag.data[0] != '\\' && slot_of(keywords, flag) == KEYWORD_SLOTS &&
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

/* Dovecot guards the keywords with the lock of its UID list. */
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
        is_full |= slot == KEYWORD_SLOTS && flag.data[0] != '\\';
    }
    buf_free(&keywords.file);
    return is_full ? ERANGE : error;
}

int flags_to_letters(char letters[FLAG_LETTERS_BYTES], const char *folder, str flags)
{
    bool has_keywords = false;
    for (str rest = flags, flag; (flag = str_cut_word(&rest)).len;) {
        has_keywords |= flag.data[0] != '\\';
        for (size_t i = 0; i < COUNT_OF(system_flags); i++)
            if (str_is(flag, system_flags[i] + 1))
                add_letter(letters, system_flags[i][0]);
    }
    return has_keywords ? add_keywords(letters, folder, flags) : 0;
}

static bool is_keyword_letter(char c)
{
    return c >= 'a' && c <= 'z';
}

static str name_of(const struct keywords *known, char letter)
{
    for (size_t i = 0; i < COUNT_OF(system_flags); i++)
        if (letter == system_flags[i][0])
            return str_from(system_flags[i] + 1);
    return is_keyword_letter(letter) ? known->names[letter - 'a'] : STR("");
}

int flags_from_letters(char letters[FLAG_LETTERS_BYTES], const char *folder, struct buf *flags)
{
    struct keywords known;
    known.file = (struct buf){0};
    const int error = str_any(str_from(letters), is_keyword_letter) ? load(&known, folder) : 0;
    char *kept = letters;
    for (const char *letter = letters; *letter; letter++) {
        const str name = name_of(&known, *letter);
        if (name.len) {
            buf_add_text(flags, flags->len ? " " : "");
            buf_add(flags, name);
        } else {
            *kept++ = *letter;
        }
    }
    *kept = '\0';
    buf_free(&known.file);
    return error;
}

void letters_of_name(char letters[FLAG_LETTERS_BYTES], str name)
{
    const str info = str_skip(name, str_find(name, ':'));
    letters[0] = '\0';
    for (size_t i = 3; str_starts(info, ":2,") && i < info.len; i++)
        add_letter(letters, info.data[i]);
}
