#include "base/names.h"

bool name_list_has(const struct name_list *list, str name)
{
    while (list && !str_equal(list->name, name))
        list = list->next;
    return list;
}

size_t name_list_add(struct name_list **list, struct arena *arena, str name)
{
    size_t position = 1;
    for (; *list; list = &(*list)->next, position++)
        if (str_equal((*list)->name, name))
            return position;
    *list = NEW(arena, struct name_list);
    (*list)->name = arena_copy(arena, name);
    return position;
}
