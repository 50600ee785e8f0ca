#include "sieve/ext/extlists/lists.h"

#include "base/io.h"
#include "base/limits.h"
#include "base/textfile.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct address_list {
    struct address_list *next;
    struct buf path, file;
    str text;
    uint32_t *slots; /* a hash table of line offsets plus one */
    size_t slot_count;
};

/* A line may also read `Name <address>`, or end in a comment. */
static str entry_of(str line)
{
    line = str_trim(line);
    const size_t hash = str_find(line, '#');
    if (hash < line.len && (!hash || is_blank(line.data[hash - 1])))
        line = str_trim(str_head(line, hash));
    const size_t open = str_ends(line, ">") ? str_find_last(line, '<') : line.len;
    return open < line.len ? str_slice(line, open + 1, line.len - 1) : line;
}

static str entry_at(const struct address_list *list, size_t offset)
{
    str rest = str_skip(list->text, offset);
    return entry_of(str_cut_line(&rest));
}

/* The slot that holds the value, or the empty one where it belongs. */
static uint32_t *slot_for(const struct address_list *list, str value)
{
    size_t at = str_hash_nocase(value) % list->slot_count;
    while (list->slots[at] && !str_equal_nocase(entry_at(list, list->slots[at] - 1), value))
        at = (at + 1) % list->slot_count;
    return &list->slots[at];
}

static void build_table(struct address_list *list)
{
    size_t lines = 0;
    for (str rest = list->text; str_cut_line(&rest).len;)
        lines++;
    list->slot_count = 2 * lines + 1;
    list->slots = xcalloc(list->slot_count, sizeof *list->slots);
    for (str rest = list->text; rest.len;) {
        const size_t offset = list->text.len - rest.len;
        const str entry = entry_of(str_cut_line(&rest));
        if (entry.len)
            *slot_for(list, entry) = (uint32_t)offset + 1;
    }
}

const struct address_list *list_load(struct address_lists *lists, const char *path)
{
    for (const struct address_list *list = lists->first; list; list = list->next)
        if (str_equal(buf_str(&list->path), str_from(path)))
            return list;
    struct buf file = {0};
    const int error = read_file(path, LIMIT_LIST_BYTES, &file);
    if (error) {
        buf_free(&file);
        errno = error;
        return NULL;
    }
    struct address_list *list = xcalloc(1, sizeof *list);
    *list = (struct address_list){.next = lists->first, .file = file};
    list->text = textfile_decode(&list->file);
    buf_add_text(&list->path, path);
    build_table(list);
    return lists->first = list;
}

str list_find(const struct address_list *list, str value)
{
    const uint32_t slot = *slot_for(list, value);
    return slot ? entry_at(list, slot - 1) : STR_NONE;
}

bool list_next(const struct address_list *list, size_t *cursor, str *entry)
{
    for (str rest = str_skip(list->text, *cursor); rest.len;) {
        *entry = entry_of(str_cut_line(&rest));
        *cursor = list->text.len - rest.len;
        if (entry->len)
            return true;
    }
    return false;
}

void lists_free(struct address_lists *lists)
{
    for (struct address_list *list; (list = lists->first);) {
        lists->first = list->next;
        buf_free(&list->path);
        buf_free(&list->file);
        free(list->slots);
        free(list);
    }
}
