#include "procmail/translate/keys.h"

#include "base/scan.h"
#include "base/utf8.h"

enum { MOST_LITERALS = 256, DEEPEST_GROUP = 8, LAST_MATCH_VARIABLE = 9 };

static size_t atom_length(str pattern)
{
    if (str_starts(pattern, "\\"))
        return min_size(2, pattern.len);
    if (!str_starts(pattern, "["))
        return min_size(1, pattern.len);
    const size_t first = str_starts(pattern, "[^") ? 3 : 2;
    return min_size(first + str_find(str_skip(pattern, first), ']') + 1, pattern.len);
}

/* Up to a parenthesis that was not opened here, or perhaps up to a "|". */
static size_t level_length(str pattern, bool stops_at_bar)
{
    size_t at = 0;
    for (unsigned depth = 0; at < pattern.len; at += atom_length(str_skip(pattern, at))) {
        const char c = pattern.data[at];
        if (!depth && (c == ')' || (c == '|' && stops_at_bar)))
            break;
        depth += c == '(';
        depth -= c == ')';
    }
    return at;
}

size_t alternative_length(str pattern)
{
    return level_length(pattern, true);
}

bool is_one_group(str pattern)
{
    return str_starts(pattern, "(") && level_length(str_skip(pattern, 1), false) + 2 == pattern.len;
}

/* It errs towards yes. What "\/.*" extracts is trimmed, like any value. */
bool may_start_with_blank(str pattern)
{
    while (pattern.len && !str_starts(pattern, "\\/.*")) {
        const bool is_group = pattern.data[0] == '(';
        const str atom = str_head(pattern, is_group ? level_length(str_skip(pattern, 1), false) + 2
                                                    : atom_length(pattern));
        if (is_group ? str_has(atom, "( ") || str_has(atom, "| ") || str_has(atom, "(.") ||
                           str_has(atom, "|.") || str_has(atom, "[^")
            : str_starts(atom, "[") ? str_has(atom, " ") != str_starts(atom, "[^")
                                    : str_is(atom, ".") || str_ends(atom, " "))
            return true;
        pattern = str_skip(pattern, atom.len);
        if (is_one_of(str_at(pattern, 0), "*?"))
            pattern = str_skip(pattern, 1);
        else if (!str_in(atom, "\\/ ()"))
            return false;
    }
    return false;
}

static bool is_plain_escape(str text)
{
    return str_starts(text, "\\") && text.len > 1 && !is_one_of(text.data[1], "<>/");
}

struct spelling {
    struct translator *translator;
    bool dot_is_literal;
    str *items;
    size_t count;
};

/* Adds each text that starts with `done` and goes on as the pattern says. */
static bool spell(struct spelling *spelling, str done, str pattern, unsigned depth)
{
    struct arena *arena = spelling->translator->arena;
    struct buf text = {0};
    buf_add(&text, done);
    while (pattern.len &&
           (is_plain_escape(pattern) || !is_one_of(pattern.data[0], PATTERN_SPECIALS) ||
            (pattern.data[0] == '.' && spelling->dot_is_literal))) {
        buf_add_char(&text, pattern.data[pattern.data[0] == '\\']);
        pattern = str_skip(pattern, atom_length(pattern));
    }
    done = buf_finish(&text, arena);
    if (!pattern.len && done.len && spelling->count < MOST_LITERALS) {
        spelling->items[spelling->count++] = done;
        return true;
    }
    const size_t len = level_length(str_skip(pattern, 1), false);
    const str after = str_skip(pattern, len + 2);
    if (!str_starts(pattern, "(") || len + 2 > pattern.len || depth == DEEPEST_GROUP ||
        is_one_of(str_at(after, 0), "*+?"))
        return false;
    for (str inside = str_slice(pattern, 1, len + 1);;) {
        const size_t first = alternative_length(inside);
        if (!spell(
                spelling, done,
                arena_printf(arena, "%.*s%.*s", STR_ARG(str_head(inside, first)), STR_ARG(after)),
                depth + 1))
            return false;
        if (first == inside.len)
            return true;
        inside = str_skip(inside, first + 1);
    }
}

struct str_list pattern_literals(struct translator *translator, str pattern, bool dot_is_literal)
{
    struct spelling spelling = {translator, dot_is_literal,
                                arena_alloc(translator->arena, MOST_LITERALS * sizeof(str)), 0};
    const bool is_literal = spell(&spelling, STR(""), pattern, 0);
    return (struct str_list){spelling.items, is_literal ? spelling.count : 0};
}

static bool is_plain_range(char from, char to)
{
    return from <= to && ((from >= '0' && to <= '9') || (from >= 'a' && to <= 'z') ||
                          (from >= 'A' && to <= 'Z') || (from == ' ' && to == '~'));
}

/* Whether the class means the same to regcomp. */
static bool is_plain_class(str class)
{
    const str inside = str_slice(class, str_starts(class, "[^") ? 2 : 1, class.len - 1);
    for (size_t i = 0; i < inside.len; i++) {
        if (!is_ascii(inside.data[i]) || is_one_of(inside.data[i], "\\["))
            return false;
        if (str_at(inside, i + 1) == '-' && i + 2 < inside.len) {
            if (!is_plain_range(inside.data[i], inside.data[i + 2]) ||
                (str_at(inside, i + 3) == '-' && i + 4 < inside.len))
                return false;
            i += 2;
        }
    }
    return inside.len && str_ends(class, "]");
}

struct rewriting {
    struct buf out;
    unsigned groups, match_group;
    bool may_be_greedy; /* a repeat before "\/" could take what procmail leaves to MATCH */
};

static bool rewrite(struct rewriting *rewriting, str pattern, bool is_last, unsigned depth);

static bool rewrite_group(struct rewriting *rewriting, str inside, bool is_last, unsigned depth)
{
    rewriting->groups++;
    buf_add_char(&rewriting->out, '(');
    for (size_t len = 0; depth < DEEPEST_GROUP; inside = str_skip(inside, len + 1)) {
        len = alternative_length(inside);
        if (!len || !rewrite(rewriting, str_head(inside, len), is_last, depth + 1))
            return false;
        buf_add_char(&rewriting->out, len == inside.len ? ')' : '|');
        if (len == inside.len)
            return true;
    }
    return false;
}

/* A word's edge is a character in procmail, which may be the blank or the line end beside a value.
 */
static bool rewrite_atom(struct rewriting *rewriting, str atom, bool is_last)
{
    const char c = atom.data[atom.data[0] == '\\' && atom.len > 1];
    if (str_in(atom, "\\< \\>")) {
        rewriting->groups++;
        buf_add_text(&rewriting->out, c == '<' ? "(^|[^a-zA-Z0-9_])" : "([^a-zA-Z0-9_]|$)");
    } else if (is_plain_escape(atom) || is_one_of(c, "{}")) {
        buf_add_quoting(&rewriting->out, (str){&c, 1}, PATTERN_SPECIALS "{}");
    } else if (c == '[' ? is_plain_class(atom) : c == '$' ? is_last : !is_one_of(c, "^*+?\\)|")) {
        buf_add(&rewriting->out, atom);
    } else {
        return false;
    }
    return true;
}

/* One alternative. With `is_last`, nothing follows it. */
static bool rewrite(struct rewriting *rewriting, str pattern, bool is_last, unsigned depth)
{
    while (pattern.len) {
        const bool is_group = pattern.data[0] == '(';
        const size_t len =
            is_group ? level_length(str_skip(pattern, 1), false) + 2 : atom_length(pattern);
        const str atom = str_head(pattern, len);
        pattern = str_skip(pattern, len);
        const char repeat = (char)(is_one_of(str_at(pattern, 0), "*+?") ? pattern.data[0] : '\0');
        if (str_is(atom, "\\/")) {
            rewriting->match_group = rewriting->groups + 1;
            return !depth && !rewriting->may_be_greedy &&
                   rewriting->match_group <= LAST_MATCH_VARIABLE &&
                   rewrite_group(rewriting, pattern, is_last, depth);
        }
        if (len > atom.len ||
            (repeat && (!is_ascii(atom.data[0]) || atom.data[0] == '$' || len == 2 * is_group)))
            return false;
        if (!str_is(atom, "()") &&
            !(is_group ? rewrite_group(rewriting, str_slice(atom, 1, len - 1),
                                       is_last && !pattern.len, depth)
                       : rewrite_atom(rewriting, atom, is_last && !pattern.len)))
            return false;
        buf_add(&rewriting->out, str_head(pattern, repeat != '\0'));
        pattern = str_skip(pattern, repeat != '\0');
        rewriting->may_be_greedy |=
            repeat && (!str_has(atom, " ") || str_has(atom, "^") || str_starts(pattern, "\\/."));
    }
    return true;
}

struct keys pattern_regex(struct translator *translator, const char *lead, str pattern)
{
    struct rewriting rewriting = {.groups = str_has(str_from(lead), "(")};
    str *key = NEW(translator->arena, str);
    buf_add_text(&rewriting.out, lead);
    const bool is_whole = is_valid_utf8(pattern) && rewrite(&rewriting, pattern, true, 0);
    *key = buf_finish(&rewriting.out, translator->arena);
    return (struct keys){
        is_whole && !str_has(*key, "()") ? ":regex" : NULL, {key, 1}, rewriting.match_group};
}

static bool ends_unescaped(str pattern, const char *end)
{
    const str before = str_head(pattern, pattern.len - min_size(pattern.len, str_from(end).len));
    return str_ends(pattern, end) && !str_ends(before, "\\");
}

static struct keys literal_keys(struct translator *translator, str pattern, bool is_at_start)
{
    const bool is_at_end = ends_unescaped(pattern, "$");
    const struct str_list literals =
        pattern_literals(translator, str_head(pattern, pattern.len - is_at_end), false);
    if (!literals.count)
        return (struct keys){0};
    if (is_at_start == is_at_end)
        return (struct keys){is_at_start ? ":is" : ":contains", literals, 0};
    for (size_t i = 0; i < literals.count; i++) {
        struct buf key = {0};
        buf_add_text(&key, is_at_start ? "" : "*");
        buf_add_quoting(&key, literals.items[i], "*?\\");
        buf_add_text(&key, is_at_end ? "" : "*");
        ((str *)literals.items)[i] = buf_finish(&key, translator->arena);
    }
    return (struct keys){":matches", literals, 0};
}

struct keys pattern_keys(struct translator *translator, str pattern, bool is_at_start)
{
    if (!is_valid_utf8(pattern))
        return (struct keys){0};
    if (alternative_length(pattern) < pattern.len && !is_at_start)
        pattern = arena_printf(translator->arena, "(%.*s)", STR_ARG(pattern));
    for (; str_starts(pattern, ".*") && !is_one_of(str_at(pattern, 2), "*+?"); is_at_start = false)
        pattern = str_skip(pattern, 2);
    if (!str_has(pattern, "\\/"))
        pattern.len -= ends_unescaped(pattern, ".*$") ? 3 : ends_unescaped(pattern, ".*") ? 2 : 0;
    str *key = NEW(translator->arena, str);
    *key = STR("");
    if (!pattern.len || str_is(pattern, "$"))
        return (struct keys){pattern.len && is_at_start ? ":is" : ":contains", {key, 1}, 0};
    const struct keys literal = literal_keys(translator, pattern, is_at_start);
    if (literal.type)
        return literal;
    return pattern_regex(translator, is_at_start ? "^" : "", pattern);
}
