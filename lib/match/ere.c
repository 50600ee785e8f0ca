#include "match/ere.h"

#include "base/limits.h"
#include "base/utf8.h"

#include <string.h>

enum { LONGEST_LITERAL = 48, WIDEST_RANGE = 0x10000 };

struct scanner {
    str rest;
    bool bytes;
    struct ere *ere;
    struct arena *arena;
    struct buf *out; /* null when only scanning */
    size_t depth, expansion;
};

/* What is known of a piece of the pattern. */
struct facts {
    size_t atoms;
    size_t count;
    str factors[ERE_FACTORS];
    size_t worth[ERE_FACTORS]; /* the length of a factor's shortest alternative */
};

/* Ignoring case, glibc takes dotless i and long s for I and S. Two caseless letters stand in. */
uint32_t ere_disguise(uint32_t code)
{
    return code == 0x131 ? 0x1bb : code == 0x17f ? 0x1c0 : code ? code : ERE_STAND_IN;
}

static void fail(struct scanner *scanner, const char *error)
{
    if (!scanner->ere->error)
        scanner->ere->error = error;
    scanner->rest.len = 0;
}

static void emit(const struct scanner *scanner, const char *text)
{
    if (scanner->out)
        buf_add_text(scanner->out, text);
}

static void emit_code(const struct scanner *scanner, uint32_t code)
{
    if (scanner->out && scanner->bytes && code)
        buf_add_char(scanner->out, (char)code);
    else if (scanner->out)
        buf_add_utf8(scanner->out, ere_disguise(code));
}

static char peek(const struct scanner *scanner, size_t ahead)
{
    return str_at(scanner->rest, ahead);
}

static void skip(struct scanner *scanner, size_t count)
{
    scanner->rest = str_skip(scanner->rest, count);
}

static bool accept(struct scanner *scanner, char c)
{
    const bool found = peek(scanner, 0) == c;
    skip(scanner, found);
    return found;
}

/* Texts are matched with LF for CRLF, so the pattern's CRLF is one character too. */
static uint32_t take_code(struct scanner *scanner)
{
    skip(scanner, peek(scanner, 0) == '\r' && peek(scanner, 1) == '\n');
    uint32_t code = (unsigned char)peek(scanner, 0);
    skip(scanner, scanner->bytes || code < 0x80 ? 1 : utf8_decode(scanner->rest, &code));
    scanner->ere->has_non_ascii |= code >= 0x80;
    return code;
}

static void note_extension(const struct scanner *scanner, char letter)
{
    if (!scanner->ere->extension)
        scanner->ere->extension = letter;
}

/* These scan one item of a bracket expression, and return whether it includes LF. */
static bool scan_class(struct scanner *scanner)
{
    skip(scanner, 2);
    const str name = str_head(scanner->rest, str_search(scanner->rest, STR(":]")));
    if (name.len == scanner->rest.len ||
        !str_in(name, "alnum alpha blank cntrl digit graph lower print punct space upper xdigit") ||
        name.data[0] < 'a') {
        fail(scanner, "unknown character class");
        return false;
    }
    emit(scanner, "[:");
    for (size_t i = 0; i < name.len; i++)
        emit_code(scanner, (uint32_t)to_lower(name.data[i]));
    emit(scanner, ":]");
    skip(scanner, name.len + 2);
    return str_in(name, "space cntrl");
}

static bool scan_class_escape(struct scanner *scanner)
{
    const char letter = peek(scanner, 1);
    note_extension(scanner, letter);
    emit(scanner, letter == 'd' ? "[:digit:]" : letter == 's' ? "[:space:]" : "[:alnum:]_");
    skip(scanner, 2);
    return letter == 's';
}

static uint32_t take_member(struct scanner *scanner)
{
    const char kind = peek(scanner, 1);
    if (peek(scanner, 0) != '[' || (kind != '.' && kind != '='))
        return take_code(scanner);
    skip(scanner, 2);
    const uint32_t code = take_code(scanner);
    if (!accept(scanner, kind) || !accept(scanner, ']'))
        fail(scanner, "a collating element must be one character");
    return code;
}

static void emit_member(const struct scanner *scanner, uint32_t code)
{
    const bool special = code < 0x80 && is_one_of((char)code, "[]^-");
    emit(scanner, special ? "[." : "");
    emit_code(scanner, code);
    emit(scanner, special ? ".]" : "");
}

static bool scan_range(struct scanner *scanner)
{
    const bool pair = str_starts(scanner->rest, "\\\\");
    skip(scanner, pair);
    const uint32_t low = take_member(scanner);
    uint32_t high = low;
    if (peek(scanner, 0) == '-' && peek(scanner, 1) != ']' && scanner->rest.len > 1) {
        skip(scanner, 1);
        if (str_starts(scanner->rest, "[:"))
            fail(scanner, "a class cannot end a range");
        high = take_member(scanner);
    }
    if (high < low)
        fail(scanner, "a range runs backwards");
    else if (high - low > WIDEST_RANGE)
        fail(scanner, "a range is wider than 65536 characters");
    /* Spelled out: glibc refuses non-ASCII ranges, and folds the ends of others before use. */
    for (uint32_t code = low; scanner->out && code <= high; code++)
        if (unicode_is_scalar(code))
            emit_member(scanner, code);
    return low <= '\n' && high >= '\n';
}

static void scan_bracket(struct scanner *scanner)
{
    const bool negated = accept(scanner, '^');
    bool has_newline = false;
    emit(scanner, negated ? "[^" : "[");
    do {
        if (!scanner->rest.len) {
            fail(scanner, "a [ has no ]");
            return;
        }
        if (str_starts(scanner->rest, "[:"))
            has_newline |= scan_class(scanner);
        else if (peek(scanner, 0) == '\\' && is_one_of(peek(scanner, 1), "dsw"))
            has_newline |= scan_class_escape(scanner);
        else
            has_newline |= scan_range(scanner);
    } while (!accept(scanner, ']'));
    emit(scanner, "]");
    scanner->ere->spans_lines |= has_newline && !negated;
}

static const struct escape {
    char letter;
    bool is_anchor, spans_lines;
    char translation[8];
} escapes[] = {
    {'b', true, false, "\\b"},     {'B', true, false, "\\B"},  {'<', true, false, "\\<"},
    {'>', true, false, "\\>"},     {'w', false, false, "\\w"}, {'W', false, true, "\\W"},
    {'s', false, true, "\\s"},     {'S', false, false, "\\S"}, {'d', false, false, "[0-9]"},
    {'D', false, false, "[^0-9]"}, {'n', false, true, "\n"},   {'t', false, false, "\t"},
};

enum atom { ATOM_OTHER = -1, ATOM_ANCHOR = -2 }; /* or else a printable ASCII character */

static int scan_literal(struct scanner *scanner)
{
    const uint32_t code = take_code(scanner);
    scanner->ere->spans_lines |= code == '\n';
    if (scanner->out) {
        emit(scanner, code < 0x80 && is_one_of((char)code, REGEX_SPECIALS) ? "\\" : "");
        emit_code(scanner, code);
    }
    return code >= ' ' && code < 0x7f ? (int)code : ATOM_OTHER;
}

static int scan_escape(struct scanner *scanner)
{
    if (str_starts(scanner->rest, "r\\n"))
        skip(scanner, 2);
    const char letter = peek(scanner, 0);
    if (!scanner->rest.len)
        fail(scanner, "it ends in a backslash");
    if (letter >= '1' && letter <= '9')
        fail(scanner, "back-references are not supported");
    for (const struct escape *escape = escapes; escape < escapes + COUNT_OF(escapes); escape++) {
        if (escape->letter != letter)
            continue;
        note_extension(scanner, letter);
        scanner->ere->spans_lines |= escape->spans_lines;
        emit(scanner, escape->translation);
        skip(scanner, 1);
        return escape->is_anchor ? ATOM_ANCHOR : ATOM_OTHER;
    }
    if (is_alpha(letter))
        note_extension(scanner, letter);
    if (letter != 'r')
        return scan_literal(scanner);
    skip(scanner, 1);
    emit(scanner, "\r");
    return ATOM_OTHER;
}

static struct facts scan_alternatives(struct scanner *scanner);

static void scan_group(struct scanner *scanner, struct facts *inside)
{
    if (peek(scanner, 0) == '?')
        fail(scanner, "(?...) is Perl syntax, which POSIX expressions lack");
    if (++scanner->depth > LIMIT_REGEX_NESTING)
        fail(scanner, "groups nest deeper than 64 levels");
    scanner->ere->groups++;
    emit(scanner, "(");
    *inside = scan_alternatives(scanner);
    inside->atoms++;
    if (!accept(scanner, ')'))
        fail(scanner, "a ( has no )");
    emit(scanner, ")");
    scanner->depth--;
}

static bool is_repeat(char c)
{
    return c == '*' || c == '+' || c == '?' || c == '{';
}

static int scan_atom(struct scanner *scanner, struct facts *inside)
{
    const char c = peek(scanner, 0);
    if (is_repeat(c))
        fail(scanner, c == '*' ? "a * has nothing to repeat; \".*\" means any text"
                               : "a repeat has nothing to repeat");
    if (c != '(' && c != '[' && c != '\\' && c != '.' && c != '^' && c != '$')
        return scan_literal(scanner);
    skip(scanner, 1);
    if (c == '\\')
        return scan_escape(scanner);
    if (c == '(')
        scan_group(scanner, inside);
    else if (c == '[')
        scan_bracket(scanner);
    else
        emit_code(scanner, (uint32_t)c);
    return c == '^' || c == '$' ? ATOM_ANCHOR : ATOM_OTHER;
}

/* Returns the least count, and in `*copies` how often regcomp copies the atom. */
static uint64_t scan_interval(struct scanner *scanner, uint64_t *copies)
{
    uint64_t least, most;
    const bool has_least = str_cut_number(&scanner->rest, &least), has_comma = accept(scanner, ',');
    const bool has_most = has_comma && str_cut_number(&scanner->rest, &most);
    *copies = has_most ? most : least;
    if (!(has_least || has_comma) || !accept(scanner, '}'))
        fail(scanner, "a { starts no count; write \\\\{ for the character");
    else if (*copies < least)
        fail(scanner, "a count runs backwards");
    else if (*copies > LIMIT_REGEX_REPEATS)
        fail(scanner, "a repeat count is above the limit of 1000");
    *copies = scanner->ere->error ? 0 : *copies + (has_comma && !has_most);
    return least;
}

/* A run of signs means the same as one, but takes regcomp exponential time. */
static char scan_repeat_sign(struct scanner *scanner)
{
    char sign = peek(scanner, 0);
    for (skip(scanner, 1); sign != '{' && is_one_of(peek(scanner, 0), "*+?"); skip(scanner, 1))
        sign = (char)(sign == peek(scanner, 0) ? sign : '*');
    return sign;
}

/* Returns whether the atom must still occur. */
static bool scan_repeats(struct scanner *scanner, size_t *atoms)
{
    bool required = true;
    while (is_repeat(peek(scanner, 0))) {
        const str start = scanner->rest;
        const char sign = scan_repeat_sign(scanner);
        uint64_t copies = sign == '+' ? 2 : 1;
        required &= sign == '{' ? scan_interval(scanner, &copies) > 0 : sign == '+';
        if (scanner->out)
            buf_add(scanner->out,
                    sign == '{' ? str_head(start, start.len - scanner->rest.len) : (str){&sign, 1});
        const size_t added = copies ? *atoms * (size_t)(copies - 1) : 0;
        *atoms += added;
        if ((scanner->expansion += added) > LIMIT_REGEX_EXPANSION)
            fail(scanner, "its repeats expand past the limit of 2048 elements");
    }
    return required;
}

/* Keeps the most telling factors, best first. Returns the place that it took, or null. */
static str *add_factor(struct facts *facts, str factor, size_t worth)
{
    size_t place = facts->count;
    for (; place && facts->worth[place - 1] < worth; place--) {
        if (place < ERE_FACTORS) {
            facts->factors[place] = facts->factors[place - 1];
            facts->worth[place] = facts->worth[place - 1];
        }
    }
    if (!worth || place == ERE_FACTORS)
        return NULL;
    facts->count = min_size(facts->count + 1, ERE_FACTORS);
    facts->factors[place] = factor;
    facts->worth[place] = worth;
    return &facts->factors[place];
}

static void end_literal(const struct scanner *scanner, struct facts *facts, const char *literal,
                        size_t *len)
{
    str *kept = add_factor(facts, (str){literal, *len}, *len);
    if (kept)
        *kept = arena_copy(scanner->arena, *kept);
    *len = 0;
}

static struct facts scan_sequence(struct scanner *scanner)
{
    struct facts facts = {0};
    char literal[LONGEST_LITERAL];
    size_t len = 0;
    while (scanner->rest.len && peek(scanner, 0) != '|' &&
           !(peek(scanner, 0) == ')' && scanner->depth)) {
        struct facts inside;
        inside.atoms = 1;
        inside.count = 0;
        const int atom = scan_atom(scanner, &inside);
        const bool repeated = atom != ATOM_ANCHOR && is_repeat(peek(scanner, 0));
        const bool required = !repeated || scan_repeats(scanner, &inside.atoms);
        facts.atoms += inside.atoms;
        if (atom > 0 && required)
            literal[len++] = (char)atom;
        if (len && (atom < 0 || repeated || len == sizeof literal))
            end_literal(scanner, &facts, literal, &len);
        for (size_t i = 0; required && i < inside.count; i++)
            add_factor(&facts, inside.factors[i], inside.worth[i]);
    }
    end_literal(scanner, &facts, literal, &len);
    return facts;
}

/* Alternatives require one of their best factors, provided that each has one. */
static struct facts scan_alternatives(struct scanner *scanner)
{
    struct facts branch = scan_sequence(scanner);
    if (peek(scanner, 0) != '|')
        return branch;
    struct facts all = {0};
    struct buf joined = {0};
    size_t worth = LONGEST_LITERAL;
    for (;; branch = scan_sequence(scanner)) {
        all.atoms += branch.atoms + 1;
        worth = branch.count ? min_size(worth, branch.worth[0]) : 0;
        if (branch.count)
            buf_add(&joined, branch.factors[0]);
        if (!accept(scanner, '|'))
            break;
        buf_add_char(&joined, '\n');
        emit(scanner, "|");
    }
    add_factor(&all, buf_finish(&joined, scanner->arena), worth);
    return all;
}

void ere_scan(struct ere *ere, str pattern, bool bytes, struct arena *arena)
{
    *ere = (struct ere){0};
    const struct facts facts = scan_alternatives(
        &(struct scanner){.rest = pattern, .bytes = bytes, .ere = ere, .arena = arena});
    ere->factor_count = (uint8_t)facts.count;
    memcpy(ere->factors, facts.factors, facts.count * sizeof *facts.factors);
}

void ere_translate(struct buf *out, str pattern, bool bytes)
{
    struct ere unused = {0};
    struct arena scratch = {0};
    scan_alternatives(&(struct scanner){
        .rest = pattern, .bytes = bytes, .ere = &unused, .arena = &scratch, .out = out});
    arena_free(&scratch);
}
