/* The ERE scanner, and procmail's patterns. The input is a pattern, a NUL, and a text. */
#include "fuzz.h"
#include "match/rc_pattern.h"
#include "match/regex.h"

/* It is our scanner that is tested. glibc takes long over large patterns and nested repeats. */
static bool is_quick_to_compile(str pattern)
{
    size_t repeated_groups = 0;
    for (size_t i = 0; i < pattern.len; i++)
        repeated_groups += pattern.data[i] == ')' && is_one_of(str_at(pattern, i + 1), "*+?");
    return pattern.len <= 24 && repeated_groups <= 2 && !str_has(pattern, "{");
}

void fuzz(str input, struct arena *arena)
{
    const str pattern = str_cut(&input, '\0');
    struct regex fast, plain;
    regex_init(&fast, pattern, REGEX_IGNORE_CASE, arena);
    regex_init(&plain, pattern, REGEX_IGNORE_CASE | REGEX_PLAIN, arena);
    if (!fast.ere.error && is_quick_to_compile(pattern))
        insist(regex_match(&fast, input, NULL) == regex_match(&plain, input, NULL) &&
               !plain.failure);
    regex_free(&fast);
    regex_free(&plain);

    struct rc_pattern egrep;
    struct rc_search search;
    rc_pattern_compile(&egrep, pattern, true);
    sink_write(rc_search_init(&search, &egrep, NULL), input);
    sink_close(&search.sink);
    rc_pattern_free(&egrep);
}
