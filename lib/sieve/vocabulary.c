#include "sieve/vocabulary.h"

const struct extension *const *all_extensions(void)
{
    static const struct extension **all;
    if (all)
        return all;
    size_t count = 0;
    for (const struct extension *const *row = registry; *row; row++)
        for (const struct extension *extension = *row; extension; extension = extension->sibling)
            count++;
    all = xcalloc(count + 1, sizeof(struct extension *));
    count = 0;
    for (const struct extension *const *row = registry; *row; row++)
        for (const struct extension *extension = *row; extension; extension = extension->sibling)
            all[count++] = extension;
    return all;
}

const struct extension *find_capability(str name)
{
    const struct extension *const *each = all_extensions();
    while (*each && !((*each)->name && str_equal(name, str_from((*each)->name))))
        each++;
    return *each;
}

const struct extension *find_trait(enum trait trait)
{
    const struct extension *const *each = all_extensions();
    while (*each && !((*each)->traits & trait))
        each++;
    return *each;
}

static __attribute__((noinline)) const struct command *
search_commands(str name, struct capabilities enabled, const struct extension **owner)
{
    const struct command *found = NULL;
    for (const struct extension *const *each = all_extensions(); *each; each++) {
        for (const struct command *command = (*each)->commands; command && command->name;
             command++) {
            if (!str_is(name, command->name) || (found && !capabilities_have(enabled, *each)))
                continue;
            found = command;
            *owner = *each;
            if (!command->shares_name || capabilities_have(enabled, *each))
                return found;
        }
    }
    return found;
}

/*
 * A cache for find_command, since a script uses a few names many times. The key is the name as it
 * was written, packed into a number.
 */
struct recent_name {
    uint64_t packed;
    const struct command *command;
    const struct extension *owner;
};

/* Packs a name of up to eight bytes into a number. Returns 0 for a longer one. */
static uint64_t pack(str name)
{
    uint64_t packed = 0;
    for (size_t i = 0; i < name.len; i++)
        packed = packed << 8 | (unsigned char)name.data[i];
    return name.len <= sizeof packed ? packed : 0;
}

const struct command *find_command(str name, struct capabilities enabled,
                                   const struct extension **owner)
{
    static struct recent_name recent[64];
    const uint64_t packed = pack(name);
    struct recent_name *slot = &recent[packed * UINT64_C(0x9e3779b97f4a7c15) >> 58];
    if (!packed || slot->packed != packed) {
        slot->command = search_commands(name, enabled, &slot->owner);
        slot->packed = slot->command && !slot->command->shares_name ? packed : 0;
    }
    *owner = slot->owner;
    return slot->command;
}

bool command_takes_tag(const struct command *command, const struct tag *tag)
{
    if (tag->on)
        return str_in(str_from(command->name), tag->on) ||
               (command->borrowed_tags && str_in(str_from(tag->name), command->borrowed_tags));
    for (size_t i = 0; i < MOST_PARAMETERS && command->parameters[i]; i++)
        if (command->parameters[i]->is_keys)
            return true;
    return false;
}

const struct tag *find_tag(const struct command *command, str name, struct capabilities enabled,
                           const struct extension **owner)
{
    const struct tag *found = NULL;
    for (const struct extension *const *each = all_extensions(); *each; each++) {
        for (const struct tag *tag = (*each)->tags; tag && tag->name; tag++) {
            if (!str_is(name, tag->name) || !command_takes_tag(command, tag))
                continue;
            const bool is_enabled = capabilities_have(enabled, *each);
            if (!found || is_enabled) {
                found = tag;
                *owner = *each;
            }
            if (is_enabled)
                return found;
        }
    }
    return found;
}

const struct match_type *node_match_type(const struct node *node)
{
    const struct argument *argument = node_group(node, GROUP_MATCH_TYPE);
    if (argument)
        return argument->tag->match_type;
    const struct extension *const *row = registry;
    while (!(*row)->default_match_type)
        row++;
    return (*row)->default_match_type;
}

enum comparator node_comparator(const struct node *node)
{
    const struct argument *argument = node_group(node, GROUP_COMPARATOR);
    for (enum comparator each = 0; argument && each < COMPARATOR_COUNT; each++)
        if (str_is(argument->string, comparator_names[each]))
            return each;
    return COMPARATOR_ASCII_CASEMAP;
}

/* Keys always come last. */
const struct argument *node_keys(const struct node *node)
{
    const struct argument *last = node->arguments;
    while (last && last->next)
        last = last->next;
    return last && last->parameter && last->parameter->is_keys ? last : NULL;
}
