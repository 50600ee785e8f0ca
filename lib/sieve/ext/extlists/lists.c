#include "sieve/ext/extlists/lists.h"

#include "base/limits.h"
#include "system/io.h"
#include "system/textfile.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

/* Lists beyond this number are read at once, to save descriptors. */
enum { MOST_OPEN_LISTS = 16 };

static str entry_at(const struct address_list *list, size_t offset)
{
    str rest = str_skip(buf_str(&list->book.entries), offset);
    return str_cut(&rest, '\n');
}

/* The slot that holds the value, or the empty one where it belongs. */
static uint32_t *slot_for(const struct address_list *list, str value)
{
    size_t at = str_hash_nocase(value) % list->slot_count;
    while (list->slots[at] && !str_equal_nocase(entry_at(list, list->slots[at]), value))
        at = (at + 1) % list->slot_count;
    return &list->slots[at];
}

void list_index(struct address_list *list)
{
    if (list->slots)
        return;
    list->book.entries.len = list->book.unused_count = 0;
    book_read(&list->book, list->search.records, &list->format);
    buf_free(&list->file);
    buf_free(&list->copy);
    const str entries = buf_str(&list->book.entries);
    size_t lines = 0;
    for (str rest = entries; str_cut_line(&rest).len;)
        lines++;
    list->slot_count = 2 * lines + 1;
    list->slots = xcalloc(list->slot_count, sizeof *list->slots);
    for (str rest = entries; rest.len;) {
        const str line = str_cut(&rest, '\n');
        uint32_t *slot = slot_for(list, str_skip(line, 1));
        if (*slot)
            continue;
        list->count += line.data[0] == ENTRY_LISTED;
        *slot = (uint32_t)(line.data + 1 - entries.data);
    }
}

struct address_list *list_known(const struct address_lists *lists, const char *path)
{
    struct address_list *list = lists->first;
    while (list && !str_equal(buf_str(&list->path), str_from(path)))
        list = list->next;
    return list;
}

struct address_list *list_open(struct address_lists *lists, const char *path)
{
    struct address_list *list = xcalloc(1, sizeof *list);
    list->next = lists->first;
    lists->first = list;
    buf_add_text(&list->path, path);
    list->fd = open_file(path, O_RDONLY);
    list->error = list->fd < 0 ? errno : 0;
    if (++lists->count > MOST_OPEN_LISTS)
        list_load(list);
    return list;
}

void list_load(struct address_list *list)
{
    struct stat status;
    if (list->fd < 0)
        return;
    if (fstat(list->fd, &status) == 0 && status.st_size <= LIMIT_LIST_BYTES)
        buf_reserve(&list->file, (size_t)status.st_size + 256);
    list->error = read_all(list->fd, LIMIT_LIST_BYTES, &list->file);
    close_quietly(list->fd);
    list->fd = -1;
    const str text = list->error ? STR("") : textfile_decode(&list->file);
    list->format = book_format_of(text);
    list->search.format = &list->format;
    list->search.records = book_records(text, &list->format, &list->copy);
}

static str find_entry(struct address_list *list, str key)
{
    str entry;
    if (!list->slots && book_search(&list->search, key, &list->book, &entry))
        return entry;
    list_index(list);
    const uint32_t slot = *slot_for(list, key);
    return slot ? entry_at(list, slot) : STR_NONE;
}

str list_find(struct address_list *list, str value)
{
    char domain[256] = "@";
    const str name = str_head(str_after_last(value, '@'), sizeof domain - 1),
              entry = find_entry(list, value);
    if (entry.data || !name.len ||
        str_any(str_head(value, str_starts(value, "\"") ? 0 : value.len), is_space))
        return entry;
    memcpy(domain + 1, name.data, name.len);
    return find_entry(list, (str){domain, name.len + 1});
}

bool list_next(struct address_list *list, size_t *cursor, str *entry)
{
    list_index(list);
    while (*cursor < list->book.entries.len) {
        const bool is_listed = list->book.entries.data[*cursor] == ENTRY_LISTED;
        *entry = entry_at(list, *cursor + 1);
        *cursor += entry->len + 2;
        if (is_listed)
            return true;
    }
    return false;
}

void lists_free(struct address_lists *lists)
{
    for (struct address_list *list; (list = lists->first);) {
        lists->first = list->next;
        close_quietly(list->fd);
        buf_free(&list->file);
        buf_free(&list->copy);
        buf_free(&list->path);
        buf_free(&list->book.entries);
        free(list->slots);
        free(list);
    }
}
