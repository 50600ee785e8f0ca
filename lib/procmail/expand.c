#include "procmail/run/expand.h"

#include "base/limits.h"
#include "procmail/run/logfile.h"

#include <unistd.h>

struct expander {
    struct rc_run *run;
    struct rc_text rest;
    struct rc_builder word;
    struct rc_word *words, **link; /* the second is null if nothing is split */
    bool has_word, is_extra;
    size_t size;
    unsigned depth;
};

static struct rc_text take(struct expander *expander, size_t count)
{
    const struct rc_text taken = rc_head(expander->rest, count);
    expander->rest = rc_skip(expander->rest, count);
    return taken;
}

static void end_word(struct expander *expander, bool by_message)
{
    if (expander->word.text.len || expander->has_word) {
        struct rc_word *word = *expander->link = NEW(expander->run->arena, struct rc_word);
        word->text = rc_finish(&expander->word, expander->run->arena);
        word->is_extra = expander->is_extra;
        expander->link = &word->next;
        expander->is_extra = by_message;
    }
    expander->has_word = false;
}

static void add(struct expander *expander, struct rc_text text, bool is_quoted)
{
    if ((expander->size += text.text.len) > LIMIT_EXPANSION_BYTES) {
        rc_fail(expander->run, "this expands to more than 1 MiB");
        expander->rest.text.len = 0;
    } else if (is_quoted || !expander->link) {
        rc_add(&expander->word, text);
    } else {
        for (; text.text.data && text.text.len; text = rc_skip(text, 1))
            if (is_one_of(str_at(text.text, 0), " \t\n"))
                end_word(expander, rc_is_marked(text, 0));
            else
                rc_add(&expander->word, rc_head(text, 1));
    }
}

/* An address extension is the sender's choice; the arguments of a filter are its caller's. */
static struct rc_text argument(const struct rc_run *run, size_t number)
{
    if (!number)
        return rc_plain(STR("procmail"));
    if (number > run->arguments.count)
        return rc_plain(STR_NONE);
    const str text = run->arguments.items[number - 1];
    return run->session->invocation->is_filter ? rc_plain(text) : rc_marked(run->arena, text);
}

static str take_name(struct expander *expander)
{
    size_t len = is_digit(rc_syntax_at(expander->rest, 0));
    while (!is_digit(rc_syntax_at(expander->rest, 0)) && is_word(rc_syntax_at(expander->rest, len)))
        len++;
    return take(expander, len).text;
}

static struct rc_text named(struct rc_run *run, str name)
{
    return is_digit(str_at(name, 0)) ? argument(run, (size_t)(name.data[0] - '0'))
                                     : rc_read_variable(run, name);
}

static void add_disarmed(struct expander *expander, struct rc_text text)
{
    add(expander, rc_plain(STR("()")), true);
    for (; text.text.len; text = rc_skip(text, 1)) {
        if (is_one_of(str_at(text.text, 0), PATTERN_SPECIALS))
            add(expander, (struct rc_text){STR("\\"), text.marks}, true);
        add(expander, rc_head(text, 1), true);
    }
}

static void expand(struct expander *expander, bool starts_quoted);

/* ${NAME:-other} and its kin. */
static void braces(struct expander *expander, bool is_quoted)
{
    const str name = take_name(expander);
    const struct rc_text value = named(expander->run, name);
    const bool empty_is_unset = rc_syntax_at(expander->rest, 0) == ':';
    const char sign = str_at(take(expander, 1U + empty_is_unset).text, empty_is_unset);
    if (name.len && sign == '}' && !empty_is_unset) {
        add(expander, value, is_quoted);
        return;
    }
    if (!name.len || !is_one_of(sign, "-+") || expander->depth == LIMIT_NESTING) {
        rc_complain(expander->run, "Bad substitution of", name);
        return;
    }
    const struct rc_text other = take(expander, braced_length(expander->rest.text)),
                         after = rc_skip(expander->rest, 1);
    const bool is_set = empty_is_unset ? value.text.len > 0 : value.text.data != NULL;
    if (is_set == (sign == '+')) {
        expander->rest = other;
        expander->depth++;
        expand(expander, is_quoted);
        expander->depth--;
    } else {
        add(expander, value, is_quoted);
    }
    expander->rest = after;
}

static void add_arguments(struct expander *expander)
{
    for (size_t number = 1; expander->link && number <= expander->run->arguments.count; number++) {
        if (number > 1)
            end_word(expander, false);
        expander->has_word = true;
        add(expander, argument(expander->run, number), true);
    }
}

static struct rc_text special(struct rc_run *run, char name)
{
    if (name == '-')
        return rc_read_variable(run, STR("LASTFOLDER"));
    if (name == '?' && run->unrun.status)
        run->unrun.reading = run->unrun.status;
    if (name == '_')
        return rc_plain(str_from(run->file ? run->file->script.path : ""));
    const long number = name == '$'   ? getpid()
                        : name == '?' ? run->last_status
                        : name == '#' ? (long)run->arguments.count
                                      : run->last_score;
    return rc_plain(arena_printf(run->arena, "%ld", number));
}

static void dollar(struct expander *expander, bool is_quoted)
{
    const char next = rc_syntax_at(expander->rest, 0), second = rc_syntax_at(expander->rest, 1);
    if (is_one_of(next, "$?#=-") || (next == '_' && !is_word(second))) {
        take(expander, 1);
        add(expander, special(expander->run, next), is_quoted);
    } else if (is_word(next)) {
        add(expander, named(expander->run, take_name(expander)), is_quoted);
    } else if (next == '\\' && is_word(second)) {
        take(expander, 1);
        add_disarmed(expander, named(expander->run, take_name(expander)));
    } else if (next == '{') {
        take(expander, 1);
        braces(expander, is_quoted);
    } else if (next == '@' && is_quoted) {
        take(expander, 1);
        add_arguments(expander);
    } else if (next == '*') {
        take(expander, 1);
    } else {
        add(expander, rc_plain(STR("$")), true);
    }
}

static void backquotes(struct expander *expander, bool is_quoted)
{
    struct rc_text source = take(expander, backquoted_length(expander->rest.text));
    struct rc_builder command = {0};
    take(expander, 1);
    while (source.text.len) {
        const char next = str_at(source.text, 1);
        const bool is_escape =
            rc_syntax_at(source, 0) == '\\' && is_one_of(next, is_quoted ? "`\\$\n\"" : "`\\$\n");
        if (!is_escape || next != '\n')
            rc_add(&command, rc_head(rc_skip(source, is_escape), 1));
        source = rc_skip(source, 1U + is_escape);
    }
    struct rc_run *run = expander->run;
    add(expander, run->backquote(run, rc_finish(&command, run->arena)), is_quoted);
}

static void backslash(struct expander *expander, bool is_quoted)
{
    const char next = str_at(expander->rest.text, 0);
    if (!next || (is_quoted && !is_one_of(next, "$`\"\\\n")))
        add(expander, rc_plain(STR("\\")), true);
    else if (next == '\n')
        take(expander, 1);
    else
        add(expander, take(expander, 1), true);
}

static void single_quotes(struct expander *expander)
{
    size_t len = 0;
    while (len < expander->rest.text.len && rc_syntax_at(expander->rest, len) != '\'')
        len++;
    expander->has_word = true;
    add(expander, take(expander, len), true);
    take(expander, 1);
}

static void expand(struct expander *expander, bool starts_quoted)
{
    for (bool is_quoted = starts_quoted; expander->rest.text.len;) {
        const char c = rc_syntax_at(expander->rest, 0);
        const struct rc_text byte = take(expander, 1);
        if (c == '\\') {
            backslash(expander, is_quoted);
        } else if (c == '$') {
            dollar(expander, is_quoted);
        } else if (c == '`') {
            backquotes(expander, is_quoted);
        } else if (c == '"') {
            /* Without arguments, "$@" is no word at all. */
            expander->has_word |= !is_quoted && !str_starts(expander->rest.text, "$@\"");
            is_quoted = !is_quoted || starts_quoted;
        } else if (c == '\'' && !is_quoted) {
            single_quotes(expander);
        } else if (c == '#' && expander->link && !is_quoted && !expander->word.text.len &&
                   !expander->has_word) {
            expander->rest.text.len = 0;
        } else {
            add(expander, byte, is_quoted);
        }
    }
}

static struct rc_text expand_whole(struct rc_run *run, struct rc_text source, bool is_quoted)
{
    struct expander expander = {.run = run, .rest = source};
    expand(&expander, is_quoted);
    return rc_finish(&expander.word, run->arena);
}

struct rc_text rc_expand_value(struct rc_run *run, struct rc_text source)
{
    return expand_whole(run, source, false);
}

struct rc_text rc_expand_as_if_quoted(struct rc_run *run, struct rc_text source)
{
    return expand_whole(run, source, true);
}

struct rc_word *rc_expand_words(struct rc_run *run, struct rc_text source)
{
    struct expander expander = {.run = run, .rest = source};
    expander.link = &expander.words;
    expand(&expander, false);
    end_word(&expander, false);
    buf_free(&expander.word.text);
    return expander.words;
}

struct recipe_head rc_expand_head(struct rc_run *run, str source, struct rc_text *lock_name)
{
    const struct rc_text line =
        is_literal_text(source) ? rc_plain(source) : rc_expand_value(run, rc_plain(source));
    const struct recipe_head head = recipe_head_read(line.text);
    *lock_name = head.lock.len ? rc_head(rc_skip(line, (size_t)(head.lock.data - line.text.data)),
                                         head.lock.len)
                               : rc_plain(head.lock);
    return head;
}

str rc_words_joined(struct rc_run *run, const struct rc_word *words, char separator)
{
    struct buf joined = {0};
    for (const struct rc_word *word = words; word; word = word->next) {
        buf_add(&joined, word->text.text);
        if (word->next)
            buf_add_char(&joined, separator);
    }
    return buf_finish(&joined, run->arena);
}
