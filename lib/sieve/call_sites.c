#include "sieve/call_sites.h"

#include "base/shell.h"
#include "sieve/reference.h"

#include <string.h>

/* Programs that run a command which their arguments or their input name. */
#define RUNNERS                                                                                    \
    "at batch bwrap chrt crontab doas ed env ex find firejail flock formail ionice make nice "     \
    "nohup parallel runuser setsid ssh stdbuf su sudo systemd-run taskset time timeout xargs"
/* Programs that take code from their options or first operand, and data from later arguments. */
#define INTERPRETERS                                                                               \
    "ash awk csh expect fish gawk guile lua luajit mawk mksh nawk node nodejs perl php pypy "      \
    "python ruby tclsh tcsh"
/* Programs that can take code from any argument. */
#define EDITORS "sed sqlite"

void call_sites_add(struct call_sites *sites, struct needs *needs, struct call_site *site)
{
    const char *hazard = call_site_hazard(site, str_from(site->name));
    if (hazard)
        need_everything(needs, site->place, hazard);
    if (sites->setup.text && !sites->newest)
        need_everything(needs, sites->setup.place, sites->setup.text);
    site->next = sites->newest;
    site->number = site->next ? site->next->number + 1 : 0;
    sites->newest = site;
}

void call_sites_note_setup(struct call_sites *sites, struct needs *needs, struct place place,
                           const char *why)
{
    if (sites->newest)
        need_everything(needs, place, why);
    else if (!sites->setup.text)
        sites->setup = (struct need){.place = place, .text = why};
}

const struct call_site *call_sites_find(const struct call_sites *sites, uint64_t number)
{
    const struct call_site *site = sites->newest;
    while (site && site->number != number)
        site = site->next;
    return site && !site->place.script->has_errors ? site : NULL;
}

bool call_site_varies(const struct call_site *site, size_t argument)
{
    str written = site->arguments.items[argument];
    return site->has_variables && reference_next(&written, &(struct reference){0});
}

bool call_site_allows(const struct call_site *site, size_t argument, str text)
{
    str written = site->arguments.items[argument];
    struct reference reference;
    if (!site->has_variables || !reference_next(&written, &reference))
        return str_equal(text, written);
    if (!str_equal(str_head(text, reference.before.len), reference.before))
        return false;
    text = str_skip(text, reference.before.len);
    while (reference_next(&written, &reference)) {
        const str constant = reference.before;
        const char *found =
            constant.len ? memmem(text.data, text.len, constant.data, constant.len) : text.data;
        if (!found)
            return false;
        text = str_skip(text, (size_t)(found - text.data) + constant.len);
    }
    return text.len >= written.len && str_equal(str_skip(text, text.len - written.len), written);
}

static str without_version(str program)
{
    while (program.len && is_one_of(program.data[program.len - 1], "0123456789."))
        program.len--;
    return program;
}

static bool interprets(str program)
{
    return is_shell_name(program) || str_in(program, INTERPRETERS " " EDITORS);
}

static bool is_option(str argument)
{
    return is_one_of(str_at(argument, 0), "-+");
}

size_t call_site_code_count(const struct call_site *site, str program)
{
    const struct str_list arguments = site->arguments;
    program = without_version(program);
    if (!interprets(program) || !arguments.count)
        return 0;
    if (is_shell_name(program) && shell_text_index(arguments) < arguments.count)
        return shell_text_index(arguments) + 1;
    return is_option(arguments.items[0]) || str_in(program, EDITORS) ? arguments.count : 1;
}

static bool means_standard_input(str argument)
{
    return str_in(argument, "- -s") || str_starts(argument, "/dev/") ||
           str_starts(argument, "/proc/");
}

const char *call_site_hazard(const struct call_site *site, str program)
{
    if (str_in(program, RUNNERS))
        return "this program runs other commands";
    bool has_code = false, reads_code = false;
    for (size_t i = 0, count = call_site_code_count(site, program); i < count; i++) {
        if (call_site_varies(site, i))
            return "a variable can choose what this program runs";
        has_code |= !is_option(site->arguments.items[i]);
        reads_code |= means_standard_input(site->arguments.items[i]);
    }
    return interprets(without_version(program)) && (reads_code || !has_code)
               ? "this program can run its input"
               : NULL;
}
