#include "sieve/compile/load.h"

#include "sieve/compile/parser.h"
#include "sieve/compile/tree.h"
#include "system/heap.h"
#include "system/textfile.h"

#include <stdlib.h>
#include <string.h>

/* Estimates the tree's size, as measured on long lists of rules. A wrong guess costs only time. */
enum { TREE_BYTES_PER_SOURCE_BYTE = 6 };

static struct script *new_script(struct library *library, const char *path)
{
    struct script **link = &library->scripts;
    while (*link)
        link = &(*link)->next;
    *link = xcalloc(1, sizeof **link);
    (*link)->path = arena_copy(&(*link)->arena, str_from(path)).data;
    return *link;
}

static void compile(struct library *library, struct script *script, str source)
{
    script->source = source;
    heap_expect(source.len * TREE_BYTES_PER_SOURCE_BYTE);
    script_parse(script);
    script->is_being_checked = true;
    library->loading++;
    script_check(library, script);
    library->loading--;
    script->is_being_checked = false;
}

struct script *library_add(struct library *library, const char *name, str source)
{
    struct script *script = new_script(library, name);
    compile(library, script, arena_copy(&script->arena, source));
    return script;
}

struct script *library_load(struct library *library, const char *path)
{
    for (struct script *script = library->scripts; script; script = script->next)
        if (strcmp(script->path, path) == 0)
            return script;
    struct script *script = new_script(library, path);
    struct buf file = {0};
    const char *fault =
        textfile_read_rules(path, !library->ignores_owners, &file, &script->is_missing);
    if (fault) {
        script_error(script, 0, "cannot use the script: %s", fault);
        buf_free(&file);
        return script;
    }
    const str source = textfile_decode(&file);
    script_own(script, file.data, free);
    compile(library, script, source);
    return script;
}

void library_free(struct library *library)
{
    for (struct script *script; (script = library->scripts);) {
        library->scripts = script->next;
        script_free(script);
    }
    keyed_data_free(&library->states);
    arena_free(&library->needs.arena);
}
