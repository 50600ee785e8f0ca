/* The actions and tests that need no require (RFC 5228, sections 4 and 5). */
#include "mail/mailbox.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/actions.h"
#include "sieve/run/fields.h"
#include "sieve/run/trace.h"
#include "sieve/run/values.h"

#include <inttypes.h>

static void run_keep_action(struct run *run, const struct node *node)
{
    action_store(run, node, (struct destination){.kind = TO_KEEP});
}

static void run_discard(struct run *run, const struct node *node)
{
    (void)node;
    action_add(run, &(struct action){.kind = ACTION_DISCARD});
}

static const char not_an_address[] = "is not an address like name@example.org";

static void check_redirect(struct checker *checker, struct node *node)
{
    const struct argument *target = node_argument(node, 0);
    struct mailbox mailbox;
    if (!node_group(node, GROUP_CHOICE) && !target->has_variables &&
        !mailbox_parse(target->string, &mailbox))
        script_error(checker->script, target->offset, "\"%.*s\" %s",
                     STR_ARG(str_head(target->string, 80)), not_an_address);
}

static void run_redirect(struct run *run, const struct node *node)
{
    const struct argument *source = node_group(node, GROUP_CHOICE);
    const str target = run_string(run, node_argument(node, 0));
    const struct str_list addresses = source ? source->tag->recipients(run, node_argument(node, 0))
                                             : (struct str_list){&target, 1};
    for (size_t i = 0; i < addresses.count && !run_failed(run); i++) {
        struct mailbox mailbox;
        if (mailbox_parse(addresses.items[i], &mailbox))
            action_redirect(run, node, mailbox.address);
        else
            run_fail_or_skip(run, run_has_tainted_text(run), "\"%.*s\" %s",
                             STR_ARG(str_head(addresses.items[i], 80)), not_an_address);
    }
    run->skipped_a_copy |= run_failed(run);
}

struct address_matcher {
    struct address_visitor visitor;
    struct matcher *matcher;
};

static bool offer_address(struct address_visitor *visitor, const struct address *address)
{
    return matcher_offer_address(((struct address_matcher *)visitor)->matcher, address);
}

static bool may_hold_addresses(str name)
{
    static const char others[] =
        "Subject Date Received Message-ID In-Reply-To References Content-Type Content-Disposition "
        "MIME-Version List-Id List-Unsubscribe Precedence User-Agent X-Mailer Organization "
        "Comments Keywords";
    return !str_in(name, others) && !str_starts_nocase(name, "X-Spam");
}

static bool test_header(struct run *run, const struct node *node)
{
    const struct argument *view = node_group(node, GROUP_FIELD_VIEW);
    struct matcher matcher;
    struct field_walk walk;
    matcher_begin(&matcher, run, node);
    field_walk_begin(&walk, run, node, run_strings(run, node_argument(node, 0)));
    for (struct field *field; !matcher_is_done(&matcher) && (field = field_walk_next(&walk));) {
        if (view)
            view->tag->field_view(&matcher, view, walk.header, field);
        else if (!matcher_offer_field(&matcher, walk.header, field) &&
                 matcher.type->takes_addresses && may_hold_addresses(field_name(field)))
            field_visit_addresses(walk.header, field,
                                  &(struct address_matcher){{offer_address}, &matcher}.visitor);
    }
    return matcher_end(&matcher);
}

static bool test_address(struct run *run, const struct node *node)
{
    struct matcher matcher;
    struct address_matcher offering = {{offer_address}, &matcher};
    struct field_walk walk;
    matcher_begin(&matcher, run, node);
    field_walk_begin(&walk, run, node, run_strings(run, node_argument(node, 0)));
    for (struct field *field; !matcher_is_done(&matcher) && (field = field_walk_next(&walk));)
        field_visit_addresses(walk.header, field, &offering.visitor);
    return matcher_end(&matcher);
}

static void check_address_field(struct checker *checker, str name, uint32_t offset)
{
    warn_of_field_name(checker, name, offset);
    if (checker->wants_warnings && !may_hold_addresses(name))
        script_warning(checker->script, offset, "%.*s holds no addresses; test it with \"header\"",
                       STR_ARG(name));
}

static bool has_all(const struct header *header, struct str_list names)
{
    for (size_t i = 0; i < names.count; i++)
        if (!header_next(header, names.items[i], NULL))
            return false;
    return true;
}

static bool test_exists(struct run *run, const struct node *node)
{
    struct field_walk walk;
    field_walk_begin(&walk, run, node, run_strings(run, node_argument(node, 0)));
    while (!has_all(walk.header, walk.names))
        if (!field_walk_next_header(&walk))
            return false;
    return true;
}

static void check_size(struct checker *checker, struct node *node)
{
    checker->size_tests++;
    if (!node_group(node, GROUP_CHOICE))
        script_error(checker->script, node->offset, "\"size\" needs \":over\" or \":under\"");
}

static bool test_size(struct run *run, const struct node *node)
{
    const struct argument *measure = node_group(node, GROUP_MEASURE);
    const uint64_t limit = node_argument(node, 0)->number;
    const uint64_t size = measure            ? measure->tag->measure(run)
                          : run->frame->root ? part_sizes(run->message, run->frame->root).wire
                                             : message_sizes(run->message).wire;
    const bool result = node_tag(node, "over") ? size > limit : size < limit;
    if (run->host->trace)
        trace_comparison(run, arena_printf(&run->scratch, "%" PRIu64, size),
                         node_group(node, GROUP_CHOICE)->tag->name,
                         arena_printf(&run->scratch, "%" PRIu64, limit), result);
    return result;
}

static str whole_address(const struct run *run, const struct address *address)
{
    (void)run;
    return address->all;
}

static str local_part(const struct run *run, const struct address *address)
{
    (void)run;
    return address->valid ? address->local : STR_NONE;
}

static str domain_part(const struct run *run, const struct address *address)
{
    (void)run;
    return address->valid ? address->domain : STR_NONE;
}

static const struct parameter address_fields = {VALUE_LIST, "a header name",
                                                .check = check_address_field};
static const struct parameter target = {
    .type = VALUE_STRING, .what = "an address", .is_name = true};

static const struct command commands[] = {
    {"header", USE_TEST, {&field_names_parameter, &keys_parameter}, .test = test_header},
    {"address", USE_TEST, {&address_fields, &keys_parameter}, .test = test_address},
    {"keep", .run = run_keep_action},
    {"discard", .run = run_discard},
    {"redirect", .parameters = {&target}, .check = check_redirect, .uses = USES_SENDMAIL,
     .run = run_redirect},
    {"exists", USE_TEST, {&field_names_parameter}, .test = test_exists},
    {"size", USE_TEST, {&number_parameter}, .check = check_size, .test = test_size},
    {0},
};

static const struct tag tags[] = {
    {"all", "address envelope", GROUP_ADDRESS_PART, .address_part = whole_address},
    {"localpart", "address envelope", GROUP_ADDRESS_PART, .address_part = local_part},
    {"domain", "address envelope", GROUP_ADDRESS_PART, .address_part = domain_part},
    {"over", "size", .group = GROUP_CHOICE},
    {"under", "size", .group = GROUP_CHOICE},
    {0},
};

const struct extension base_extension = {
    .traits = TRAIT_BUILT_IN, .commands = commands, .tags = tags};
