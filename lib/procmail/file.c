#include "procmail/run/files.h"

#include "base/heap.h"
#include "base/textfile.h"
#include "procmail/run/logfile.h"

#include <string.h>

enum { ITEM_BYTES_PER_SOURCE_BYTE = 5 };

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
    if (strcmp(path, "/dev/null") != 0)
        file->fault = textfile_read_rules(path, !invocation->is_filter, &bytes, &file->is_missing);
    if (file->fault) {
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

bool rc_file_enter(struct rc_run *run, const struct rc_file *file, struct rc_frame *outer)
{
    if (file->is_missing || (file->fault && is_directory(file->script.path)))
        rc_complain(run, "Couldn't read", str_from(file->script.path));
    else if (file->fault)
        rc_fail(run, "cannot use %s: %s", file->script.path, file->fault);
    if (file->fault)
        return false;
    rc_remark(run, "Rcfile:", str_from(file->script.path));
    run->frame = NEW(run->arena, struct rc_frame);
    *run->frame =
        (struct rc_frame){.outer = outer, .file = file, .next = file->items, .is_file = true};
    return true;
}
