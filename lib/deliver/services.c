#include "deliver/services.h"

#include "mail/address.h"
#include "system/account.h"
#include "system/bsd.h"
#include "system/io.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/*
 * The positions of the words in a spawn request. The object of "send" is the sender, and that of
 * "convert" is the converter's command.
 */
enum { VERB, OBJECT, FIRST_RECIPIENT };
/*
 * The object of "run" is the number of a call site. The envelope follows it, and then the value of
 * each argument that holds variables.
 */
enum { SENDER = OBJECT + 1, RECIPIENT, ORIGINAL_RECIPIENT, FIRST_VALUE };

struct str_list spawn_request_for_sendmail(struct arena *arena, str sender,
                                           struct str_list recipients)
{
    str *words = arena_alloc(arena, (FIRST_RECIPIENT + recipients.count) * sizeof *words);
    words[VERB] = STR("send");
    words[OBJECT] = !sender.data ? STR("")
                    : sender.len ? address_from_envelope(arena, sender).all
                                 : STR("<>");
    for (size_t i = 0; i < recipients.count; i++)
        words[FIRST_RECIPIENT + i] = recipients.items[i];
    return (struct str_list){words, FIRST_RECIPIENT + recipients.count};
}

struct str_list spawn_request_for_converter(struct arena *arena, const char *command)
{
    str *words = arena_alloc(arena, FIRST_RECIPIENT * sizeof *words);
    words[VERB] = STR("convert");
    words[OBJECT] = str_from(command);
    return (struct str_list){words, FIRST_RECIPIENT};
}

bool spawn_request_sends_mail(struct str_list request)
{
    return request.count > FIRST_RECIPIENT && str_is(request.items[VERB], "send");
}

static struct launch sendmail(struct str_list request, const struct settings *settings,
                              struct arena *arena)
{
    char **arguments = arena_alloc(arena, (request.count + 4) * sizeof *arguments),
         **next = arguments;
    *next++ = (char *)settings->sendmail;
    *next++ = "-i";
    if (request.items[OBJECT].len) {
        *next++ = "-f";
        *next++ = (char *)arena_copy(arena, request.items[OBJECT]).data;
    }
    *next++ = "--";
    for (size_t i = FIRST_RECIPIENT; i < request.count; i++)
        *next++ = (char *)arena_copy(arena, request.items[i]).data;
    return (struct launch){settings->sendmail, arguments, environ,
                           account_was_changed() ? "/" : NULL, request};
}

static struct launch converter(struct str_list request, const char *command,
                               const struct settings *settings, struct arena *arena)
{
    enum { ROOM = 4 };
    char **arguments = arena_alloc(arena, ROOM * sizeof *arguments),
         **environment = arena_alloc(arena, ROOM * sizeof *environment);
    arguments[0] = "sh";
    arguments[1] = "-c";
    arguments[2] = (char *)command;
    environment[0] = (char *)arena_printf(arena, "HOME=%s", settings->home).data;
    environment[1] = "PATH=" ACCOUNT_PATH;
    environment[2] = "LANG=C.UTF-8";
    return (struct launch){"/bin/sh", arguments, environment, settings->home, request};
}

struct launch launch_from_request(struct str_list request, const struct settings *settings,
                                  struct arena *arena)
{
    if (spawn_request_sends_mail(request))
        return sendmail(request, settings, arena);
    for (const struct setting_member *each = settings->convert; each; each = each->next)
        if (request.count == FIRST_RECIPIENT && str_is(request.items[VERB], "convert") &&
            str_equal(request.items[OBJECT], str_from(each->value)))
            return converter(request, each->value, settings, arena);
    return (struct launch){0};
}

/* A null-terminated array of strings, as exec wants it. */
struct vector {
    struct arena *arena;
    char **items;
    size_t count;
};

static struct vector vector_new(struct arena *arena, size_t room)
{
    return (struct vector){arena, arena_alloc(arena, (room + 1) * sizeof(char *)), 0};
}

static void vector_add(struct vector *vector, str text)
{
    vector->items[vector->count++] = (char *)arena_copy(vector->arena, text).data;
}

static bool is_assigned(struct str_list assignments, const char *name)
{
    for (size_t i = 0; i < assignments.count; i++)
        if (str_starts(assignments.items[i], name) &&
            str_at(assignments.items[i], strlen(name)) == '=')
            return true;
    return false;
}

char **program_environment(const struct settings *settings, const struct envelope *envelope,
                           struct str_list exported, bool adds_usual, struct arena *arena)
{
    const struct {
        const char *name;
        str value;
    } usual[] = {
        {"HOME", str_from(settings->home)},
        {"USER", str_from(account_name())},
        {"LOGNAME", str_from(account_name())},
        {"SHELL", str_from(account_shell())},
        {"HOST", str_from(host_name())},
        {"PATH", STR(ACCOUNT_PATH)},
        {"SENDER", envelope->sender},
        {"RECIPIENT", envelope->recipient},
        {"ORIG_RECIPIENT", envelope->original_recipient},
        {"TZ", str_from(getenv("TZ"))},
    };
    struct vector vector = vector_new(arena, exported.count + COUNT_OF(usual));
    for (size_t i = 0; i < exported.count; i++)
        vector_add(&vector, exported.items[i]);
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        if (adds_usual && usual[i].value.data && !is_assigned(exported, usual[i].name))
            vector_add(&vector,
                       arena_printf(arena, "%s=%.*s", usual[i].name, STR_ARG(usual[i].value)));
    return vector.items;
}

/* An absent address is sent as an empty word. Any other, even an empty one, gets "=" in front. */
static str address_to_word(str address, struct arena *arena)
{
    return address.data ? arena_printf(arena, "=%.*s", STR_ARG(address)) : STR("");
}

static str address_from_word(str word)
{
    return word.len ? str_skip(word, 1) : STR_NONE;
}

static struct str_list spawn_request_for_program(const struct program *program,
                                                 const struct envelope *envelope,
                                                 struct arena *arena)
{
    str *words = arena_alloc(arena, (FIRST_VALUE + program->arguments.count) * sizeof *words);
    words[VERB] = STR("run");
    words[OBJECT] = arena_printf(arena, "%zu", program->site->number);
    words[SENDER] = address_to_word(envelope->sender, arena);
    words[RECIPIENT] = address_to_word(envelope->recipient, arena);
    words[ORIGINAL_RECIPIENT] = address_to_word(envelope->original_recipient, arena);
    size_t count = FIRST_VALUE;
    for (size_t i = 0; i < program->arguments.count; i++)
        if (call_site_varies(program->site, i))
            words[count++] = program->arguments.items[i];
    return (struct str_list){words, count};
}

struct launch program_launch(const struct program *program, const struct settings *settings,
                             const struct envelope *envelope, struct arena *arena)
{
    char path[PATH_MAX];
    if (!settings_find_program(settings, program->name, path))
        return (struct launch){0};
    struct vector arguments = vector_new(arena, 1 + program->arguments.count);
    vector_add(&arguments, str_from(program->name));
    for (size_t i = 0; i < program->arguments.count; i++)
        vector_add(&arguments, program->arguments.items[i]);
    return (struct launch){
        arena_copy(arena, str_from(path)).data, arguments.items,
        program_environment(settings, envelope, program->environment, true, arena),
        is_directory(program->directory) ? program->directory : settings->home,
        program->site ? spawn_request_for_program(program, envelope, arena) : (struct str_list){0}};
}

/*
 * Fills in the call site's arguments. Returns false unless the request has exactly one value for
 * each argument with variables, and each value fits the argument's constant text.
 */
static bool fill_arguments(str *arguments, const struct call_site *site, struct str_list request)
{
    size_t next = FIRST_VALUE;
    for (size_t i = 0; i < site->arguments.count; i++) {
        if (!call_site_varies(site, i))
            arguments[i] = site->arguments.items[i];
        else if (next < request.count && call_site_allows(site, i, request.items[next]))
            arguments[i] = request.items[next++];
        else
            return false;
    }
    return next == request.count;
}

struct launch launch_from_program_request(struct str_list request,
                                          const struct script_programs *programs,
                                          const struct settings *settings, struct arena *arena)
{
    if (request.count < FIRST_VALUE || !str_is(request.items[VERB], "run"))
        return (struct launch){0};
    str digits = request.items[OBJECT];
    uint64_t number;
    const struct call_site *site = str_cut_number(&digits, &number) && !digits.len
                                       ? call_sites_find(programs->sites, number)
                                       : NULL;
    str *arguments = site ? arena_alloc(arena, site->arguments.count * sizeof *arguments) : NULL;
    if (!site || !fill_arguments(arguments, site, request))
        return (struct launch){0};
    const struct program program = {.name = site->name,
                                    .arguments = {arguments, site->arguments.count},
                                    .directory = settings->home};
    struct envelope envelope = {.sender = address_from_word(request.items[SENDER]),
                                .recipient = address_from_word(request.items[RECIPIENT]),
                                .original_recipient =
                                    address_from_word(request.items[ORIGINAL_RECIPIENT])};
    envelope_restore_given(&envelope, arena, programs->flags);
    return program_launch(&program, settings, &envelope, arena);
}
