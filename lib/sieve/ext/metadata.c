/* mboxmetadata and servermetadata: RFC 5490. The entries are those of the settings. */
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/matcher.h"
#include "sieve/run/values.h"

static str without_inbox(str folder)
{
    return str_skip(
        folder, str_starts_nocase(folder, "INBOX") && is_one_of(str_at(folder, 5), "./") ? 6 : 0);
}

static bool same_folder(str first, str second)
{
    first = without_inbox(first);
    second = without_inbox(second);
    bool is_same = first.len == second.len;
    for (size_t i = 0; is_same && i < first.len; i++)
        is_same = first.data[i] == second.data[i] ||
                  (is_one_of(first.data[i], "./") && is_one_of(second.data[i], "./"));
    return is_same || (str_is(first, "INBOX") && str_is(second, "INBOX"));
}

/* Returns the entry's value, or STR_NONE. If `folder` is STR_NONE, the entry is the server's. */
static str look_up(const struct run *run, str folder, str entry)
{
    const struct setting_member *member =
        folder.data ? run->settings->metadata : run->settings->servermetadata;
    for (; member; member = member->next) {
        const size_t split = folder.data ? str_search(member->name, STR("./")) : 0;
        if (str_equal_nocase(str_skip(member->name, folder.data ? split + 1 : 0), entry) &&
            (!folder.data || same_folder(str_head(member->name, split), folder)))
            return str_from(member->value);
    }
    return STR_NONE;
}

static bool is_for_server(const struct node *node)
{
    return node->command->name[0] == 's';
}

static str folder_of(struct run *run, const struct node *node)
{
    return is_for_server(node) ? STR_NONE : run_string(run, node_argument(node, 0));
}

static bool test_value(struct run *run, const struct node *node)
{
    const str value = look_up(run, folder_of(run, node),
                              run_string(run, node_argument(node, !is_for_server(node))));
    return value.data && match_single(run, node, value);
}

static bool test_exists(struct run *run, const struct node *node)
{
    const struct str_list entries = run_strings(run, node_argument(node, !is_for_server(node)));
    for (size_t i = 0; i < entries.count; i++)
        if (!look_up(run, folder_of(run, node), entries.items[i]).data)
            return false;
    return true;
}

static void warn_of_entry(struct checker *checker, str name, uint32_t offset)
{
    if (checker->wants_warnings && !str_starts_nocase(name, "/private/") &&
        !str_starts_nocase(name, "/shared/"))
        script_warning(checker->script, offset,
                       "an entry's name starts with /private/ or /shared/");
}

static const struct parameter folder = {
    .type = VALUE_STRING, .what = "a folder name", .is_name = true};
static const struct parameter entry = {VALUE_STRING, "an entry's name", .check = warn_of_entry};
static const struct parameter entries = {VALUE_LIST, "an entry's name", .check = warn_of_entry};

static const struct command mailbox_commands[] = {
    {"metadata", USE_TEST, {&folder, &entry, &keys_parameter}, .test = test_value},
    {"metadataexists", USE_TEST, {&folder, &entries}, .test = test_exists},
    {0},
};

static const struct command server_commands[] = {
    {"servermetadata", USE_TEST, {&entry, &keys_parameter}, .test = test_value},
    {"servermetadataexists", USE_TEST, {&entries}, .test = test_exists},
    {0},
};

static const struct extension server = {"servermetadata", .commands = server_commands};
const struct extension metadata_extension = {"mboxmetadata", .sibling = &server,
                                             .commands = mailbox_commands};
