#include "mail/status.h"

static const struct {
    const char *name, *field, *letter;
    unsigned mozilla_bit;
} flags[] = {
    {"\\Seen", "Status", "R", 1},      {"\\Answered", "X-Status", "A", 2},
    {"\\Flagged", "X-Status", "F", 4}, {"\\Deleted", "X-Status", "D", 8},
    {"\\Draft", "X-Status", "T", 0},
};

str status_flags(const struct header *header)
{
    const int mozilla = hex_pair(str_skip(header_raw(header, "X-Mozilla-Status"), 2));
    struct buf names = {0};
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        if (str_has(header_raw(header, flags[i].field), flags[i].letter) ||
            (mozilla > 0 && (unsigned)mozilla & flags[i].mozilla_bit))
            buf_printf(&names, "%s%s", names.len ? " " : "", flags[i].name);
    return buf_finish(&names, header->arena);
}
