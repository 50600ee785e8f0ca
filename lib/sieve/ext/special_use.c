/* special-use: RFC 8579. The setting special_use says which folders have which use. */
#include "sieve/compile/parameters.h"
#include "sieve/compile/paths.h"
#include "sieve/run/run.h"
#include "sieve/run/values.h"

static const char *attribute_fault(str text)
{
    return text.len > 1 && text.data[0] == '\\' && str_all(str_skip(text, 1), is_imap_atom_char)
               ? NULL
               : "is not a special use like \"\\\\Junk\"";
}

/* An existing folder with that use: `preferred` if it is one, else the first. */
static str find_folder(struct run *run, str attribute, str preferred)
{
    str found = STR_NONE;
    for (str rest = settings_special_use(run->settings, attribute); rest.len;) {
        const str name = str_trim(str_cut(&rest, '|'));
        if ((!found.data || str_equal(name, preferred)) &&
            run->host->folder_exists(run->host, name))
            found = name;
    }
    return found;
}

static void check_specialuse(struct checker *checker, const struct node *node)
{
    const struct argument *use = node_tag(node, "specialuse");
    if (use->has_variables)
        check_folder(checker, use);
    for (str rest = settings_special_use(checker->library->settings, use->string); rest.len;)
        need_folder(&checker->library->needs, str_trim(str_cut(&rest, '|')));
}

static void apply_specialuse(struct run *run, const struct argument *argument,
                             struct action *action)
{
    const struct argument *fcc = node_tag(run->node, "fcc");
    const str use = run_string(run, argument);
    const str folder =
        use.data ? find_folder(run, use, fcc ? run_string(run, fcc) : action->destination.name)
                 : STR_NONE;
    if (folder.data)
        action->destination.name = folder;
}

static bool test_specialuse_exists(struct run *run, const struct node *node)
{
    const str wanted = run_string(run, node_argument(node, 0));
    const struct str_list attributes = run_strings(run, node_argument(node, 1));
    for (size_t i = 0; i < attributes.count; i++) {
        const str folder = find_folder(run, attributes.items[i], wanted);
        if (!folder.data || (wanted.data && !str_equal(folder, wanted)))
            return false;
    }
    return true;
}

static const struct parameter folder = {VALUE_STRING, "a folder name", .is_optional = true,
                                        .is_name = true};
static const struct parameter attribute = {VALUE_STRING, "a special use", .fault = attribute_fault,
                                           .repair = leave_out};
static const struct parameter attributes = {VALUE_LIST, "a special use", .fault = attribute_fault};

static const struct command commands[] = {
    {"specialuse_exists", USE_TEST, {&folder, &attributes}, .test = test_specialuse_exists},
    {0},
};

static const struct tag tags[] = {
    {"specialuse", "fileinto", GROUP_FOLDER_LOOKUP, &attribute, .check = check_specialuse,
     .apply = apply_specialuse},
    {"specialuse", TAKES_FCC, GROUP_FOLDER_LOOKUP, &attribute, .check = check_specialuse,
     .needs_tag = "fcc", .apply = apply_specialuse},
    {0},
};

const struct extension special_use_extension = {"special-use", .commands = commands, .tags = tags};
