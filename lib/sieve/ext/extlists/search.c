#include "sieve/ext/extlists/search.h"

static size_t anchor_of(str key)
{
    const size_t at = str_find_last(key, '@');
    return at < key.len ? at : str_find_last(key, '.');
}

bool book_can_search(str key)
{
    return anchor_of(key) < key.len;
}

/*
 * Whether parsing may change the byte: it may belong to a folded line, an invisible character or
 * another charset.
 */
static bool may_read_otherwise(char c)
{
    return is_space(c) || !is_ascii(c);
}

/* False only if the text cannot hold the key with its anchor at `at`. */
static bool may_hold_key(str text, size_t at, str key, size_t anchor)
{
    if (key.data[0] == '@' && !anchor && at && is_alnum(text.data[at - 1]))
        return false; /* an address, not the entry for a whole domain */
    for (size_t i = 1; i <= anchor; i++)
        if (i > at || to_lower(text.data[at - i]) != to_lower(key.data[anchor - i]))
            return i <= at && may_read_otherwise(text.data[at - i]);
    for (size_t i = 1; anchor + i < key.len; i++)
        if (to_lower(str_at(text, at + i)) != to_lower(key.data[anchor + i]))
            return may_read_otherwise(str_at(text, at + i));
    return true;
}

str book_search(str records, const struct book_format *format, str key, struct book *found)
{
    const size_t anchor = anchor_of(key);
    for (size_t at = 0; (at += str_find(str_skip(records, at), key.data[anchor])) < records.len;) {
        if (!may_hold_key(records, at, key, anchor)) {
            at++;
            continue;
        }
        found->entries.len = 0;
        book_read(found, book_cut_record(&records, at, format), format);
        at = 0;
        for (str rest = buf_str(&found->entries); rest.len;) {
            const str entry = str_skip(str_cut(&rest, '\n'), 1);
            if (str_equal_nocase(entry, key))
                return entry;
        }
    }
    return STR_NONE;
}
