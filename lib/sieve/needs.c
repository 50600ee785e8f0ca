#include "sieve/needs.h"

#include "system/paths.h"

static void add(struct needs *needs, enum need_kind kind, struct place place, const char *text)
{
    struct need *need = NEW(&needs->arena, struct need);
    *need = (struct need){NULL, kind, place, text};
    *(needs->last ? &needs->last->next : &needs->first) = need;
    needs->last = need;
}

void need_everything(struct needs *needs, struct place place, const char *why)
{
    add(needs, NEED_EVERYTHING, place, why);
}

void need_folder(struct needs *needs, str name)
{
    needs->uses |= USES_FOLDERS;
    if (!name.data || needs->has_too_many_folders) {
        needs->uses |= USES_ANY_FOLDER;
        return;
    }
    for (size_t i = 0; i < needs->folder_count; i++)
        if (str_equal(needs->folders[i], name))
            return;
    if (needs->folder_count < COUNT_OF(needs->folders)) {
        needs->folders[needs->folder_count++] = arena_copy(&needs->arena, name);
        return;
    }
    needs->has_too_many_folders = true;
    needs->folder_count = 0;
    needs->uses |= USES_ANY_FOLDER;
}

void need_path(struct needs *needs, enum need_kind kind, struct place place, str path,
               bool is_whole)
{
    if (!is_whole) {
        kind = NEED_TREE;
        path.len -= str_after_last(path, '/').len;
    }
    const char *text = arena_copy(&needs->arena, path).data;
    if (kind == NEED_TREE && (!path.len || path_is_within(needs->home, text)))
        need_everything(needs, place, "this can lead anywhere in the home directory");
    else
        add(needs, kind, place, text);
}
