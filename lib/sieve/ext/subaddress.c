/* subaddress: RFC 5233. Any character of the setting recipient_delimiter starts the detail. */
#include "mail/address.h"
#include "sieve/registry.h"
#include "sieve/run.h"

static size_t user_length(const struct run *run, str local)
{
    size_t len = 0;
    while (len < local.len && !is_one_of(local.data[len], run->settings->recipient_delimiter))
        len++;
    return len;
}

static str user_part(const struct run *run, const struct address *address)
{
    return address->valid ? str_head(address->local, user_length(run, address->local)) : STR_NONE;
}

static str detail_part(const struct run *run, const struct address *address)
{
    const size_t len = user_length(run, address->local);
    return len < address->local.len ? str_skip(address->local, len + 1) : STR_NONE;
}

static const struct tag tags[] = {
    {"user", "address envelope", GROUP_ADDRESS_PART, .address_part = user_part},
    {"detail", "address envelope", GROUP_ADDRESS_PART, .address_part = detail_part},
    {0},
};

const struct extension subaddress_extension = {"subaddress", .tags = tags};
