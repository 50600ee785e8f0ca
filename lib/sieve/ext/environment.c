/* environment: RFC 5183. */
#include "base/civil_time.h"
#include "base/version.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/matcher.h"
#include "sieve/run/values.h"
#include "system/account.h"

#include <stdlib.h>

static str item_value(struct run *run, str name)
{
    const bool stored = run->host->mail_is_stored;
    const str recipient = run->envelope->recipient;
    const struct {
        const char *name;
        str value;
    } items[] = {
        {"domain", str_skip(recipient, str_find_last(recipient, '@') + 1)},
        {"host", str_from(host_name())},
        {"location", stored ? STR("MS") : STR("MDA")},
        {"name", STR(PRODUCT_NAME)},
        {"phase", stored ? STR("post") : STR("during")},
        {"remote-host", str_from(getenv("CLIENT_HOSTNAME"))},
        {"remote-ip", str_from(getenv("CLIENT_ADDRESS"))},
        {"version", STR(PRODUCT_VERSION)},
        {"vnd.sieve-deliver.age",
         arena_printf(&run->scratch, "%lld",
                      (long long)(run->host->age_seconds > 0
                                      ? run->host->age_seconds / SECONDS_PER_DAY
                                      : 0))},
        {"vnd.sieve-deliver.extension", run->envelope->extension},
    };
    for (size_t i = 0; i < COUNT_OF(items); i++)
        if (str_is(name, items[i].name))
            return items[i].value;
    return STR_NONE;
}

static bool test_environment(struct run *run, const struct node *node)
{
    const str value = item_value(run, run_string(run, node_argument(node, 0)));
    return value.data && match_single(run, node, counted_if_not_empty(node, value));
}

static const struct command commands[] = {
    {"environment", USE_TEST, {&text_parameter, &keys_parameter}, .test = test_environment},
    {0},
};

const struct extension environment_extension = {"environment", .commands = commands};
