/* imap4flags: RFC 5232, and the commands of its older draft, imapflags. */
#include "base/limits.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/matcher.h"
#include "sieve/run/trace.h"
#include "sieve/run/values.h"
#include "sieve/run/variables.h"

extern const struct extension imap4flags_extension;

/* The internal variable of RFC 5232. */
struct flag_state {
    bool is_set; /* until this is set, the host's `stored_flags` stand for the variable */
    struct buf flags;
};

static void release_state(void *state)
{
    buf_free(&((struct flag_state *)state)->flags);
}

static str internal_flags(struct run *run)
{
    const struct flag_state *state = run_state(run, &imap4flags_extension);
    return state->is_set ? buf_str(&state->flags) : run->host->stored_flags;
}

static void set_internal_flags(struct run *run, str flags)
{
    struct flag_state *state = run_state(run, &imap4flags_extension);
    state->is_set = true;
    state->flags.len = 0;
    buf_add(&state->flags, flags);
}

static void prepare_store(struct run *run, struct destination *destination)
{
    destination->flags = internal_flags(run).len ? internal_flags(run) : STR("");
}

static void resume_keep(struct run *run, const struct destination *destination)
{
    set_internal_flags(run, destination->flags);
}

static bool is_flag(str word)
{
    return word.data[0] == '\\' ? str_in(word, "\\Answered \\Deleted \\Draft \\Flagged \\Seen")
                                : word.len <= LIMIT_FLAG_BYTES && str_all(word, is_imap_atom_char);
}

/* Adds the valid flags that are neither there already nor `unwanted`. */
static void add_flags(struct buf *set, str flags, str unwanted)
{
    for (str word; (word = str_cut_word(&flags)).len;) {
        if (set->len + word.len >= LIMIT_FLAG_LIST_BYTES || !is_flag(word) ||
            str_has_word(buf_str(set), word) || str_has_word(unwanted, word))
            continue;
        if (set->len)
            buf_add_char(set, ' ');
        buf_add(set, word);
    }
}

static str flag_set(struct run *run, struct str_list lists)
{
    struct buf set = {0};
    for (size_t i = 0; i < lists.count; i++)
        add_flags(&set, lists.items[i], STR(""));
    return buf_finish(&set, &run->scratch);
}

static str current_flags(struct run *run, str variable)
{
    return variable.data ? variable_get(run, variable).text : internal_flags(run);
}

static void change_flags(struct run *run, str variable, str added, str removed, bool keeps_old)
{
    struct buf set = {0};
    if (keeps_old)
        add_flags(&set, current_flags(run, variable), removed);
    add_flags(&set, added, STR(""));
    if (variable.data) {
        variable_set(run, variable,
                     (struct value){buf_finish(&set, &run->scratch), 0, run->origin});
        return;
    }
    set_internal_flags(run, buf_finish(&set, &run->scratch));
    if (run->host->trace)
        trace_value(run, "flags", internal_flags(run));
}

static bool is_named(const struct node *node, const char *names)
{
    return node->command && str_in(str_from(node->command->name), names);
}

static bool uses_flags(const struct node *node)
{
    for (; node; node = node->next)
        if (is_named(node, "fileinto keep hasflag include") || uses_flags(node->tests) ||
            uses_flags(node->block))
            return true;
    return false;
}

static void warn_if_too_late(struct checker *checker, struct node *node)
{
    const struct node *store = NULL;
    for (const struct node *earlier = checker->block; checker->wants_warnings && earlier != node;
         earlier = earlier->next)
        if (is_named(earlier, "fileinto keep") && !node_tag(earlier, "copy"))
            store = earlier;
    if (store && !node_argument(node, 0) && !uses_flags(node->next))
        script_warning(checker->script, node->offset,
                       "this changes no flag of the \"%s\" before it; put it first, or use :flags",
                       store->command->name);
}

static void run_change(struct run *run, const struct node *node)
{
    const str name = str_from(node->command->name);
    const str flags = node->arguments ? flag_set(run, run_strings(run, node_argument(node, 1)))
                                      : STR("\\Flagged");
    const bool removes = str_in(name, "removeflag unmark");
    change_flags(run, run_string(run, node_argument(node, 0)), removes ? STR("") : flags,
                 removes ? flags : STR(""), !str_is(name, "setflag"));
}

/* Splits the keys into words: except under :regex, each key is itself a list of flags. */
static struct str_list split_keys(struct run *run, struct str_list keys)
{
    size_t most = 0, count = 0;
    for (size_t i = 0; i < keys.count; i++)
        most += keys.items[i].len / 2 + 1;
    str *words = arena_alloc(&run->scratch, most * sizeof *words);
    for (size_t i = 0; i < keys.count; i++)
        for (str rest = keys.items[i], word; (word = str_cut_word(&rest)).len;)
            words[count++] = word;
    return (struct str_list){words, count};
}

static bool test_hasflag(struct run *run, const struct node *node)
{
    const struct str_list variables = run_strings(run, node_argument(node, 0));
    struct matcher matcher;
    matcher_begin(&matcher, run, node);
    if (matcher.type->syntax != KEYS_REGEX)
        matcher.keys = split_keys(run, matcher.keys);
    for (size_t i = 0; i == 0 || i < variables.count; i++) {
        const str written = current_flags(run, variables.count ? variables.items[i] : STR_NONE);
        for (str rest = flag_set(run, (struct str_list){&written, 1});
             rest.len && !matcher_is_done(&matcher);)
            matcher_offer(&matcher, str_cut_word(&rest));
    }
    return matcher_end(&matcher);
}

static void apply_flags(struct run *run, const struct argument *argument, struct action *action)
{
    action->destination.flags = flag_set(run, run_strings(run, argument));
}

static void warn_of_flags(struct checker *checker, str flags, uint32_t offset)
{
    for (str word; checker->wants_warnings && (word = str_cut_word(&flags)).len;) {
        if (!is_flag(word))
            script_warning(checker->script, offset,
                           "\"%.*s\" is not a flag that can be set, and is ignored",
                           STR_ARG(str_head(word, 80)));
        else if (str_starts(str_skip(checker->script->source, offset), "\"\\") &&
                 str_in(word, "Answered Deleted Draft Flagged Seen"))
            script_warning(checker->script, offset,
                           "this sets the keyword \"%.*s\"; for the flag, write \"\\\\%.*s\"",
                           STR_ARG(word), STR_ARG(word));
    }
}

static const struct parameter flags = {VALUE_LIST, "flags", .check = warn_of_flags,
                                       .is_name = true};
static const struct parameter variable = {VALUE_STRING,        "a variable name",
                                          variable_name_fault, check_variable_name,
                                          .is_optional = true, .is_constant = true};
static const struct parameter variables = {VALUE_LIST,          "a variable name",
                                           variable_name_fault, check_variable_name,
                                           .is_optional = true, .is_constant = true};

static const struct command commands[] = {
    {"addflag", .parameters = {&variable, &flags}, .check = warn_if_too_late, .run = run_change},
    {"setflag", .parameters = {&variable, &flags}, .check = warn_if_too_late, .run = run_change},
    {"removeflag", .parameters = {&variable, &flags}, .check = warn_if_too_late, .run = run_change},
    {"hasflag", USE_TEST, {&variables, &keys_parameter}, .test = test_hasflag},
    {0},
};

static const struct tag tags[] = {
    {"flags", "keep fileinto", .value = &flags, .apply = apply_flags},
    {"flags", TAKES_FCC, .value = &flags, .needs_tag = "fcc", .apply = apply_flags},
    {0},
};

static const struct command old_commands[] = {
    {"mark", .check = warn_if_too_late, .run = run_change},
    {"unmark", .check = warn_if_too_late, .run = run_change},
    {0},
};

static const struct extension draft = {"imapflags", &imap4flags_extension,
                                       .commands = old_commands};
const struct extension imap4flags_extension = {
    "imap4flags",
    .sibling = &draft,
    .commands = commands,
    .tags = tags,
    .run_state = {sizeof(struct flag_state), release_state},
    .prepare_store = prepare_store,
    .resume_keep = resume_keep,
};
