/* subaddress: RFC 5233. Any character of the setting recipient_delimiter starts the detail. */
#include "mail/address.h"
#include "sieve/run/run.h"

static str user_part(const struct run *run, const struct address *address)
{
    return address->valid
               ? str_head(address->local,
                          address_user_length(address->local, run->settings->recipient_delimiter))
               : STR_NONE;
}

static str detail_part(const struct run *run, const struct address *address)
{
    const size_t len = address_user_length(address->local, run->settings->recipient_delimiter);
    return len < address->local.len ? str_skip(address->local, len + 1) : STR_NONE;
}

static const struct tag tags[] = {
    {"user", "address envelope", GROUP_ADDRESS_PART, .address_part = user_part},
    {"detail", "address envelope", GROUP_ADDRESS_PART, .address_part = detail_part},
    {0},
};

const struct extension subaddress_extension = {"subaddress", .tags = tags};
