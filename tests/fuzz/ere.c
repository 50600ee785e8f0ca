/* The front ends of the automaton. The input is a pattern, a NUL, and a text. */
#include "fuzz.h"
#include "match/procmail/search.h"
#include "match/regex/regex.h"
#include "match/wildcards.h"

/* The threads must find the match that the search found. */
static void try_regex(str pattern, str text, enum comparator comparator, struct arena *arena)
{
    struct regex regex;
    struct capture items[8];
    struct captures captures = {items, 0, COUNT_OF(items)};
    regex_init(&regex, pattern, comparator, arena);
    if (!regex.error)
        insist(regex_match(&regex, text, NULL) == regex_match(&regex, text, &captures));
    for (size_t i = 0; i < captures.count; i++)
        insist(items[i].from <= items[i].to && items[i].to <= items[0].to &&
               items[0].to <= text.len);
    regex_free(&regex);
}

static void try_wildcards(str pattern, str text, struct arena *arena)
{
    struct search *search = search_new(wildcards_mode(COMPARATOR_ASCII_CASEMAP));
    bool is_found;
    search_add(search, wildcards_parse(COMPARATOR_ASCII_CASEMAP, pattern, arena), NULL, &is_found);
    insist(search_text(search, text, NULL, NULL) ==
           wildcards_match(COMPARATOR_ASCII_CASEMAP, pattern, text, NULL));
    search_free(search);
}

void fuzz(str input, struct arena *arena)
{
    const str pattern = str_cut(&input, '\0');
    try_regex(pattern, input, COMPARATOR_ASCII_CASEMAP, arena);
    try_regex(pattern, input, COMPARATOR_UNICODE_CASEMAP, arena);
    try_wildcards(pattern, input, arena);

    struct rc_pattern parsed;
    struct rc_search search;
    rc_pattern_parse(&parsed, pattern, true, arena);
    sink_write(rc_search_init(&search, &parsed, NULL), input);
    sink_close(&search.sink);
}
