#include "deliver/rules.h"

#include "base/limits.h"
#include "deliver/child.h"
#include "maildir/folder.h"
#include "sieve/compile/load.h"
#include "sieve/run/interpreter.h"
#include "system/io.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

static const struct settings *settings_of(const struct host *host)
{
    return ((const struct basic_host *)host)->settings;
}

static const char *look_for_folder(const struct host *host, str name, bool *exists)
{
    struct arena arena = {0};
    struct folder folder;
    const char *fault = folder_find(&folder, settings_of(host), name, &arena);
    *exists = !fault && folder.exists &&
              !(folder.lacks_subdirs && settings_of(host)->layout == LAYOUT_FS);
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
    return settings_find_program(settings_of(host), name, path);
}

static const char *convert(struct host *host, const char *command, const struct content *input,
                           struct sink *output, bool *has_run, struct arena *arena)
{
    enum { SHELL_CANNOT_RUN = 126 }; /* higher statuses are for missing and killed programs */
    const struct settings *settings = settings_of(host);
    struct limited_sink limited;
    const struct child child = {
        .launch = launch_from_request(spawn_request_for_converter(arena, command), settings, arena),
        .input = input,
        .is_piped = true,
        .output = limited_sink_init(&limited, output, LIMIT_ATTACHMENT_TEXT_BYTES),
        .seconds = settings->program_timeout};
    const struct child_result result = child_run(&child, arena);
    *has_run = result.has_exited && result.status < SHELL_CANNOT_RUN;
    return result.fault;
}

void basic_host_init(struct basic_host *basic, const struct settings *settings)
{
    *basic = (struct basic_host){{.folder_fault = folder_fault,
                                  .folder_exists = folder_exists,
                                  .program_exists = program_exists,
                                  .convert = convert},
                                 settings};
}

static void add_script(struct rules *rules, const struct script *script, bool may_be_missing)
{
    if (script->inbox)
        rules->inbox = script->inbox;
    if (script->is_missing && may_be_missing)
        return;
    rules->scripts = xresize(rules->scripts, rules->count + 1, sizeof(struct script *));
    rules->scripts[rules->count++] = script;
}

static int is_script_entry(const struct dirent *entry)
{
    return entry->d_name[0] != '.' && str_ends(str_from(entry->d_name), ".sieve");
}

static int by_name(const struct dirent **first, const struct dirent **second)
{
    return strcmp((*first)->d_name, (*second)->d_name);
}

/* A directory that cannot be listed is loaded as a script, which reports the cause. */
static void add_file_or_directory(struct rules *rules, const char *path)
{
    struct dirent **entries = NULL;
    const int count = scandir(path, &entries, is_script_entry, by_name);
    if (count < 0)
        add_script(rules, library_load(&rules->library, path), true);
    for (int i = 0; i < count; i++) {
        struct buf file = {0};
        buf_printf(&file, "%s%s%s", path, str_ends(str_from(path), "/") ? "" : "/",
                   entries[i]->d_name);
        if (!is_directory(buf_cstr(&file)))
            add_script(rules, library_load(&rules->library, file.data), true);
        buf_free(&file);
        free(entries[i]);
    }
    free(entries);
}

const struct script *rules_user_script(struct rules *rules)
{
    const struct settings *settings = rules->library.settings;
    const struct script *own = library_load(&rules->library, settings->script);
    return own->is_missing && *settings->script_default
               ? library_load(&rules->library, settings->script_default)
               : own;
}

void rules_load(struct rules *rules, struct basic_host *host, const struct rule_source *source)
{
    const struct settings *settings = host->settings;
    struct library *library = &rules->library;
    library->settings = settings;
    library->host = &host->host;
    library->needs.home = settings->home;
    rules->inbox = settings->inbox;

    if (*settings->script_before)
        add_file_or_directory(rules, settings->script_before);
    rules->before_count = rules->count;
    if (!source->rc)
        add_script(rules,
                   source->script ? library_load(library, source->script)
                                  : rules_user_script(rules),
                   !source->script);
    if (*settings->script_after)
        add_file_or_directory(rules, settings->script_after);
}

struct plan rules_run_some(struct rules *rules, size_t from, size_t to,
                           const struct envelope *envelope, struct message *message)
{
    struct plan plan = sieve_run(&rules->library, from ? rules->scripts + from : rules->scripts,
                                 to - from, envelope, message);
    if (!plan.inbox.data)
        plan.inbox = str_from(plan.error ? rules->inbox : rules->library.settings->inbox);
    return plan;
}

struct plan rules_run(struct rules *rules, const struct envelope *envelope, struct message *message)
{
    return rules_run_some(rules, 0, rules->count, envelope, message);
}

void rules_free(struct rules *rules)
{
    library_free(&rules->library);
    free(rules->scripts);
}
