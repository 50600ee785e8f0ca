/* extlists: RFC 6134, on text files. The manual says how a list's name leads to its file. */
#include "base/limits.h"
#include "mime/params.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/ext/extlists/lists.h"
#include "sieve/run/matcher.h"
#include "sieve/run/values.h"
#include "sieve/run/variables.h"

#include <errno.h>
#include <string.h>

extern const struct extension extlists_extension;

static bool cut_prefix(str *text, const char *prefix)
{
    const bool found = str_starts_nocase(*text, prefix);
    *text = str_skip(*text, found ? strlen(prefix) : 0);
    return found;
}

/* Returns the list's file, or null for an invalid name. Only a constant name may hold a path. */
static const char *list_path(const struct settings *settings, str name, bool is_constant,
                             struct arena *arena)
{
    const bool is_file = cut_prefix(&name, "file://") || cut_prefix(&name, "file:");
    const bool is_book = !is_file && (cut_prefix(&name, ":addrbook:") ||
                                      cut_prefix(&name, "urn:ietf:params:sieve:addrbook:"));
    if (!is_file && !is_book && cut_prefix(&name, "tag:"))
        name = str_skip(name, str_find_last(name, ':') + 1);
    struct buf decoded = {0};
    const bool is_valid = percent_decode(&decoded, is_book ? str_cut(&name, '?') : name);
    name = buf_finish(&decoded, arena);
    const bool is_plain =
        !str_has(name, "/") && !str_has(name, ":") && !is_one_of(name.data[0], ".~");
    if (!is_valid || !name.len || str_any(name, is_control) ||
        !(is_plain || (is_file && is_constant)))
        return NULL;
    return resolve_path(arena, settings->home, settings->list_dir,
                        str_is(name, "default") ? STR("default") : name)
        .data;
}

/* A list_dir outside the home directory is the administrator's, and open to all. */
static bool is_forbidden(const struct settings *settings, const char *path)
{
    return (!path_is_within(path, settings->list_dir) ||
            path_is_within(settings->list_dir, settings->home)) &&
           settings_forbid(settings, path);
}

/* Sets `*fault` or returns the list. The default address book is empty if it has no file. */
static struct address_list *open_list(struct library *library, str name, bool is_constant,
                                      struct arena *arena, const char **fault)
{
    const struct settings *settings = library->settings;
    struct address_lists *lists = library_state(library, &extlists_extension);
    const char *path = list_path(settings, name, is_constant, arena);
    if (!path) {
        *fault =
            arena_printf(arena,
                         "\"%.*s\" is not a list name like \":addrbook:default\" or \"file:PATH\"",
                         STR_ARG(str_head(name, 80)))
                .data;
        return NULL;
    }
    struct address_list *list = list_known(lists, path);
    if (!list && !is_forbidden(settings, path))
        list = list_open(lists, path);
    if (list && (!library->loading || library->wants_warnings))
        list_load(list);
    const bool is_usable =
        list &&
        (!list->error || (list->error == ENOENT &&
                          strcmp(path, list_path(settings, STR("default"), true, arena)) == 0));
    *fault = is_usable ? NULL
                       : arena_printf(arena, "cannot read the list %s: %s", path,
                                      list ? strerror(list->error) : FORBIDDEN_PATH)
                             .data;
    return is_usable ? list : NULL;
}

static struct address_list *need_list(struct run *run, str name, bool is_constant)
{
    const char *fault;
    struct address_list *list = open_list(run->library, name, is_constant, &run->scratch, &fault);
    if (!list)
        run_fail_or_skip(run, run_has_tainted_text(run), "%s", fault);
    return list;
}

static void report_list(struct checker *checker, struct address_list *list, uint32_t offset)
{
    const char *path = buf_cstr(&list->path);
    const struct book *book = &list->book;
    if (list->is_reported || list->error)
        return;
    list->is_reported = true;
    list_index(list);
    script_remark(checker->script, "%s has %zu %s", path, list->count,
                  list->count == 1 ? "entry" : "entries");
    for (size_t i = 0; i < min_size(book->unused_count, MOST_UNUSED_LINES); i++)
        script_warning(checker->script, offset, "%s:%zu: this line has no address that can be used",
                       path, book->unused_lines[i]);
    if (book->unused_count > MOST_UNUSED_LINES)
        script_warning(checker->script, offset, "%s: nor have %zu more lines", path,
                       book->unused_count - MOST_UNUSED_LINES);
}

static void open_named_lists(struct checker *checker, const struct argument *names, bool reports)
{
    struct library *library = checker->library;
    if (names->has_variables)
        library->needs.uses |= USES_LIST_DIR;
    for (size_t i = 0; library->collects_needs && !names->has_variables && i < names->count; i++) {
        const char *fault;
        struct address_list *list = open_list(library, argument_strings(names).items[i], true,
                                              &checker->script->arena, &fault);
        if (list && reports)
            report_list(checker, list, argument_offset(names, i));
        else if (reports)
            script_warning(checker->script, argument_offset(names, i), "%s", fault);
    }
}

static void check_valid_ext_list(struct checker *checker, struct node *node)
{
    open_named_lists(checker, node_argument(node, 0), false);
}

static void check_redirect_list(struct checker *checker, const struct node *node)
{
    open_named_lists(checker, node_argument(node, 0), checker->wants_warnings);
}

static void check_list_match(struct checker *checker, struct node *node,
                             const struct argument *names)
{
    if (node_group(node, GROUP_COMPARATOR))
        script_error(checker->script, node_group(node, GROUP_COMPARATOR)->offset,
                     "\":list\" takes no comparator");
    open_named_lists(checker, names, checker->wants_warnings);
}

static bool compare(struct matcher *matcher, str value, size_t key)
{
    struct address_list *list =
        need_list(matcher->run, matcher->keys.items[key], !node_keys(matcher->node)->has_variables);
    const str entry = list ? list_find(list, str_trim(value)) : STR_NONE;
    if (entry.data && matcher->sets_variables)
        match_variables_set(matcher->run, entry,
                            &(struct captures){&(struct capture){0, entry.len}, 1, 1},
                            matcher->origin);
    return entry.data;
}

/* Returns the addresses for redirect :list. It reads one past the limit, to detect too many. */
static struct str_list list_members(struct run *run, const struct argument *name)
{
    struct address_list *list = need_list(run, run_string(run, name), !name->has_variables);
    str *items = arena_alloc(&run->scratch, (LIMIT_REDIRECTS + 2) * sizeof *items);
    size_t count = 0, cursor = 0;
    while (list && count <= LIMIT_REDIRECTS && list_next(list, &cursor, &items[count]))
        count++;
    if (count > LIMIT_REDIRECTS)
        run_fail(run, "more than %d redirects", LIMIT_REDIRECTS);
    return (struct str_list){items, count};
}

static bool test_valid_ext_list(struct run *run, const struct node *node)
{
    const struct argument *argument = node_argument(node, 0);
    const struct str_list names = run_strings(run, argument);
    const char *fault = NULL;
    for (size_t i = 0; i < names.count && !fault; i++)
        open_list(run->library, names.items[i], !argument->has_variables, &run->scratch, &fault);
    return !fault;
}

static void release_lists(void *lists)
{
    lists_free(lists);
}

static const struct match_type match_list = {"list", compare, .takes_addresses = true,
                                             .check = check_list_match};

static const struct command commands[] = {
    {"valid_ext_list",
     USE_TEST,
     {&texts_parameter},
     .check = check_valid_ext_list,
     .test = test_valid_ext_list},
    {0},
};

static const struct tag tags[] = {
    {"list", "address envelope header string date currentdate environment", GROUP_MATCH_TYPE,
     .match_type = &match_list},
    {"list", "redirect", GROUP_CHOICE, .check = check_redirect_list, .recipients = list_members},
    {0},
};

const struct extension extlists_extension = {
    "extlists", .commands = commands, .tags = tags,
    .library_state = {sizeof(struct address_lists), release_lists}};
