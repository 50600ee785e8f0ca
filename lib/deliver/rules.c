#include "deliver/rules.h"

#include "deliver/programs.h"
#include "maildir/folder.h"

static const struct settings *settings_of(const struct host *host)
{
    return ((const struct basic_host *)host)->settings;
}

static const char *look_for_folder(const struct host *host, str name, bool *exists)
{
    struct arena arena = {0};
    struct folder folder;
    const char *fault = folder_find(&folder, settings_of(host), name, &arena);
    *exists =
        !fault && folder.exists && !(folder.lacks_parts && settings_of(host)->layout == LAYOUT_FS);
    arena_free(&arena);
    return fault;
}

static const char *folder_fault(struct host *host, str name)
{
    return look_for_folder(host, name, &(bool){false});
}

static bool folder_exists(struct host *host, str name)
{
    bool exists;
    look_for_folder(host, name, &exists);
    return exists;
}

static bool program_exists(struct host *host, const char *name)
{
    char path[PATH_MAX];
    return program_find(settings_of(host), name, path);
}

void basic_host_init(struct basic_host *basic, const struct settings *settings)
{
    *basic = (struct basic_host){{.folder_fault = folder_fault,
                                  .folder_exists = folder_exists,
                                  .program_exists = program_exists},
                                 settings};
}

static void add_script(struct rules *rules, const struct script *script, bool may_be_missing)
{
    if (!script->is_missing || !may_be_missing)
        rules->scripts[rules->count++] = script;
    if (script->inbox)
        rules->inbox = script->inbox;
}

void rules_load(struct rules *rules, struct basic_host *host, const struct rule_source *source)
{
    const struct settings *settings = host->settings;
    struct library *library = &rules->library;
    library->settings = settings;
    library->host = &host->host;
    rules->inbox = settings->inbox;
    rules->fault = source->fault;
    if (*settings->script_before)
        add_script(rules, library_load(library, settings->script_before), true);
    if (source->translated.data)
        add_script(rules, library_add(library, source->translated_name, source->translated), false);
    else if (!source->fault)
        add_script(rules, library_load(library, source->script ? source->script : settings->script),
                   !source->script);
    if (*settings->script_after)
        add_script(rules, library_load(library, settings->script_after), true);
}

struct plan rules_run(struct rules *rules, const struct envelope *envelope, struct message *message)
{
    struct plan plan =
        rules->fault ? plan_for_error(message, (struct place){0}, rules->fault)
                     : sieve_run(&rules->library, rules->scripts, rules->count, envelope, message);
    if (!plan.inbox.data)
        plan.inbox = str_from(plan.error ? rules->inbox : rules->library.settings->inbox);
    return plan;
}
