/* envelope: RFC 5228, section 5.4. The part "auth", the user's name, is Dovecot's addition. */
#include "sieve/compile/parameters.h"
#include "sieve/run/fields.h"
#include "sieve/run/values.h"
#include "system/account.h"

static const char *part_fault(str name)
{
    return str_in(name, "from to auth") ? NULL
                                        : "is not a part of the envelope; use \"from\" or \"to\"";
}

static str part_value(const struct run *run, str name)
{
    return str_is(name, "from") ? run->envelope->sender
           : str_is(name, "to") ? run->envelope->original_recipient
                                : str_from(account_name());
}

static bool test_envelope(struct run *run, const struct node *node)
{
    const struct str_list parts = run_strings(run, node_argument(node, 0));
    struct matcher matcher;
    matcher_begin(&matcher, run, node);
    for (size_t i = 0; i < parts.count && !matcher_is_done(&matcher); i++) {
        const str value = counted_if_not_empty(node, part_value(run, parts.items[i]));
        if (value.len) {
            const struct address address = address_from_envelope(&run->scratch, value);
            matcher_offer_address(&matcher, &address);
        } else if (value.data) {
            matcher_offer(&matcher, value); /* the null sender is empty in every address part */
        }
    }
    return matcher_end(&matcher);
}

static const struct parameter parts = {VALUE_LIST, "\"from\" or \"to\"", .fault = part_fault};

static const struct command commands[] = {
    {"envelope", USE_TEST, {&parts, &keys_parameter}, .test = test_envelope},
    {0},
};

const struct extension envelope_extension = {"envelope", .commands = commands};
