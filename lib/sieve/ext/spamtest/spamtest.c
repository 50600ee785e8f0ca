/* spamtest, spamtestplus and virustest (RFC 5235), and the draft's spamtestpercent. */
#include "sieve/compile/checker.h"
#include "sieve/ext/spamtest/verdict.h"
#include "sieve/run/arrival.h"
#include "sieve/run/matcher.h"

static void warn_of_no_scanner(struct checker *checker, const struct node *node, bool has_scanner,
                               const char *setting)
{
    if (checker->wants_warnings && !has_scanner)
        script_warning(checker->script, node->offset,
                       "all mail counts as not tested until the setting %s names your scanner",
                       setting);
}

static void check_spamtest(struct checker *checker, struct node *node)
{
    const struct settings *settings = checker->library->settings;
    warn_of_no_scanner(checker, node, settings->spam_scanner != SPAM_NONE || *settings->spam.header,
                       "spam_scanner");
}

static void check_virustest(struct checker *checker, struct node *node)
{
    const struct settings *settings = checker->library->settings;
    warn_of_no_scanner(checker, node,
                       settings->virus_scanner != VIRUS_NONE || *settings->virus.header,
                       "virus_scanner");
}

static bool match_result(struct run *run, const struct node *node, bool tested, int value)
{
    return match_single(run, node,
                        !tested && node_match_type(node)->counts
                            ? STR_NONE
                            : arena_printf(&run->scratch, "%d", value));
}

static bool test_spamtest(struct run *run, const struct node *node)
{
    const int percent = spam_percent(run->settings, arrival_header(run));
    const bool as_percent = node_tag(node, "percent");
    const bool as_in_draft = capabilities_have_named(run->frame->enabled, "spamtestpercent") &&
                             !capabilities_have_named(run->frame->enabled, "spamtestplus");
    if (percent == NOT_TESTED)
        return match_result(run, node, false, as_percent && as_in_draft ? -1 : 0);
    return match_result(run, node, true, as_percent ? percent : percent < 10 ? 1 : percent / 10);
}

static bool test_virustest(struct run *run, const struct node *node)
{
    const int level = virus_level(run->settings, arrival_header(run));
    return match_result(run, node, level != NOT_TESTED, level == NOT_TESTED ? 0 : level);
}

static const struct parameter value = {VALUE_STRING, "a value such as \"5\"", .is_keys = true};

static const struct command spam_commands[] = {
    {"spamtest", USE_TEST, {&value}, .check = check_spamtest, .test = test_spamtest},
    {0},
};

static const struct command virus_commands[] = {
    {"virustest", USE_TEST, {&value}, .check = check_virustest, .test = test_virustest},
    {0},
};

static const struct tag percent_tags[] = {
    {"percent", .on = "spamtest"},
    {0},
};

extern const struct extension spamtest_extension;
static const struct extension virustest = {"virustest", .commands = virus_commands};
static const struct extension draft = {"spamtestpercent", &spamtest_extension, &virustest,
                                       .tags = percent_tags};
static const struct extension plus = {"spamtestplus", &spamtest_extension, &draft,
                                      .tags = percent_tags};
const struct extension spamtest_extension = {"spamtest", .sibling = &plus,
                                             .commands = spam_commands,
                                             .settings_fault = verdict_settings_fault};
