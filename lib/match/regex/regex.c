#include "match/regex/regex.h"

#include "base/scan.h"
#include "base/utf8.h"
#include "match/regex/groups.h"
#include "match/regex/locate.h"
#include "system/heap.h"

#include <string.h>

enum {
    MOST_KEPT_BYTES = 512 << 10,
    LONG_TEXT = 4096,
    LONG_PATTERN = 1024,
    BYTES_FOR_A_CHARACTER = 40
};

static size_t kept_by_all;

/* A pattern that is not UTF-8 works on bytes. */
static unsigned regex_mode(str pattern, enum comparator comparator)
{
    const unsigned mode = TEXT_JOINS_CRLF | (comparator == COMPARATOR_OCTET ? 0U : TEXT_ANY_CASE);
    if (!is_valid_utf8(pattern))
        return mode;
    return mode | TEXT_UTF8 | (comparator == COMPARATOR_UNICODE_CASEMAP ? TEXT_CASEMAP : 0U);
}

static bool is_printable(char c)
{
    return is_ascii(c) && !is_control(c);
}

/*
 * Takes literals outside all groups as the factors, which is much cheaper than facts_of and works
 * for most patterns. Returns whether there were any.
 */
static bool take_plain_factors(struct regex *regex, const struct term *root, struct arena *arena)
{
    enum { SHORTEST = 3 };
    for (const struct term *term = root->last->previous ? NULL : root->last->last;
         term && regex->factor_count < MOST_FACTORS; term = term->previous) {
        const str text = term->kind == TERM_TEXT ? str_head(term->text, LONGEST_LITERAL) : STR("");
        if (text.len >= SHORTEST && str_all(text, is_printable))
            regex->factors[regex->factor_count++] = arena_copy(arena, text);
    }
    return regex->factor_count;
}

void regex_init(struct regex *regex, str pattern, enum comparator comparator, struct arena *arena)
{
    struct arena scratch = {0};
    struct ere local, *ere = &local;
    if (pattern.len >= LONG_PATTERN)
        ere = NEW(arena, struct ere);
    struct facts facts;
    heap_expect(pattern.len * BYTES_FOR_A_CHARACTER);
    *regex = (struct regex){.pattern = pattern, .mode = regex_mode(pattern, comparator)};
    ere_parse(ere, pattern, regex->mode, ere == &local ? &scratch : arena);
    regex->parsed = ere == &local ? NULL : ere;
    regex->extension = ere->extension;
    regex->plain_escape = ere->plain_escape;
    if (ere->error) {
        regex->error = arena_copy(arena, str_from(ere->error)).data;
    } else if (!take_plain_factors(regex, ere->root, arena)) {
        facts_of(&facts, ere->root, &scratch);
        for (size_t i = 0; i < facts.factor_count; i++)
            regex->factors[regex->factor_count++] =
                arena_copy(arena, facts.factors[i].alternatives);
    }
    arena_free(&scratch);
}

struct ere regex_parse(const struct regex *regex, struct arena *arena)
{
    struct ere ere;
    if (regex->parsed)
        return *regex->parsed;
    ere_parse(&ere, regex->pattern, regex->mode, arena);
    return ere;
}

void regex_free(struct regex *regex)
{
    kept_by_all -= regex->kept_bytes;
    search_free(regex->search);
    regex->search = NULL;
    regex->kept_bytes = 0;
}

/*
 * Whether the text cannot match, because it lacks a required literal. Long text is not checked, as
 * the search skips it faster. Nor is non-ASCII text under i;unicode-casemap, where a literal has
 * other spellings.
 */
static bool lacks_a_factor(const struct regex *regex, str text)
{
    if (text.len > LONG_TEXT || (regex->mode & TEXT_CASEMAP && scan_ascii(text) < text.len))
        return false;
    for (size_t i = 0; i < regex->factor_count; i++)
        if (!text_has_factor(text, regex->factors[i]))
            return true;
    return false;
}

static void compile(struct regex *regex)
{
    struct facts facts;
    regex->search = search_new(regex->mode);
    const struct term *root = regex_parse(regex, search_arena(regex->search)).root;
    facts_of(&facts, root, search_arena(regex->search));
    search_add(regex->search, root, facts_filter(&facts), &regex->is_found);
}

static void find_captures(const struct regex *regex, str text, struct capture bounds,
                          struct captures *captures)
{
    struct arena arena = {0};
    const struct ere ere = regex_parse(regex, &arena);
    struct facts facts;
    facts_of(&facts, ere.root, &arena);
    const uint64_t longest = (uint64_t)facts.longest * UTF8_MAX_BYTES;
    if (!(regex->mode & TEXT_CASEMAP) && bounds.to > bounds.from + longest)
        bounds.from = bounds.to - (size_t)longest;
    captures->count = min_size(ere.groups + 1, captures->capacity);
    memset(captures->items, 0, captures->count * sizeof *captures->items);
    regex_locate(&ere, regex->mode, text, bounds.from, captures);
    regex_find_groups(&ere, regex->mode, text, captures);
    arena_free(&arena);
}

bool regex_match(struct regex *regex, str text, struct captures *captures)
{
    if (captures)
        captures->count = 0;
    if (lacks_a_factor(regex, text))
        return false;
    if (!regex->search)
        compile(regex);
    struct capture bounds;
    const bool is_found =
        search_text(regex->search, text, captures ? &bounds.from : NULL, &bounds.to);
    kept_by_all += search_bytes(regex->search) - regex->kept_bytes;
    regex->kept_bytes = search_bytes(regex->search);
    if (kept_by_all > MOST_KEPT_BYTES)
        regex_free(regex);
    if (is_found && captures)
        find_captures(regex, text, bounds, captures);
    return is_found;
}
