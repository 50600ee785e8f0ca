#include "maildir/filename.h"

#include "base/buf.h"

static bool starts_with_field(str text)
{
    const size_t key_len = str_span(str_skip(text, 1), is_alnum);
    return str_at(text, 0) == ',' && key_len && str_at(text, 1 + key_len) == '=';
}

str message_unique_name(str name)
{
    const str base = message_base_name(name);
    size_t len = str_find(base, ',');
    while (len < base.len && (!len || !starts_with_field(str_skip(base, len))))
        len += 1 + str_find(str_skip(base, len + 1), ',');
    return str_head(base, len);
}

str message_portable_fields(str name, struct arena *arena)
{
    struct buf kept = {0};
    for (str rest = str_skip(message_base_name(name), message_unique_name(name).len); rest.len;) {
        const str field = str_head(rest, 1 + str_find(str_skip(rest, 1), ','));
        if (!str_starts(field, ",U=") && !str_starts(field, ",FMD5="))
            buf_add(&kept, field);
        rest = str_skip(rest, field.len);
    }
    return buf_finish(&kept, arena);
}

bool message_stated_size(str name, uint64_t *size)
{
    const str base = message_base_name(name);
    str digits = str_skip(base, str_search(base, STR(",S=")) + 3);
    return str_cut_number(&digits, size);
}
