/*
 * After its first line, format 1 has for each change the letter of its kind and five texts, each
 * ended by a NUL: the path of the file or mbox, the target folder, the base name there, the flags
 * before, and the flags after. It has no checksums, and two runs at once wrote over each other, so
 * an entry counts only if its parts fit together.
 */
#include "modes/refilter/journal_format1.h"

#include "maildir/filename.h"

#include <errno.h>

#define FIRST_LINE "sieve-deliver refilter journal, format 1\n"

enum { FROM, FOLDER, BASE_NAME, OLD_FLAGS, NEW_FLAGS, TEXTS };

struct converting {
    int fd, error;
    uint64_t offset; /* of the next entry */
    char window[TEXTS * 2 * PATH_MAX];
};

bool is_format1_journal(int fd)
{
    char start[sizeof FIRST_LINE - 1];
    size_t len;
    return !read_at(fd, 0, start, sizeof start, &len) &&
           str_equal((str){start, len}, STR(FIRST_LINE));
}

/* Whether the name in the target is the source file's unique name, perhaps with "-N" after it. */
static bool names_agree(const struct change *change)
{
    const str from = message_unique_name(name_of_file(change->file)),
              to = message_unique_name(name_of_file(change->to_file)),
              number = str_skip(to, from.len);
    return str_equal(str_head(to, from.len), from) &&
           (!number.len || (number.data[0] == '-' && str_all(str_skip(number, 1), is_digit)));
}

/* Returns null if the texts do not form a valid entry. */
static struct change *make_change(char kind, const str texts[TEXTS], struct arena *arena)
{
    struct change *change = NEW(arena, struct change);
    *change = (struct change){.kind = (enum change_kind)kind,
                              .state = STATE_PLANNED,
                              .folder = arena_copy(arena, texts[FROM]),
                              .file = STR("a message"),
                              .to_folder = arena_copy(arena, texts[FOLDER]),
                              .to_file = arena_printf(arena, "cur/%s:2,", texts[BASE_NAME].data)};
    if (kind != CHANGE_IMPORT) {
        const str directory = str_head(texts[FROM], str_find_last(texts[FROM], '/'));
        change->folder = arena_copy(arena, str_head(directory, str_find_last(directory, '/')));
        change->file = arena_copy(arena, str_skip(texts[FROM], change->folder.len + 1));
        change->flags = arena_copy(arena, texts[OLD_FLAGS]);
        change_set_flags(change, texts[OLD_FLAGS], texts[NEW_FLAGS], arena);
    }
    /* The flags that an existing copy had were not noted, so none can be given back to it. */
    if (kind == CHANGE_MERGE)
        change->removed_flags = STR("");
    change->from_name = change->folder;
    change->to_name = change->to_folder;
    const bool is_sound = kind != CHANGE_DELETE && change_is_well_formed(change) &&
                          !str_has(texts[OLD_FLAGS], "/cur/") &&
                          !str_has(texts[NEW_FLAGS], "/cur/") &&
                          (kind == CHANGE_IMPORT || names_agree(change));
    return is_sound ? change : NULL;
}

/*
 * Reads the entry at the offset, and moves past it. If the entry is damaged, `*change` is null and
 * the offset moves on by one text. Returns false at the end or on an error. An entry that a kill
 * has cut short counts as the end, since its change was never made.
 */
static bool read_entry(struct converting *self, struct change **change, struct arena *arena)
{
    size_t len;
    str texts[TEXTS];
    self->error = read_at(self->fd, self->offset, self->window, sizeof self->window, &len);
    str rest = str_skip((str){self->window, len}, 1);
    bool is_whole = true;
    for (size_t i = 0; i < TEXTS; i++) {
        is_whole &= str_find(rest, '\0') < rest.len;
        texts[i] = str_cut(&rest, '\0');
    }
    if (self->error || (!is_whole && len < sizeof self->window))
        return false;
    *change = is_whole ? make_change(self->window[0], texts, arena) : NULL;
    self->offset += *change ? len - rest.len : str_find((str){self->window, len}, '\0') + 1;
    return true;
}

static bool is_same_message(const struct change *first, const struct change *second)
{
    return first->kind != CHANGE_IMPORT && str_equal(first->folder, second->folder) &&
           str_equal(first->file, second->file);
}

static void convert_entries(struct converting *self, struct journal *journal)
{
    struct arena arenas[2] = {{0}}; /* for the message in hand, and for the entry after it */
    struct change *first = NULL, *last = NULL, *change;
    size_t current = 0;
    for (bool is_in_damage = false; read_entry(self, &change, &arenas[!current]);
         is_in_damage = !change) {
        if (!change && !is_in_damage)
            journal_add_damage(journal);
        if (change && last && is_same_message(last, change)) {
            last = last->next = change;
        } else if (change) {
            (void)journal_add(journal, first); /* the journal keeps errors */
            arena_free(&arenas[current]);
            current = !current;
            first = last = change;
        }
    }
    (void)journal_add(journal, first);
    arena_free(&arenas[0]);
    arena_free(&arenas[1]);
}

int journal_convert(struct journal *journal, int old_fd, int new_fd, const char *store)
{
    struct converting self = {.fd = old_fd, .offset = sizeof FIRST_LINE - 1};
    struct stat status = {0};
    const int stat_error = fstat(old_fd, &status) == 0 ? 0 : errno;
    const struct run_record run = {RUN_FINISHED, status.st_mtime, STR("(version 0.2.0)"),
                                   str_from(store)};
    const int error = journal_create(journal, new_fd, run);
    if (error || stat_error)
        return error ? error : stat_error;
    convert_entries(&self, journal);
    return self.error ? self.error : journal_flush(journal);
}
