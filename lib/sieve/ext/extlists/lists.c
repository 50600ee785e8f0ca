#include "sieve/ext/extlists/lists.h"

#include "base/io.h"
#include "base/limits.h"
#include "base/scan.h"
#include "base/textfile.h"
#include "mime/charset.h"
#include "mime/shown.h"

#include <stdlib.h>
#include <string.h>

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

static void build_table(struct address_list *list)
{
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

/* Spreadsheets leave no-break spaces and invisible characters beside addresses. */
static void read_book(struct book *book, struct buf *file)
{
    struct buf recoded = {0}, shown = {0};
    str text = textfile_decode(file);
    if (!is_valid_utf8(text)) {
        charset_convert(&recoded, STR_NONE, text);
        text = buf_str(&recoded);
    }
    if (has_unshown(text)) {
        shown_add(&shown, text);
        text = buf_str(&shown);
    }
    book_read(book, text);
    buf_free(&recoded);
    buf_free(&shown);
}

struct address_list *list_known(const struct address_lists *lists, const char *path)
{
    struct address_list *list = lists->first;
    while (list && !str_equal(buf_str(&list->path), str_from(path)))
        list = list->next;
    return list;
}

struct address_list *list_load(struct address_lists *lists, const char *path)
{
    struct buf file = {0};
    struct address_list *list = xcalloc(1, sizeof *list);
    list->next = lists->first;
    lists->first = list;
    buf_add_text(&list->path, path);
    list->error = read_file(path, LIMIT_LIST_BYTES, &file);
    if (!list->error)
        read_book(&list->book, &file);
    buf_free(&file);
    build_table(list);
    return list;
}

str list_find(const struct address_list *list, str value)
{
    char domain[256] = "@";
    const str name = str_head(str_after_last(value, '@'), sizeof domain - 1);
    uint32_t slot = *slot_for(list, value);
    if (!slot && name.len &&
        !str_any(str_head(value, str_starts(value, "\"") ? 0 : value.len), is_space)) {
        memcpy(domain + 1, name.data, name.len);
        slot = *slot_for(list, (str){domain, name.len + 1});
    }
    return slot ? entry_at(list, slot) : STR_NONE;
}

bool list_next(const struct address_list *list, size_t *cursor, str *entry)
{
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
        buf_free(&list->path);
        buf_free(&list->book.entries);
        free(list->slots);
        free(list);
    }
}
