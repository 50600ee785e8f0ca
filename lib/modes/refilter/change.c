#include "modes/refilter/change.h"

#include "maildir/flags.h"

#include <errno.h>
#include <string.h>

uint64_t modified_ns(const struct message_file *file)
{
    return (uint64_t)file->status.st_mtim.tv_sec * 1000000000U +
           (uint64_t)file->status.st_mtim.tv_nsec;
}

struct change *change_for_file(enum change_kind kind, const struct message_file *file,
                               struct arena *arena)
{
    struct change *change = NEW(arena, struct change);
    *change = (struct change){.kind = kind,
                              .state = STATE_PLANNED,
                              .folder = arena_copy(arena, (str){file->path, file->folder_len}),
                              .file = arena_copy(arena, message_file_in_folder(file)),
                              .inode = file->status.st_ino,
                              .to_inode = file->status.st_ino,
                              .modified_ns = modified_ns(file)};
    return change;
}

void change_set_flags(struct change *change, str before, str after, struct arena *arena)
{
    change->added_flags = flags_without(after, before, arena);
    change->removed_flags = flags_without(before, after, arena);
}

str change_flags_after(const struct change *change, str before, struct arena *arena)
{
    return flags_joined(flags_without(before, change->removed_flags, arena), change->added_flags,
                        arena);
}

const char *change_verb(enum change_kind kind)
{
    switch (kind) {
    case CHANGE_MOVE:
    case CHANGE_MERGE:
        return "move";
    case CHANGE_FLAGS:
        return "set the flags";
    case CHANGE_DELETE:
        return "expunge";
    default:
        return "copy";
    }
}

const char *change_error_text(int error)
{
    return error == ERANGE  ? "the folder has no letter left for a keyword"
           : error == EBUSY ? "another program keeps renaming it"
                            : strerror(error);
}

static bool is_file_in_folder(str file)
{
    const str name = name_of_file(file);
    return (str_starts(file, "cur/") || str_starts(file, "new/")) && name.len &&
           name.data[0] != '.' && !str_has(name, "/");
}

bool change_is_well_formed(const struct change *change)
{
    return is_one_of((char)change->kind, "mcgfix") && is_one_of((char)change->state, "pfau") &&
           str_starts(change->folder, "/") &&
           (change->kind == CHANGE_IMPORT || is_file_in_folder(change->file)) &&
           (change->kind == CHANGE_DELETE ||
            (str_starts(change->to_folder, "/") && is_file_in_folder(change->to_file))) &&
           !str_has(change->flags, "\n") && !str_has(change->added_flags, "\n") &&
           !str_has(change->removed_flags, "\n");
}
