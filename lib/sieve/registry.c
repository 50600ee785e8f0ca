#include "sieve/registry.h"

#define LIST_EXTENSION(name) &name##_extension,
const struct extension *const extensions[EXTENSION_COUNT] = {EXTENSIONS(LIST_EXTENSION)};

_Static_assert(EXTENSION_COUNT <= 64, "a set of capabilities is one 64-bit word");

enum extension_id registry_capability(str name)
{
    enum extension_id id = 0;
    while (id < EXTENSION_COUNT &&
           !(extensions[id]->name && str_equal(name, str_from(extensions[id]->name))))
        id++;
    return id;
}

static const struct command *search_commands(str name, enum extension_id *owner)
{
    for (*owner = 0; *owner < EXTENSION_COUNT; ++*owner)
        for (const struct command *command = extensions[*owner]->commands; command && command->name;
             command++)
            if (str_is(name, command->name))
                return command;
    return NULL;
}

/* A script uses a few names many times, so the last answers are kept. */
const struct command *registry_command(str name, enum extension_id *owner)
{
    static struct {
        const struct command *command;
        enum extension_id owner;
    } recent[64];
    const size_t slot = (name.len + 7U * (unsigned char)str_at(name, 0)) % COUNT_OF(recent);
    if (!recent[slot].command || !str_is(name, recent[slot].command->name))
        recent[slot].command = search_commands(name, &recent[slot].owner);
    *owner = recent[slot].owner;
    return recent[slot].command;
}

bool command_takes_tag(const struct command *command, const struct tag *tag)
{
    if (tag->on)
        return str_in(str_from(command->name), tag->on);
    for (size_t i = 0; i < MOST_PARAMETERS && command->parameters[i]; i++)
        if (command->parameters[i]->is_keys)
            return true;
    return false;
}

const struct tag *registry_tag(const struct command *command, str name, uint64_t enabled,
                               enum extension_id *owner)
{
    const struct tag *found = NULL;
    for (enum extension_id id = 0; id < EXTENSION_COUNT; id++) {
        for (const struct tag *tag = extensions[id]->tags; tag && tag->name; tag++) {
            if (!str_is(name, tag->name) || !command_takes_tag(command, tag))
                continue;
            if (!found || enabled & CAPABILITY_BIT(id)) {
                found = tag;
                *owner = id;
            }
            if (enabled & CAPABILITY_BIT(id))
                return found;
        }
    }
    return found;
}

uint64_t registry_closure(enum extension_id id)
{
    uint64_t set = CAPABILITY_BIT(id);
    for (str rest = str_from(extensions[id]->implies); rest.len;)
        set |= CAPABILITY_BIT(registry_capability(str_cut_word(&rest)));
    return set;
}
