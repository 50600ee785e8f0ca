#include "base/names.h"

bool name_list_has(const struct name_list *list, str name)
{
    while (list && !str_equal(list->name, name))
        list = list->next;
    return list;
}

size_t name_list_add(struct name_list **list, struct arena *arena, str name)
{
    size_t place = 1;
    for (; *list; list = &(*list)->next, place++)
        if (str_equal((*list)->name, name))
            return place;
    *list = NEW(arena, struct name_list);
    (*list)->name = arena_copy(arena, name);
    return place;
}
