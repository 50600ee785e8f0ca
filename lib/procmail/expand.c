/*
 * Procmail reads a line in one pass, as a state machine. Braces do not start a new level of
 * quoting: a blank inside ${NAME:-a b} ends a value, and a quote inside "${NAME:-"a"}" is a plain
 * character. This reader has the same states. Without a scope it only finds where the line ends.
 */
#include "procmail/expand.h"

#include "procmail/rc.h"

enum position { BETWEEN_WORDS, IN_WORD, IN_DOUBLE_QUOTES };

/* A choice whose closing brace is still to come. */
struct brace {
    struct brace *outer;
    struct rc_choice choice;
    enum { TAKES_OTHER, TAKES_VALUE, IS_OPEN } outcome;
    size_t start; /* where the choice's other text starts in the current word */
    enum position position;
};

struct expander {
    struct rc_scope *scope;
    struct rc_text rest;
    enum position position;
    size_t size;
    bool has_open_quote;

    unsigned depth, depth_at_quote; /* open braces: here, and where the double quote opened */
    struct brace *brace;
    /* Open braces whose text will be removed from the word again. It is not split meanwhile. */
    unsigned held;
    unsigned skipped; /* Those of the held braces in which nothing is looked up or run. */

    struct rc_builder word;
    struct rc_word next;           /* the flags of the word being built */
    struct rc_word *words, **link; /* `link` is null if the text is not split */
};

static struct rc_text take(struct expander *expander, size_t count)
{
    const struct rc_text taken = rc_head(expander->rest, count);
    expander->rest = rc_skip(expander->rest, count);
    return taken;
}

static bool accept(struct expander *expander, char c)
{
    return rc_syntax_at(expander->rest, 0) == c && take(expander, 1).text.len;
}

static bool is_quoted(const struct expander *expander)
{
    return expander->position == IN_DOUBLE_QUOTES;
}

/* Whether variables are to be looked up, and commands run, at the current position. */
static bool is_live(const struct expander *expander)
{
    return expander->scope && !expander->skipped && !expander->scope->has_overflowed;
}

static void add(struct expander *expander, struct rc_text text)
{
    if (expander->position == BETWEEN_WORDS)
        expander->position = IN_WORD;
    if (!expander->scope)
        return;
    expander->size += text.text.len;
    if (expander->size > expander->scope->limit)
        expander->scope->has_overflowed = true;
    else
        rc_add(&expander->word, text);
}

static void finish_word(struct expander *expander)
{
    struct rc_word *word = *expander->link = NEW(expander->scope->arena, struct rc_word);
    *word = expander->next;
    word->text = rc_finish(&expander->word, expander->scope->arena);
    expander->link = &word->next;
    expander->next = (struct rc_word){0};
    expander->size += sizeof *word;
}

/* Handles a blank. If the text is not being split into words, a run of blanks becomes one. */
static void end_word(struct expander *expander, bool by_tainted_blank)
{
    if (expander->position != IN_WORD)
        return;
    if (expander->link && !expander->held) {
        finish_word(expander);
        expander->next.follows_tainted_blank = by_tainted_blank;
    } else {
        add(expander, rc_plain(STR(" ")));
    }
    expander->position = BETWEEN_WORDS;
}

static bool is_separator(char c)
{
    return is_blank(c) || c == '\n';
}

static bool is_in_word(char c)
{
    return !is_separator(c);
}

/* Adds the result of a substitution, which is split into words unless it is quoted. */
static void add_value(struct expander *expander, struct rc_text value)
{
    if (!expander->link || expander->held || is_quoted(expander)) {
        add(expander, value);
        return;
    }
    if (value.unknown) {
        add(expander, rc_head(value, 0));
        expander->next.may_split = true;
    }
    for (size_t len; value.text.len; value = rc_skip(value, len ? len : 1)) {
        len = str_span(value.text, is_in_word);
        if (len)
            add(expander, rc_head(value, len));
        else
            end_word(expander, rc_is_tainted(value, 0));
    }
}

static struct rc_text look_up(const struct expander *expander, str name)
{
    struct rc_scope *scope = expander->scope;
    return scope && is_live(expander) && name.len ? scope->lookup(scope, name) : rc_plain(STR_NONE);
}

static str take_name(struct expander *expander)
{
    size_t len = 0;
    while (is_word(rc_syntax_at(expander->rest, len)))
        len++;
    return take(expander, len).text;
}

static bool closes_brace(const struct expander *expander)
{
    return expander->depth > (is_quoted(expander) ? expander->depth_at_quote : 0);
}

static void open_brace(struct expander *expander, struct rc_choice choice)
{
    struct rc_scope *scope = expander->scope;
    expander->depth++;
    if (!scope)
        return;
    const bool is_set = choice.has_colon ? choice.value.text.len > 0 : !!choice.value.text.data;
    struct brace *brace = NEW(scope->arena, struct brace);
    *brace = (struct brace){expander->brace, choice, .start = expander->word.text.len,
                            .position = expander->position};
    brace->outcome = is_live(expander) && scope->open_choice(scope, &brace->choice) ? IS_OPEN
                     : is_set == (choice.sign == '+')                               ? TAKES_OTHER
                                                                                    : TAKES_VALUE;
    expander->brace = brace;
    expander->held += brace->outcome != TAKES_OTHER;
    expander->skipped += brace->outcome == TAKES_VALUE;
}

static void close_brace(struct expander *expander)
{
    struct rc_scope *scope = expander->scope;
    const struct brace *brace = expander->brace;
    expander->depth--;
    if (!scope) {
        add(expander, rc_plain(STR("")));
        return;
    }
    expander->brace = brace->outer;
    if (brace->outcome == TAKES_OTHER)
        return;
    const str other = rc_cut_back(&expander->word, brace->start).text;
    if (brace->outcome == IS_OPEN && scope->close_choice)
        scope->close_choice(scope, &brace->choice, other);
    expander->held--;
    expander->skipped -= brace->outcome == TAKES_VALUE;
    expander->position = brace->position;
    add_value(expander, brace->choice.value);
}

/* Reads what follows "${". */
static void braces(struct expander *expander)
{
    const str name = take_name(expander);
    const bool is_name = !is_digit(str_at(name, 0)) || name.len == 1;
    const bool has_colon = is_name && accept(expander, ':');
    const char sign = rc_syntax_at(take(expander, 1), 0);
    if (is_name && sign == '}' && !has_colon)
        add_value(expander, look_up(expander, name));
    else if (is_name && is_one_of(sign, "-+"))
        open_brace(expander, (struct rc_choice){look_up(expander, name), sign, has_colon});
    else if (is_live(expander))
        expander->scope->bad_substitution(expander->scope, name);
}

static bool is_plain_in_pattern(char c)
{
    return !is_one_of(c, PATTERN_SPECIALS);
}

/* $\NAME is a pattern that matches the value. The "()" keeps its first byte from being a prefix. */
static void add_as_pattern(struct expander *expander, struct rc_text value)
{
    add(expander, rc_plain(STR("()")));
    if (value.unknown && expander->scope->quote_unknown) {
        add(expander, expander->scope->quote_unknown(expander->scope, value));
        return;
    }
    do {
        const size_t len = str_span(value.text, is_plain_in_pattern);
        add(expander, rc_head(value, len));
        value = rc_skip(value, len);
        if (value.text.len)
            add(expander, (struct rc_text){STR("\\"), value.taint, NULL});
        add(expander, rc_head(value, 1));
        value = rc_skip(value, 1);
    } while (value.text.len);
}

/* "$@" gives a word for each argument, and only in a list of words. */
static void add_arguments(struct expander *expander)
{
    struct rc_text all = look_up(expander, STR("@"));
    if (!all.text.data && !expander->word.text.len && accept(expander, '"'))
        expander->position = expander->link ? BETWEEN_WORDS : IN_WORD;
    for (size_t len; all.text.data && expander->link; all = rc_skip(all, len + 1)) {
        len = str_find(all.text, '\0');
        add(expander, rc_head(all, len));
        if (len == all.text.len)
            break;
        if (!expander->held)
            finish_word(expander);
    }
}

static void backslash(struct expander *expander)
{
    const char next = str_at(expander->rest.text, 0);
    const bool is_escape = next == '#'   ? expander->position == BETWEEN_WORDS
                           : next == '}' ? closes_brace(expander) || !is_quoted(expander)
                                         : is_one_of(next, "\"\\$`") || !is_quoted(expander);
    if (!expander->rest.text.len || accept(expander, '\n'))
        return;
    if (!is_escape)
        add(expander, rc_plain(STR("\\")));
    add(expander, take(expander, 1));
}

static void dollar(struct expander *expander)
{
    const char next = rc_syntax_at(expander->rest, 0);
    if (is_one_of(next, "$?#=")) {
        add(expander, look_up(expander, take(expander, 1).text));
    } else if (is_digit(next) || is_one_of(next, "-_")) {
        add_value(expander, look_up(expander, take(expander, 1).text));
    } else if (is_word(next)) {
        add_value(expander, look_up(expander, take_name(expander)));
    } else if (next == '\\' && is_word(rc_syntax_at(expander->rest, 1))) {
        take(expander, 1);
        add_as_pattern(expander, look_up(expander, take_name(expander)));
    } else if (accept(expander, '{')) {
        braces(expander);
    } else if (next != '@') {
        add(expander, rc_plain(STR("$")));
    } else if (is_quoted(expander)) {
        take(expander, 1);
        add_arguments(expander);
    }
}

/* The length of a backquoted command. Inside double quotes, a bare double quote ends it too. */
static size_t command_length(struct rc_text text, bool is_quoted)
{
    size_t len = 0;
    for (char c;
         len < text.text.len && (c = rc_syntax_at(text, len)) != '`' && (c != '"' || !is_quoted);)
        len += c == '\\' ? 2 : 1;
    return min_size(len, text.text.len);
}

struct rc_text rc_cut_backquoted(struct rc_text *rest, bool is_quoted, struct arena *arena)
{
    struct rc_text source = rc_head(*rest, command_length(*rest, is_quoted));
    struct rc_builder command = {.unknown = source.unknown};
    *rest = rc_skip(*rest, source.text.len);
    *rest = rc_skip(*rest, rc_syntax_at(*rest, 0) == '`');
    while (source.text.len) {
        const char next = str_at(source.text, 1);
        const bool is_escape =
            rc_syntax_at(source, 0) == '\\' && is_one_of(next, is_quoted ? "`\\$\n\"" : "`\\$\n");
        if (!is_escape || next != '\n')
            rc_add(&command, rc_head(rc_skip(source, is_escape), 1));
        source = rc_skip(source, 1U + is_escape);
    }
    return rc_finish(&command, arena);
}

static void backquotes(struct expander *expander)
{
    struct rc_scope *scope = expander->scope;
    if (is_live(expander)) {
        add_value(expander,
                  scope->backquote(scope, rc_cut_backquoted(&expander->rest, is_quoted(expander),
                                                            scope->arena)));
        return;
    }
    take(expander, command_length(expander->rest, is_quoted(expander)));
    expander->has_open_quote |= !expander->rest.text.len;
    accept(expander, '`');
    add(expander, rc_plain(STR("")));
}

static void single_quotes(struct expander *expander)
{
    size_t len = 0;
    while (len < expander->rest.text.len && rc_syntax_at(expander->rest, len) != '\'')
        len++;
    add(expander, take(expander, len));
    expander->has_open_quote |= !accept(expander, '\'');
}

static void double_quote(struct expander *expander)
{
    if (!is_quoted(expander))
        expander->depth_at_quote = expander->depth;
    expander->position = is_quoted(expander) ? IN_WORD : IN_DOUBLE_QUOTES;
}

static bool is_ordinary(char c)
{
    return (unsigned char)c > '\'' ? c != '\\' && c != '`' && c != '}' : c == '!' || c == '%';
}

/* Reads the next character, or a run of ordinary ones. Returns false at the end of the line. */
static bool step(struct expander *expander)
{
    const char c = rc_syntax_at(expander->rest, 0);
    const size_t ordinary = str_span(expander->rest.text, is_ordinary);
    if (!expander->rest.text.len || (c == '\n' && !is_quoted(expander)) ||
        (c == '#' && expander->position == BETWEEN_WORDS))
        return false;
    const struct rc_text taken = take(expander, ordinary ? ordinary : 1);
    if (c == '\\')
        backslash(expander);
    else if (c == '$')
        dollar(expander);
    else if (c == '`')
        backquotes(expander);
    else if (c == '"' && !(is_quoted(expander) && closes_brace(expander)))
        double_quote(expander);
    else if (c == '\'' && !is_quoted(expander))
        single_quotes(expander);
    else if (c == '}' && closes_brace(expander))
        close_brace(expander);
    else if (is_blank(c) && !is_quoted(expander))
        end_word(expander, false);
    else
        add(expander, taken);
    return true;
}

static void expand(struct expander *expander)
{
    expander->word.unknown = expander->rest.unknown;
    while (step(expander))
        continue;
    while (expander->brace)
        close_brace(expander);
}

struct rc_text rc_expand_value(struct rc_scope *scope, struct rc_text source)
{
    struct expander expander = {scope, source, .position = BETWEEN_WORDS};
    expand(&expander);
    return rc_finish(&expander.word, scope->arena);
}

struct rc_text rc_expand_as_if_quoted(struct rc_scope *scope, struct rc_text source)
{
    struct expander expander = {scope, source, .position = IN_DOUBLE_QUOTES};
    expand(&expander);
    return rc_finish(&expander.word, scope->arena);
}

static struct rc_word *words_after(struct rc_scope *scope, str start, struct rc_text source)
{
    struct expander expander = {scope, source, .position = BETWEEN_WORDS};
    expander.link = &expander.words;
    rc_add(&expander.word, rc_plain(start));
    expand(&expander);
    if (expander.position != BETWEEN_WORDS || expander.word.text.len)
        finish_word(&expander);
    rc_finish(&expander.word, scope->arena);
    return expander.words;
}

struct rc_word *rc_expand_words(struct rc_scope *scope, struct rc_text source)
{
    return words_after(scope, STR(""), source);
}

/* Procmail first tries the name as a variable's, and then reads on as at the start of a word. */
struct rc_word *rc_expand_folders(struct rc_scope *scope, str source)
{
    const size_t name = name_length(source), len = is_blank(str_at(source, name)) ? 0 : name;
    return words_after(scope, str_head(source, len), rc_plain(str_skip(source, len)));
}

static struct rc_extent measure(str source, bool is_one_word)
{
    struct expander expander = {.rest = rc_plain(source)};
    size_t len = 0;
    while (step(&expander) && (expander.position != BETWEEN_WORDS || !is_one_word || !len))
        if (expander.position != BETWEEN_WORDS)
            len = source.len - expander.rest.text.len;
    return (struct rc_extent){len, expander.has_open_quote || is_quoted(&expander)};
}

struct rc_extent rc_measure_word(str source)
{
    return measure(source, true);
}

struct rc_extent rc_measure_line(str source)
{
    return measure(source, false);
}

str rc_words_joined(const struct rc_word *words, char separator, struct arena *arena)
{
    struct buf joined = {0};
    for (const struct rc_word *word = words; word; word = word->next) {
        buf_add(&joined, word->text.text);
        if (word->next)
            buf_add_char(&joined, separator);
    }
    return buf_finish(&joined, arena);
}
