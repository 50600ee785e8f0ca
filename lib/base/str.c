#include "base/str.h"

#include "base/vector.h"

bool is_one_of(char c, const char *set)
{
    return c && strchr(set, c);
}

int hex_value(char c)
{
    if (is_digit(c))
        return c - '0';
    c = to_lower(c);
    return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

int hex_pair(str s)
{
    const int high = hex_value(str_at(s, 0)), low = hex_value(str_at(s, 1));
    return high < 0 || low < 0 ? -1 : high * 16 + low;
}

str str_from(const char *text)
{
    return text ? (str){text, strlen(text)} : STR_NONE;
}

str str_trim_end(str s)
{
    while (s.len && is_space(s.data[s.len - 1]))
        s.len--;
    return s;
}

str str_trim(str s)
{
    return str_trim_end(str_skip(s, str_span(s, is_space)));
}

str str_chomp(str s)
{
    if (s.len && s.data[s.len - 1] == '\n')
        s.len -= s.len > 1 && s.data[s.len - 2] == '\r' ? 2 : 1;
    return s;
}

bool str_equal(str a, str b)
{
    return a.len == b.len && (!a.len || memcmp(a.data, b.data, a.len) == 0);
}

bool str_equal_nocase(str a, str b)
{
    if (a.len != b.len)
        return false;
    for (size_t i = 0; i < a.len; i++)
        if (a.data[i] != b.data[i] && to_lower(a.data[i]) != to_lower(b.data[i]))
            return false;
    return true;
}

static str tail(str s, size_t count)
{
    return str_skip(s, s.len - min_size(count, s.len));
}

bool str_starts(str s, const char *prefix)
{
    return str_equal(str_head(s, strlen(prefix)), str_from(prefix));
}

bool str_starts_nocase(str s, const char *prefix)
{
    return str_is(str_head(s, strlen(prefix)), prefix);
}

bool str_ends(str s, const char *suffix)
{
    return str_equal(tail(s, strlen(suffix)), str_from(suffix));
}

bool str_ends_nocase(str s, const char *suffix)
{
    return str_is(tail(s, strlen(suffix)), suffix);
}

bool str_in(str s, const char *words)
{
    while (*words) {
        size_t len = 0;
        while (words[len] && words[len] != ' ')
            len++;
        if (str_equal_nocase(s, (str){words, len}))
            return true;
        words += len + (words[len] == ' ');
    }
    return false;
}

size_t str_span(str s, bool (*predicate)(char))
{
    size_t count = 0;
    while (count < s.len && predicate(s.data[count]))
        count++;
    return count;
}

bool str_all(str s, bool (*predicate)(char))
{
    return str_span(s, predicate) == s.len;
}

bool str_any(str s, bool (*predicate)(char))
{
    for (size_t i = 0; i < s.len; i++)
        if (predicate(s.data[i]))
            return true;
    return false;
}

static size_t offset_or_len(str s, const char *found)
{
    return found ? (size_t)(found - s.data) : s.len;
}

size_t str_find(str s, char c)
{
    return s.len ? offset_or_len(s, memchr(s.data, c, s.len)) : 0;
}

size_t str_find_last(str s, char c)
{
    return s.len ? offset_or_len(s, memrchr(s.data, c, s.len)) : 0;
}

/* Returns the offset of the needle, or else that of the tail that is too short for a window. */
INLINED size_t skip_to_needle_kernel(struct vectors vectors, void *state, str s)
{
    const str needle = *(const str *)state, last = str_skip(needle, needle.len - 1);
    size_t at = 0;
    for (; at + needle.len + WINDOW <= s.len; at += WINDOW) {
        uint64_t candidates = vectors.among(s.data + at, (str){needle.data, 1}) &
                              vectors.among(s.data + at + needle.len - 1, (str){last.data, 1});
        for (; candidates; candidates &= candidates - 1)
            if (memcmp(s.data + at + first_bit(candidates), needle.data, needle.len) == 0)
                return at + first_bit(candidates);
    }
    return at;
}
DEFINE_KERNEL(skip_to_needle)

/* memmem takes linear time for any needle but is slow to start, so only long needles use it. */
size_t str_search(str s, str needle)
{
    enum { SHORT_NEEDLE = 32 };
    if (!s.len || !needle.len)
        return 0;
    if (needle.len > SHORT_NEEDLE)
        return offset_or_len(s, memmem(s.data, s.len, needle.data, needle.len));
    size_t at = skip_to_needle(&needle, s);
    for (; (at += str_find(str_skip(s, at), needle.data[0])) + needle.len <= s.len; at++)
        if (memcmp(s.data + at, needle.data, needle.len) == 0)
            return at;
    return s.len;
}

size_t str_search_nocase(str s, const char *needle)
{
    size_t at = 0;
    while (at < s.len && !str_starts_nocase(str_skip(s, at), needle))
        at++;
    return at;
}

bool str_has(str s, const char *needle)
{
    return str_search(s, str_from(needle)) < s.len;
}

bool str_has_word(str words, str wanted)
{
    for (str word; (word = str_cut_word(&words)).len;)
        if (str_equal_nocase(word, wanted))
            return true;
    return false;
}

bool str_list_has_nocase(struct str_list list, str s)
{
    for (size_t i = 0; i < list.count; i++)
        if (str_equal_nocase(list.items[i], s))
            return true;
    return false;
}

bool str_list_equal_nocase(struct str_list a, struct str_list b)
{
    if (a.count != b.count)
        return false;
    for (size_t i = 0; i < a.count; i++)
        if (!str_equal_nocase(a.items[i], b.items[i]))
            return false;
    return true;
}

str str_after_last(str s, char separator)
{
    const size_t at = str_find_last(s, separator);
    return at < s.len ? str_skip(s, at + 1) : s;
}

str str_cut(str *rest, char separator)
{
    const str piece = str_head(*rest, str_find(*rest, separator));
    *rest = str_skip(*rest, piece.len + 1);
    return piece;
}

str str_cut_line(str *rest)
{
    const str line = str_head(*rest, str_find(*rest, '\n') + 1);
    *rest = str_skip(*rest, line.len);
    return line;
}

static bool is_not_space(char c)
{
    return !is_space(c);
}

str str_cut_word(str *rest)
{
    *rest = str_skip(*rest, str_span(*rest, is_space));
    const str word = str_head(*rest, str_span(*rest, is_not_space));
    *rest = str_skip(*rest, word.len);
    return word;
}

bool str_cut_number(str *rest, uint64_t *value)
{
    const size_t digits = str_span(*rest, is_digit);
    *value = 0;
    for (size_t i = 0; i < digits; i++) {
        const uint64_t digit = (uint64_t)(rest->data[i] - '0');
        *value = *value > (UINT64_MAX - digit) / 10 ? UINT64_MAX : *value * 10 + digit;
    }
    *rest = str_skip(*rest, digits);
    return digits > 0;
}

/* FNV-1a. */
uint32_t str_hash_nocase(str s)
{
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < s.len; i++)
        hash = (hash ^ (unsigned char)to_lower(s.data[i])) * 16777619U;
    return hash;
}
