#include "sieve/ext/extlists/search.h"

/*
 * Costs are rough, and their unit is the parsing of one byte. The budget is half of a whole parse,
 * so searching first costs at worst about twice as much as indexing the list at once.
 */
enum { SCAN_SPEEDUP = 128, WALK_SPEEDUP = 6, ANCHOR_COST = 1, RECORD_COST = 32 };
enum { LEAST_BUDGET = 4096 };

/* The place of the character that a search scans for, or the key's length. */
static size_t anchor_of(str key)
{
    const size_t at = str_find_last(key, '@');
    return at < key.len ? at : str_find_last(key, '.');
}

/*
 * Whether parsing may change the byte: it may belong to a folded line, an invisible character or
 * another charset.
 */
static bool may_read_otherwise(char c)
{
    return is_space(c) || !is_ascii(c);
}

/*
 * Compares the text with the key, outwards from the anchor in the direction `step`, which is 1 or
 * -1. Only ASCII can be compared before parsing, so the first other byte ends the comparison.
 */
static bool may_match_outwards(str text, size_t at, str key, size_t anchor, size_t step)
{
    for (at += step, anchor += step; anchor < key.len; at += step, anchor += step) {
        const char c = str_at(text, at);
        if (!is_ascii(c) || to_lower(c) != to_lower(key.data[anchor]))
            return may_read_otherwise(c);
    }
    return true;
}

/* False only if the text cannot hold the key with its anchor at `at`. */
static bool may_hold_key(str text, size_t at, str key, size_t anchor)
{
    if (key.data[0] == '@' && !anchor && at && is_alnum(text.data[at - 1]))
        return false; /* an address, not the entry for a whole domain */
    return may_match_outwards(text, at, key, anchor, (size_t)-1) &&
           may_match_outwards(text, at, key, anchor, 1);
}

static str entry_in(const struct book *book, str key)
{
    for (str rest = buf_str(&book->entries); rest.len;) {
        const str entry = str_skip(str_cut(&rest, '\n'), 1);
        if (str_equal_nocase(entry, key))
            return entry;
    }
    return STR_NONE;
}

bool book_search(struct book_search *search, str key, struct book *found, str *entry)
{
    str records = search->records;
    const size_t anchor = anchor_of(key), budget = records.len / 2 + LEAST_BUDGET;
    search->cost += records.len / SCAN_SPEEDUP;
    if (anchor == key.len || search->cost > budget)
        return false;
    *entry = STR_NONE;
    for (size_t at = 0; (at += str_find(str_skip(records, at), key.data[anchor])) < records.len;) {
        search->cost += ANCHOR_COST;
        if (!may_hold_key(records, at, key, anchor)) {
            at++;
            continue;
        }
        const str record = book_cut_record(&records, at, search->format);
        search->cost += RECORD_COST + record.len;
        if (search->format->kind == BOOK_TABLE)
            search->cost += at / WALK_SPEEDUP;
        found->entries.len = 0;
        book_read(found, record, search->format);
        *entry = entry_in(found, key);
        if (entry->data)
            return true;
        if (search->cost > budget)
            return false;
        at = 0;
    }
    return true;
}
