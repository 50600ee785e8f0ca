/* Borrowed bytes with a length. Nothing here allocates or depends on the locale. */
#ifndef BASE_STR_H
#define BASE_STR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A null `data` means "absent", which differs from empty. */
typedef struct {
    const char *data;
    size_t len;
} str;

struct str_list {
    const str *items;
    size_t count;
};

#define STR(literal) ((str){"" literal, sizeof(literal) - 1})
#define STR_NONE ((str){NULL, 0})
#define STR_ARG(s) (int)(s).len, (s).data ? (s).data : "" /* for "%.*s" */
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}
static inline bool is_alpha(char c)
{
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}
static inline bool is_alnum(char c)
{
    return is_alpha(c) || is_digit(c);
}
static inline bool is_word(char c)
{
    return is_alnum(c) || c == '_';
}
static inline bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}
static inline bool is_space(char c)
{
    return is_blank(c) || c == '\r' || c == '\n';
}
static inline bool is_control(char c)
{
    return (unsigned char)c < 0x20 || c == 0x7f;
}
static inline bool is_ascii(char c)
{
    return (unsigned char)c < 0x80;
}
static inline char to_lower(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c + 0x20 : c);
}
static inline char to_upper(char c)
{
    return (char)(c >= 'a' && c <= 'z' ? c - 0x20 : c);
}
static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* str_head gives the first `count` bytes, and str_skip the rest. `count` may exceed the length. */
static inline str str_head(str s, size_t count)
{
    return (str){s.data, min_size(count, s.len)};
}

static inline str str_skip(str s, size_t count)
{
    count = min_size(count, s.len);
    return count ? (str){s.data + count, s.len - count} : s;
}

static inline str str_slice(str s, size_t from, size_t to)
{
    return str_skip(str_head(s, to), from);
}

/* The byte at `index`, or NUL past the end. */
static inline char str_at(str s, size_t index)
{
    return (char)(index < s.len ? s.data[index] : 0);
}

/* Compares with a C string, ignoring ASCII case. */
static inline bool str_is(str s, const char *word)
{
    for (size_t i = 0; i < s.len; i++)
        if (!word[i] || (s.data[i] != word[i] && to_lower(s.data[i]) != to_lower(word[i])))
            return false;
    return !word[s.len];
}

/* NUL is in no set. */
bool is_one_of(char c, const char *set);
int hex_value(char c); /* -1 if not a hexadecimal digit */
int hex_pair(str s);   /* the byte that two leading digits spell, or -1 */

str str_from(const char *text); /* null gives STR_NONE */
str str_trim(str s);
str str_trim_end(str s);
str str_chomp(str s); /* without one final LF or CRLF */
uint32_t str_hash_nocase(str s);
bool str_equal(str a, str b);
bool str_equal_nocase(str a, str b);
bool str_starts(str s, const char *prefix);
bool str_starts_nocase(str s, const char *prefix);
bool str_ends(str s, const char *suffix);
bool str_ends_nocase(str s, const char *suffix);
/* Whether `s` is one of the space-separated `words`, ignoring ASCII case. */
bool str_in(str s, const char *words);
bool str_all(str s, bool (*predicate)(char));
bool str_any(str s, bool (*predicate)(char));
/* The length of the longest prefix whose bytes all satisfy the predicate. */
size_t str_span(str s, bool (*predicate)(char));
bool str_has(str s, const char *needle);

/* Like str_in, but any white space may separate the `words`. */
bool str_has_word(str words, str word);
bool str_list_has_nocase(struct str_list list, str s);
bool str_list_equal_nocase(struct str_list a, struct str_list b);

/* What follows the last separator, or all of `s` if it has none. */
str str_after_last(str s, char separator);

/* The search functions return an offset, or `s.len` if nothing is found. */
size_t str_find(str s, char c);
size_t str_find_last(str s, char c);
size_t str_search(str s, str needle);
size_t str_search_nocase(str s, const char *needle); /* for short, fixed needles */

/* The cut functions return a piece from the front of `*rest`, and advance `*rest` past it. */
str str_cut(str *rest, char separator);          /* drops the separator */
str str_cut_line(str *rest);                     /* keeps the line end */
str str_cut_word(str *rest);                     /* skips white space first; empty at the end */
bool str_cut_number(str *rest, uint64_t *value); /* saturates; false without a digit */

#endif
