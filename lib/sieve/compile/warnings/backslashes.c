/* A quoted string drops each single backslash, so "\[spam\]" is the class of letters [spam]. */
#include "sieve/compile/warnings/key.h"

/* Whether the character would mean something else with a backslash before it. */
static bool needs_backslash(char c, enum key_syntax syntax, bool is_in_brackets)
{
    if (is_alnum(c))
        return true;
    if (syntax == KEYS_REGEX)
        return !is_in_brackets && is_one_of(c, ".[()*+?{|^$<>");
    return syntax == KEYS_WILDCARDS && is_one_of(c, "*?");
}

/* Returns the offset of the first backslash in a quoted string's source that is lost, or 0. */
static size_t find_lost_backslash(str quoted, enum key_syntax syntax)
{
    bool is_in_brackets = false, is_escaped = false; /* as a regex sees the string's value */
    for (size_t at = 1; at < quoted.len && quoted.data[at] != '"'; at++) {
        if (quoted.data[at] == '\\') {
            if (!is_escaped && needs_backslash(str_at(quoted, at + 1), syntax, is_in_brackets))
                return at;
            at++;
        }
        const char c = str_at(quoted, at);
        if (!is_escaped && is_one_of(c, "[]"))
            is_in_brackets = c == '[';
        is_escaped = c == '\\' && !is_escaped && !is_in_brackets;
    }
    return 0;
}

void warn_of_backslashes(struct checker *checker, const struct node *node,
                         const struct argument *argument)
{
    const bool is_keys = argument == node_keys(node);
    const enum key_syntax syntax = is_keys ? node_match_type(node)->syntax : KEYS_WHOLE;
    for (size_t i = 0; i < argument->count; i++) {
        const uint32_t offset = argument_offset(argument, i);
        const str source = str_skip(checker->script->source, offset);
        const size_t at = str_starts(source, "\"") ? find_lost_backslash(source, syntax) : 0;
        if (!at)
            continue;
        const char c = source.data[at + 1];
        script_warning(checker->script, offset + (uint32_t)at,
                       "a string drops a single backslash, so this is just \"%c\"; %s", c,
                       syntax != KEYS_REGEX && c == 'n'
                           ? "for a new line, break the line itself; for a backslash, write two"
                           : "write each backslash twice");
    }
}
