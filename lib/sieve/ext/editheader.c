/* editheader: RFC 5293. */
#include "base/limits.h"
#include "mail/edit.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/actions.h"
#include "sieve/run/fields.h"
#include "sieve/run/values.h"

static const char *name_fault(str name)
{
    return header_name_is_valid(name) ? NULL
                                      : "is not a header name: use ASCII without spaces or a colon";
}

/* Scripts cannot add or delete the fields that stop mail loops. */
static bool may_add(str name)
{
    return !str_is(name, "Auto-Submitted");
}

static bool may_delete(str name)
{
    return may_add(name) && !str_in(name, "Received " LOOP_MARKER);
}

static void check_edit(struct checker *checker, struct node *node)
{
    const struct argument *name = node_argument(node, 0);
    const bool adds = str_is(str_from(node->command->name), "addheader");
    if (checker->wants_warnings && !(adds ? may_add(name->string) : may_delete(name->string)))
        script_warning(checker->script, name->offset,
                       "this is ignored: %.*s guards against mail loops", STR_ARG(name->string));
}

static void run_addheader(struct run *run, const struct node *node)
{
    const str name = run_string(run, node_argument(node, 0)),
              value = run_field_value(run, node_argument(node, 1));
    run_header(run, run_root(run));
    /* In a loop, the sender decides how many fields there will be. */
    if (run_is_in_loop(run) && run->message->added_field_bytes > LIMIT_LOOP_FIELD_BYTES)
        run_note(run, "the field is not added, since the script has added 512 KiB already");
    else if (may_add(name) && run_may_edit(run, run_root(run)))
        edit_add_field(run->message, run_root(run), name, value, node_tag(node, "last"));
}

static void run_deleteheader(struct run *run, const struct node *node)
{
    const struct str_list name = run_strings(run, node_argument(node, 0));
    struct field_walk walk;
    struct matcher matcher;
    field_walk_begin(&walk, run, node, name);
    matcher_begin(&matcher, run, node);
    matcher.sets_variables = false;
    bool *is_removed = arena_alloc(&run->scratch, walk.header->count), any = false;
    for (struct field *field; may_delete(name.items[0]) && (field = field_walk_next(&walk));) {
        matcher.found = false;
        if (!field->is_protected &&
            (!matcher.keys.count || matcher_offer_field(&matcher, walk.header, field)))
            any = is_removed[field - walk.header->fields] = true;
    }
    matcher_end(&matcher);
    if (any && run_may_edit(run, run_root(run)))
        edit_remove_fields(run->message, run_root(run), is_removed);
}

static const struct parameter name = {VALUE_STRING, "a header name", .fault = name_fault};
static const struct parameter patterns = {VALUE_LIST, "the values to delete", .is_optional = true,
                                          .is_keys = true};

static const struct command commands[] = {
    {"addheader", .parameters = {&name, &text_parameter}, .check = check_edit,
     .run = run_addheader},
    {"deleteheader", .parameters = {&name, &patterns}, .check = check_edit,
     .run = run_deleteheader},
    {0},
};

static const struct tag tags[] = {
    {"last", .on = "addheader"},
    {"index", "deleteheader", .value = &number_parameter},
    {"last", "deleteheader", .needs_tag = "index"},
    {0},
};

const struct extension editheader_extension = {"editheader", .commands = commands, .tags = tags};
