#include "deliver/saving.h"

#include "deliver/sandbox/sandbox.h"

#include <errno.h>
#include <string.h>

/* A file name that is taken gets a number before its extension, as in "name-1.pdf". */
static struct numbering numbering_for(str wanted, struct arena *arena)
{
    const str name = str_after_last(wanted, '/'), ending = str_skip(name, str_find_last(name, '.'));
    const str stem = str_head(wanted, wanted.len - ending.len);
    return (struct numbering){wanted.data, arena_printf(arena, "%.*s-", STR_ARG(stem)).data,
                              arena_copy(arena, ending).data, 1};
}

static int save(struct delivery *delivery, const struct action *action)
{
    struct copy *copy = NEW(&delivery->arena, struct copy);
    char directory[PATH_MAX];
    if (action->file_path.len >= PATH_MAX)
        return ENAMETOOLONG;
    path_parent(directory, action->file_path.data);
    int error = make_directories(directory);
    if (!error)
        error = directory_store(directory, action->file,
                                numbering_for(action->file_path, &delivery->arena), copy);
    if (!error)
        delivery_outcome(delivery, "saved", str_from(copy->path), action->place);
    return error == EEXIST ? ENAMETOOLONG : sandbox_error(delivery, directory, error);
}

int save_parts(struct delivery *delivery, const struct plan *plan)
{
    int failure = 0;
    for (const struct action *action = plan->actions; action; action = action->next) {
        const int error = action->kind == ACTION_SAVE ? save(delivery, action) : 0;
        if (!error)
            continue;
        delivery_problem(delivery, true, "cannot save %s: %s", action->file_path.data,
                         strerror(error));
        if (error_is_temporary(error))
            return error;
        failure = error;
    }
    return failure;
}
