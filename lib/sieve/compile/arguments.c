#include "sieve/compile/arguments.h"

#include "base/limits.h"
#include "base/scan.h"
#include "base/suggest.h"
#include "mime/charset.h"
#include "sieve/compile/checker.h"
#include "sieve/reference.h"

static void check_reference(struct checker *checker, const struct reference *reference,
                            uint32_t offset)
{
    if (reference->is_numbered) {
        checker->script->uses_match_variables = true;
        if (reference->number >= LIMIT_MATCH_VARIABLES)
            script_error(checker->script, offset, "match variables end at ${%d}",
                         LIMIT_MATCH_VARIABLES - 1);
    } else if (reference->is_global) {
        checker_need(checker, find_trait(TRAIT_GLOBAL_VARIABLES), offset, "global.",
                     reference->name);
    } else if (str_has(reference->name, ".")) {
        checker_unknown(checker, offset, "unknown namespace in ${%.*s}", STR_ARG(reference->name));
    }
}

/* Returns whether the string holds variables. */
static bool check_references(struct checker *checker, str text, uint32_t offset)
{
    struct reference reference;
    if (!(checker->script->required.traits & TRAIT_VARIABLES)) {
        if (checker->wants_warnings && reference_next(&text, &reference))
            script_warning(checker->script, offset,
                           "${%.*s} is plain text without: require \"variables\";",
                           STR_ARG(reference.name));
        return false;
    }
    bool found = false;
    for (; reference_next(&text, &reference); found = true)
        check_reference(checker, &reference, offset);
    return found;
}

static bool has_tag_for_bytes(const struct node *node)
{
    for (const struct argument *argument = node->arguments; argument && argument->tag;
         argument = argument->next)
        if (argument->tag->wants_bytes)
            return true;
    return false;
}

static void add_item(struct arena *arena, struct argument *argument, str item, uint32_t offset)
{
    str *items = arena_alloc(arena, (argument->count + 1) * sizeof *items);
    uint32_t *offsets = arena_alloc(arena, (argument->count + 1) * sizeof *offsets);
    for (size_t i = 0; i <= argument->count; i++) {
        items[i] = i < argument->count ? argument_strings(argument).items[i] : item;
        offsets[i] = i < argument->count ? argument_offset(argument, i) : offset;
    }
    argument->type = VALUE_LIST;
    argument->list.items = items;
    argument->list.offsets = offsets;
    argument->count++;
}

/*
 * Converts strings that are not UTF-8, taking them for Windows-1252. Where raw mail is searched, a
 * key is kept in both forms. A MIME entity that names its charset is left alone.
 */
static void recode_strings(struct checker *checker, struct argument *argument)
{
    struct script *script = checker->script;
    for (size_t i = 0, count = argument->count; i < count; i++) {
        const str written = argument_strings(argument).items[i];
        const uint32_t offset = argument_offset(argument, i);
        const bool wants_bytes = has_tag_for_bytes(checker->node),
                   is_keys = argument->parameter->is_keys;
        if (is_valid_utf8(written) ||
            (wants_bytes && !is_keys && str_search_nocase(written, "charset=") < written.len))
            continue;
        struct buf recoded = {0};
        charset_convert(&recoded, STR_NONE, written);
        (argument->type == VALUE_LIST ? argument->list.items : &argument->string)[i] =
            buf_finish(&recoded, &script->arena);
        if (wants_bytes && is_keys)
            add_item(&script->arena, argument, written, offset);
        if (checker->wants_warnings)
            script_warning(
                script, offset,
                "this string is not UTF-8, and is read as Windows-1252; save the script as UTF-8");
    }
}

static bool check_strings(struct checker *checker, struct argument *argument)
{
    const struct parameter *parameter = argument->parameter;
    if (checker->has_invalid_utf8 && !(checker->script->required.traits & TRAIT_BYTE_STRINGS))
        recode_strings(checker, argument);
    str *items = argument->type == VALUE_LIST ? argument->list.items : &argument->string;
    bool fits = true;
    for (size_t i = 0; i < argument->count; i++) {
        const uint32_t offset = argument_offset(argument, i);
        if (checker->decode_string)
            items[i] = checker->decode_string(checker->script, items[i], offset);
        const bool varies = check_references(checker, items[i], offset);
        const char *fault = varies ? (parameter->is_constant ? "cannot hold variables here" : NULL)
                            : parameter->fault ? parameter->fault(items[i])
                                               : NULL;
        argument->has_variables |= varies;
        if (fault)
            script_error(checker->script, offset, "\"%.*s\" %s", STR_ARG(str_head(items[i], 80)),
                         fault);
        else if (!varies && parameter->check)
            parameter->check(checker, items[i], offset);
        fits &= !fault;
    }
    return fits;
}

static bool check_value(struct checker *checker, struct argument *argument,
                        const struct parameter *parameter)
{
    const char *found = argument->type == VALUE_NUMBER ? "a number"
                        : argument->type == VALUE_LIST ? "a list"
                                                       : "a string";
    argument->parameter = parameter;
    if (argument->type == parameter->type ||
        (argument->type == VALUE_STRING && parameter->type == VALUE_LIST))
        return check_strings(checker, argument);
    script_error(checker->script, argument->offset, "expected %s%s, not %s", parameter->what,
                 argument->type == VALUE_NUMBER ? " in quotes" : "", found);
    return false;
}

static void report_unknown_tag(struct checker *checker, const struct command *command,
                               const struct argument *argument)
{
    struct suggestion near = {.unknown = argument->string};
    for (const struct extension *const *each = all_extensions(); *each; each++)
        for (const struct tag *tag = (*each)->tags; tag && tag->name; tag++)
            if (command_takes_tag(command, tag))
                suggestion_consider(&near, tag->name);
    checker_unknown(checker, argument->offset, "\"%s\" has no tag \":%.*s\"%s", command->name,
                    STR_ARG(argument->string),
                    suggestion_text(&near, ":", &checker->script->arena));
}

static bool check_conflicts(struct checker *checker, const struct node *node,
                            const struct argument *argument)
{
    const struct tag *tag = argument->tag;
    for (const struct argument *earlier = node->arguments; earlier != argument;
         earlier = earlier->next) {
        if (earlier->tag == tag)
            script_error(checker->script, argument->offset, "\":%s\" is given twice", tag->name);
        else if (tag->group != GROUP_NONE && earlier->tag->group == tag->group)
            script_error(checker->script, argument->offset,
                         "\":%s\" cannot be combined with \":%s\"", tag->name, earlier->tag->name);
        else
            continue;
        return false;
    }
    return true;
}

/* Turns the tag and the value after it, if it takes one, into a single argument. */
static bool check_tag(struct checker *checker, const struct node *node, struct argument *argument)
{
    const struct extension *owner;
    const struct tag *tag = find_tag(node->command, argument->string, checker->enabled, &owner);
    if (!tag) {
        report_unknown_tag(checker, node->command, argument);
        return false;
    }
    checker_need(checker, owner, argument->offset, ":", argument->string);
    argument->tag = tag;
    if (!check_conflicts(checker, node, argument))
        return false;
    if (!tag->value)
        return true;
    if (!argument->next || argument->next->type == VALUE_TAG) {
        script_error(checker->script, argument->offset, "\":%s\" must be followed by %s", tag->name,
                     tag->value->what);
        return false;
    }
    *argument = *argument->next;
    argument->tag = tag;
    return check_value(checker, argument, tag->value);
}

static bool check_tag_needs(struct checker *checker, const struct node *node)
{
    for (const struct argument *argument = node->arguments; argument && argument->tag;
         argument = argument->next) {
        const char *needed = argument->tag->needs_tag;
        if (needed && !node_tag(node, needed)) {
            script_error(checker->script, argument->offset, "\":%s\" only goes with \":%s\"",
                         argument->tag->name, needed);
            return false;
        }
    }
    return true;
}

static bool check_positionals(struct checker *checker, const struct node *node,
                              struct argument *argument)
{
    const struct command *command = node->command;
    size_t given = 0, possible = 0;
    for (const struct argument *later = argument; later; later = later->next, given++) {
        if (later->type == VALUE_TAG) {
            script_error(checker->script, later->offset,
                         "\":%.*s\" must come before the other arguments", STR_ARG(later->string));
            return false;
        }
    }
    while (possible < MOST_PARAMETERS && command->parameters[possible])
        possible++;
    bool fits = true;
    for (size_t i = 0; i < possible; i++) {
        if (command->parameters[i]->is_optional && given < possible)
            continue;
        if (!argument) {
            script_error(checker->script, node->offset, "\"%s\" needs %s", command->name,
                         command->parameters[i]->what);
            return false;
        }
        argument->position = (uint8_t)i;
        fits &= check_value(checker, argument, command->parameters[i]);
        argument = argument->next;
    }
    if (argument)
        script_error(checker->script, argument->offset, "too many arguments for \"%s\"",
                     command->name);
    return fits && !argument;
}

static bool check_matching(struct checker *checker, struct node *node)
{
    const struct argument *keys = node_keys(node);
    if (!keys)
        return true;
    const struct match_type *type = node_match_type(node);
    if (type->syntax != KEYS_WHOLE && node_comparator(node) == COMPARATOR_ASCII_NUMERIC) {
        script_error(checker->script, node_group(node, GROUP_COMPARATOR)->offset,
                     "i;ascii-numeric cannot be used with \":%s\"", type->name);
        return false;
    }
    if (type->check)
        type->check(checker, node, keys);
    return true;
}

/* If the last argument is a tag that follows the keys, swaps the two. */
static void move_keys_last(struct node *node)
{
    struct argument **link = &node->arguments;
    while (*link && (*link)->next && (*link)->next->next)
        link = &(*link)->next;
    struct argument *keys = *link, *tag = keys ? keys->next : NULL;
    if (!tag || tag->type != VALUE_TAG || keys->type == VALUE_TAG)
        return;
    *link = tag;
    tag->next = keys;
    keys->next = NULL;
}

bool check_arguments(struct checker *checker, struct node *node)
{
    if (node->command->takes_late_tags)
        move_keys_last(node);
    struct argument *argument = node->arguments;
    for (; argument && argument->type == VALUE_TAG; argument = argument->next)
        if (!check_tag(checker, node, argument))
            return false;
    if (!check_tag_needs(checker, node) || !check_positionals(checker, node, argument) ||
        !check_matching(checker, node))
        return false;
    for (argument = node->arguments; argument && argument->tag; argument = argument->next)
        if (argument->tag->check)
            argument->tag->check(checker, node);
    return true;
}
