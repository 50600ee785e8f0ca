#include "procmail/file.h"

#include "system/heap.h"
#include "system/io.h"
#include "system/textfile.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { ITEM_BYTES_PER_SOURCE_BYTE = 5 };

static int open_error_of(const char *path)
{
    return access(path, R_OK) != 0 ? errno : is_directory(path) ? EISDIR : 0;
}

const struct rc_file *rc_file_load(struct rc_invocation *invocation, const char *path)
{
    struct arena *arena = &invocation->arena;
    struct rc_file *file = invocation->loaded;
    while (file && strcmp(file->script.path, path) != 0)
        file = file->next;
    if (file)
        return file;
    file = NEW(arena, struct rc_file);
    file->next = invocation->loaded;
    invocation->loaded = file;
    file->script.path = arena_copy(arena, str_from(path)).data;
    struct buf bytes = {0};
    bool is_missing = false;
    if (strcmp(path, "/dev/null") != 0)
        file->fault = textfile_read_rules(path, !invocation->is_filter, &bytes, &is_missing);
    if (file->fault) {
        file->open_error = is_missing ? ENOENT : open_error_of(path);
        buf_free(&bytes);
        return file;
    }
    const str text = textfile_decode(&bytes);
    const size_t start = (size_t)(text.data - bytes.data);
    file->script.source = str_skip(arena_adopt(arena, bytes.data, start + text.len), start);
    heap_expect(text.len * ITEM_BYTES_PER_SOURCE_BYTE);
    file->items = rc_parse(file->script.path, &file->script.source, arena);
    return file;
}

struct place rc_place_in(const struct rc_file *file, unsigned line)
{
    if (!file)
        return (struct place){0};
    const str source = file->script.source;
    str rest = source;
    for (unsigned passed = 1; passed < line; passed++)
        str_cut_line(&rest);
    return (struct place){&file->script,
                          (uint32_t)(source.len - rest.len + str_span(rest, is_blank))};
}
