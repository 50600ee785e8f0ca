#include "sieve/script.h"

#include "base/utf8.h"
#include "sieve/language.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_DIAGNOSTICS = 200 };

struct resource {
    struct resource *next;
    void *pointer;
    void (*release)(void *);
};

struct position place_position(struct place place)
{
    const str before = str_head(place.script->source, place.offset);
    const size_t last_end = str_find_last(before, '\n'),
                 start = last_end < before.len ? last_end + 1 : 0;
    str rest = str_skip(place.script->source, start);
    struct position position = {.line = 1, .text = str_chomp(str_cut_line(&rest))};
    for (size_t at = 0; (at += str_find(str_skip(before, at), '\n')) < before.len; at++)
        position.line++;
    position.bytes_before = min_size(place.offset - start, position.text.len);
    position.column = utf8_count(str_head(position.text, position.bytes_before)) + 1;
    return position;
}

static void diagnose(struct script *script, uint32_t offset, bool is_error, const char *format,
                     va_list args)
{
    const bool is_first_error = is_error && !script->has_errors;
    script->has_errors |= is_error;
    if (script->diagnostic_count >= MOST_DIAGNOSTICS && !is_first_error)
        return;
    script->diagnostic_count++;
    struct diagnostic **link = &script->diagnostics;
    while (*link && (*link)->offset <= offset)
        link = &(*link)->next;
    struct diagnostic *diagnostic = NEW(&script->arena, struct diagnostic);
    *diagnostic = (struct diagnostic){*link, offset, is_error,
                                      arena_vprintf(&script->arena, format, args).data};
    *link = diagnostic;
}

void script_error(struct script *script, uint32_t offset, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    diagnose(script, offset, true, format, args);
    va_end(args);
}

void script_warning(struct script *script, uint32_t offset, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    diagnose(script, offset, false, format, args);
    va_end(args);
}

void script_remark(struct script *script, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    name_list_add(&script->remarks, &script->arena, arena_vprintf(&script->arena, format, args));
    va_end(args);
}

void script_own(struct script *script, void *resource, void (*release)(void *))
{
    struct resource *entry = NEW(&script->arena, struct resource);
    *entry = (struct resource){script->resources, resource, release};
    script->resources = entry;
}

void script_free(struct script *script)
{
    for (const struct resource *entry = script->resources; entry; entry = entry->next)
        entry->release(entry->pointer);
    keyed_data_free(&script->states);
    arena_free(&script->arena);
    free(script);
}

str node_name(const struct script *script, const struct node *node)
{
    const str rest = str_skip(script->source, node->offset);
    return str_head(rest, min_size(str_span(rest, is_word), 80));
}

struct argument *node_argument(const struct node *node, unsigned position)
{
    struct argument *argument = node->arguments;
    while (argument && (argument->tag || argument->position != position))
        argument = argument->next;
    return argument;
}

struct argument *node_tag(const struct node *node, const char *name)
{
    for (struct argument *argument = node->arguments; argument && argument->tag;
         argument = argument->next)
        if (argument->tag->name[0] == name[0] && strcmp(argument->tag->name, name) == 0)
            return argument;
    return NULL;
}

struct argument *node_group(const struct node *node, enum tag_group group)
{
    for (struct argument *argument = node->arguments; argument && argument->tag;
         argument = argument->next)
        if (argument->tag->group == group)
            return argument;
    return NULL;
}
