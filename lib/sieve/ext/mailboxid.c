/* mailboxid: RFC 9042. A Maildir records no IDs, so the settings mailboxid.ID name the folders. */
#include "sieve/compile/parameters.h"
#include "sieve/compile/paths.h"
#include "sieve/run/run.h"
#include "sieve/run/values.h"

/* The name that the settings give for the ID. It is empty if they give none. */
static str folder_name(const struct settings *settings, str id)
{
    const struct setting_member *member = settings->mailboxid;
    while (member && !str_equal(member->name, id))
        member = member->next;
    return str_from(member ? member->value : "");
}

static bool has_folder(struct run *run, str id)
{
    const str name = folder_name(run->settings, id);
    return name.len && run->host->folder_exists(run->host, name);
}

static void check_mailboxid(struct checker *checker, const struct node *node)
{
    const struct argument *id = node_tag(node, "mailboxid");
    const str name = folder_name(checker->library->settings, id->string);
    if (id->has_variables)
        check_folder(checker, id);
    else if (name.len)
        need_folder(&checker->library->needs, name);
}

static void apply_mailboxid(struct run *run, const struct argument *argument, struct action *action)
{
    const str id = run_string(run, argument);
    if (has_folder(run, id))
        action->destination.name = folder_name(run->settings, id);
}

static bool test_mailboxidexists(struct run *run, const struct node *node)
{
    const struct str_list ids = run_strings(run, node_argument(node, 0));
    for (size_t i = 0; i < ids.count; i++)
        if (!has_folder(run, ids.items[i]))
            return false;
    return true;
}

static const struct parameter id = {.type = VALUE_STRING, .what = "a mailbox ID"};
static const struct parameter ids = {.type = VALUE_LIST, .what = "a mailbox ID"};

static const struct command commands[] = {
    {"mailboxidexists", USE_TEST, {&ids}, .test = test_mailboxidexists},
    {0},
};

static const struct tag tags[] = {
    {"mailboxid", "fileinto", GROUP_FOLDER_LOOKUP, &id, .check = check_mailboxid,
     .apply = apply_mailboxid},
    {"mailboxid", TAKES_FCC, GROUP_FOLDER_LOOKUP, &id, .needs_tag = "fcc", .check = check_mailboxid,
     .apply = apply_mailboxid},
    {0},
};

const struct extension mailboxid_extension = {"mailboxid", .commands = commands, .tags = tags};
