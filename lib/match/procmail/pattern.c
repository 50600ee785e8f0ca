#include "match/procmail/pattern.h"

#include "base/buf.h"
#include "base/limits.h"

#include <string.h>

#define ADDRESS_FIELDS "(^((Original-)?(Resent-)?(To|Cc|Bcc)|(X-Envelope|Apparently(-Resent)?)-To):"
#define ROBOT_END "(([^).!:a-z0-9][-_a-z0-9]*)?[%@>\t ][^<)]*(\\(.*\\).*)?)?$([^>]|$)"

/* The shorthands that procmailrc(5) defines. */
static const struct {
    const char *name, *meaning;
} macros[] = {
    {"^TO_", ADDRESS_FIELDS "(.*[^-a-zA-Z0-9_.])?)"},
    {"^TO", ADDRESS_FIELDS "(.*[^a-zA-Z])?)"},
    {"^FROM_DAEMON", "(^(Mailing-List:|Precedence:.*(junk|bulk|list)|To: Multiple recipients of |"
                     "(((Resent-)?(From|Sender)|X-Envelope-From):|>?From )([^>]*[^(.%@a-z0-9])?"
                     "(Post(ma?(st(e?r)?|n)|office)|(send)?Mail(er)?|daemon|m(mdf|ajordomo)|n?uucp|"
                     "LIST(SERV|proc)|NETSERV|o(wner|ps)|r(e(quest|sponse)|oot)|b(ounce|bs\\.smtp)|"
                     "echo|mirror|s(erv(ices?|er)|mtp(error)?|ystem)|"
                     "A(dmin(istrator)?|MMGR|utoanswer))" ROBOT_END "))"},
    {"^FROM_MAILER", "(^(((Resent-)?(From|Sender)|X-Envelope-From):|>?From )([^>]*[^(.%@a-z0-9])?"
                     "(Post(ma(st(er)?|n)|office)|(send)?Mail(er)?|daemon|mmdf|n?uucp|ops|"
                     "r(esponse|oot)|(bbs\\.)?smtp(error)?|s(erv(ices?|er)|ystem)|"
                     "A(dmin(istrator)?|MMGR))" ROBOT_END ")"},
};

struct parser {
    str rest;
    struct tree tree;
    bool extracts, has_long_literal, is_too_deep;
};

/* Returns the index of the macro that starts the pattern, or COUNT_OF(macros) if none does. */
static size_t macro_at(str pattern)
{
    size_t i =
        str_at(pattern, 0) == '^' && is_one_of(str_at(pattern, 1), "TF") ? 0 : COUNT_OF(macros);
    while (i < COUNT_OF(macros) && !str_starts(pattern, macros[i].name))
        i++;
    return i;
}

static void expand_macros(struct buf *out, str pattern)
{
    for (char previous = '\0'; pattern.len;) {
        const size_t i = previous == '\\' ? COUNT_OF(macros) : macro_at(pattern);
        previous = pattern.data[0];
        buf_add(out, i < COUNT_OF(macros) ? str_from(macros[i].meaning) : str_head(pattern, 1));
        pattern = str_skip(pattern, i < COUNT_OF(macros) ? strlen(macros[i].name) : 1);
    }
}

static unsigned char take(struct parser *parser)
{
    const char c = str_at(parser->rest, 0);
    parser->rest = str_skip(parser->rest, 1);
    return (unsigned char)c;
}

static bool accept(struct parser *parser, const char *text)
{
    const bool found = str_at(parser->rest, 0) == text[0] && str_starts(parser->rest, text);
    parser->rest = str_skip(parser->rest, found ? strlen(text) : 0);
    return found;
}

static const struct char_set *read_class(struct parser *parser)
{
    struct char_set *set = NEW(parser->tree.arena, struct char_set);
    const bool is_negated = accept(parser, "^");
    for (bool is_first = true; parser->rest.len && (is_first || !accept(parser, "]"));
         is_first = false) {
        const uint32_t from = take(parser);
        set_add_narrow(set, (struct char_range){from, from}, parser->tree.mode);
        if (parser->rest.len > 1 && !str_starts(parser->rest, "-]") && accept(parser, "-")) {
            const uint32_t to = take(parser); /* a range that runs backwards holds its two ends */
            set_add_narrow(set, (struct char_range){from < to ? from : to, to}, parser->tree.mode);
        }
    }
    if (is_negated) {
        set_add_narrow(set, (struct char_range){'\n', '\n'}, 0);
        set_negate(set);
    }
    return set;
}

static void read_byte(struct parser *parser, struct term *sequence)
{
    static const struct char_set in_line = {
        .narrow = {~(UINT64_C(1) << '\n'), UINT64_MAX, UINT64_MAX, UINT64_MAX}};
    struct tree *tree = &parser->tree;
    if (accept(parser, "[")) {
        term_add_set(tree, sequence, read_class(parser));
    } else if (accept(parser, "\\<") || accept(parser, "\\>")) {
        struct char_set *no_word = NEW(tree->arena, struct char_set);
        set_add_class(no_word, CLASS_WORD, true, 0);
        term_add_set(tree, sequence, no_word);
    } else if (accept(parser, ".")) {
        term_add_set(tree, sequence, &in_line);
    } else if (accept(parser, "^") || accept(parser, "$")) {
        term_add_text(tree, sequence, STR("\n"));
    } else {
        if (parser->rest.len > 1)
            accept(parser, "\\");
        term_add_text(tree, sequence, str_head(parser->rest, 1));
        take(parser);
    }
}

static void read_choice(struct parser *parser, struct term *choice, unsigned depth);

static void read_atom(struct parser *parser, struct term *sequence, unsigned depth, bool is_first)
{
    if (accept(parser, "(")) {
        read_choice(parser, term_add(&parser->tree, sequence, TERM_CHOICE), depth + 1);
        accept(parser, ")");
    } else if (accept(parser, "^^")) {
        term_add_assertion(&parser->tree, sequence, is_first ? AT_TEXT_START : AT_TEXT_END);
    } else if (accept(parser, "\\/")) {
        term_add(&parser->tree, sequence, TERM_MARK);
        parser->extracts = true;
    } else {
        read_byte(parser, sequence);
    }
}

static void read_sequence(struct parser *parser, struct term *sequence, unsigned depth)
{
    for (bool is_first = true; parser->rest.len && parser->rest.data[0] != '|' &&
                               !(depth && parser->rest.data[0] == ')');) {
        read_atom(parser, sequence, depth, is_first);
        is_first &= sequence->last->kind == TERM_MARK;
        parser->has_long_literal |=
            sequence->last->kind == TERM_TEXT && sequence->last->text.len > LONGEST_SHORT_TEXT;
        const char sign = str_at(parser->rest, 0);
        if (sign == '*' || sign == '+' || sign == '?')
            term_repeat_last(&parser->tree, sequence, sign == '+',
                             take(parser) == '?' ? 1 : UNBOUNDED);
    }
}

static void read_choice(struct parser *parser, struct term *choice, unsigned depth)
{
    if (depth > LIMIT_REGEX_NESTING) {
        parser->is_too_deep = true;
        parser->rest.len = 0;
    }
    do
        read_sequence(parser, term_add(&parser->tree, choice, TERM_SEQUENCE), depth);
    while (accept(parser, "|"));
}

bool rc_pattern_parse(struct rc_pattern *pattern, str text, bool ignores_case, struct arena *arena)
{
    struct buf expanded = {0};
    if (str_has(text, "^TO") || str_has(text, "^FROM_"))
        expand_macros(&expanded, text);
    const str source = expanded.len ? buf_str(&expanded) : text;
    /* With room for all the text at once, each literal becomes one term however long it is. */
    char *buffer = arena_alloc(arena, source.len);
    struct parser parser = {source,
                            .tree = {arena, TEXT_FRAMED | (ignores_case ? TEXT_ANY_CASE : 0U),
                                     buffer, buffer + source.len}};
    struct term *root = term_new(&parser.tree, TERM_CHOICE);
    read_choice(&parser, root, 0);
    *pattern =
        (struct rc_pattern){root, parser.tree.mode, parser.extracts, parser.has_long_literal};
    buf_free(&expanded);
    return !parser.is_too_deep;
}

/*
 * Returns the length of the bracket expression that starts the pattern, as read_class reads it; or
 * SIZE_MAX if it holds the name of a macro.
 */
static size_t class_length(str pattern)
{
    const size_t first = str_at(pattern, 1) == '^' ? 2 : 1,
                 end = first + 1 + str_find(str_skip(pattern, first + 1), ']');
    for (size_t at = 1; at < end; at++)
        if (macro_at(str_skip(pattern, at)) < COUNT_OF(macros))
            return SIZE_MAX;
    return min_size(end + 1, pattern.len);
}

/* The length of the first element that is no plain character, or SIZE_MAX if that is unclear. */
static size_t element_length(str pattern)
{
    const char first = pattern.data[0];
    if (first == '[')
        return class_length(pattern);
    if (first == '\\')
        return str_at(pattern, 1) == '\\' ? SIZE_MAX : 2;
    const size_t macro = macro_at(pattern);
    return macro < COUNT_OF(macros) ? strlen(macros[macro].name) : 1;
}

static bool is_plain(char c)
{
    return is_word(c) || c == '@' || c == '-' || c == ' ' || c == ':';
}

/*
 * The literal words outside all groups, which every match must hold, separated by LF. They are
 * tried from the last, which is the likeliest to be missing.
 */
struct words {
    size_t len;
    char text[256];
};

static void add_to_words(struct words *words, char c)
{
    if (words->len < sizeof words->text)
        words->text[words->len++] = c;
}

/* Returns false if the pattern has a "|" outside all groups, or syntax that this cannot follow. */
static bool gather_words(struct words *words, str pattern)
{
    for (size_t depth = 0, len; pattern.len; pattern = str_skip(pattern, len)) {
        const char c = pattern.data[0];
        const bool is_letter = is_plain(c) || (c == '\\' && str_at(pattern, 1) == '.');
        len = is_plain(c) ? 1 : element_length(pattern);
        if (len == SIZE_MAX || (c == '|' && !depth))
            return false;
        const char sign = str_at(pattern, len);
        const bool is_needed = is_letter && !depth && sign != '*' && sign != '?';
        add_to_words(words, (char)(is_needed ? to_lower(pattern.data[len - 1]) : '\n'));
        depth = c == '(' ? depth + 1 : depth - (c == ')' && depth);
    }
    return true;
}

bool rc_pattern_cannot_match(str pattern, str lowered)
{
    struct words words;
    words.len = 0;
    if (!gather_words(&words, pattern))
        return false;
    for (size_t end = words.len, start = end; start--;) {
        if (start && words.text[start] != '\n')
            continue;
        const str word =
            str_slice((str){words.text, end}, start + (words.text[start] == '\n'), end);
        if (word.len && str_search(lowered, word) == lowered.len)
            return true;
        end = start;
    }
    return false;
}
