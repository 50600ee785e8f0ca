#include "deliver/saving.h"

#include <errno.h>
#include <string.h>

enum { NAME_ATTEMPTS = 10000 };

/* A name that is taken gets a number before its ending. */
static int publish(const struct draft *draft, str wanted, struct copy *copy, struct arena *arena)
{
    const str name = str_after_last(wanted, '/'), ending = str_skip(name, str_find_last(name, '.'));
    const str stem = arena_copy(arena, str_head(wanted, wanted.len - ending.len));
    int error = EEXIST;
    for (unsigned number = 1; error == EEXIST && number <= NAME_ATTEMPTS; number++)
        error = PATH_OF(copy->path, stem.data,
                        number > 1 ? arena_printf(arena, "-%u", number).data : "",
                        ending.len ? ending.data : "")
                    ? rename_exclusively(draft->path, copy->path)
                    : ENAMETOOLONG;
    if (error)
        return error == EEXIST ? ENAMETOOLONG : error;
    copy->withdrawal = (struct undo){.kind = UNDO_PUBLISHED, .path = copy->path};
    undo_push(&copy->withdrawal);
    return sync_parent(copy->path);
}

static int save(struct delivery *delivery, const struct action *action)
{
    struct copy *copy = NEW(&delivery->arena, struct copy);
    struct draft draft;
    char directory[PATH_MAX];
    if (action->reason.len >= PATH_MAX)
        return ENAMETOOLONG;
    path_parent(directory, action->reason.data);
    int error = make_directories(directory);
    if (error || (error = draft_open_hidden(&draft, directory)) != 0)
        return error;
    if ((error = draft_write(&draft, action->file, false)) == 0 &&
        (error = draft_seal(&draft)) == 0)
        error = publish(&draft, action->reason, copy, &delivery->arena);
    draft_discard(&draft);
    if (!error)
        delivery_outcome(delivery, "saved", str_from(copy->path), action->place);
    return error;
}

int save_parts(struct delivery *delivery, const struct plan *plan)
{
    int failure = 0;
    for (const struct action *action = plan->actions; action; action = action->next) {
        const int error = action->kind == ACTION_SAVE ? save(delivery, action) : 0;
        if (!error)
            continue;
        delivery_problem(delivery, true, "cannot save %s: %s", action->reason.data,
                         strerror(error));
        if (error_is_temporary(error))
            return error;
        failure = error;
    }
    return failure;
}
